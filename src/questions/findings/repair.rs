//! The result of `repair`.

use serde::Serialize;

use super::verification::Verification;
use crate::formats::Deployable;
use crate::model::{Count, LinkOptions, Place};
use crate::questions::options::{Engine, RepairOptions};

/// Everything that `repair` found.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Repair {
    pub(crate) schema: u32,
    /// How far it got.
    pub outcome: RepairOutcome,
    /// The most commands on their way, in each independent part. A limit may have made it smaller than was asked for.
    pub window: usize,
    /// The commands that the plant must acknowledge.
    pub acknowledged: Vec<String>,
    /// The response for each of those.
    pub(crate) acknowledgements: Vec<String>,
    /// A limit kept some from being tried without.
    pub(crate) may_be_spared: bool,
    /// The events that the plant performs in lockstep within the requirements, and no longer can.
    pub events_lost: Vec<String>,
    /// The events that it performs in lockstep only by breaking a requirement, or after that. No repair keeps them.
    pub events_forbidden: Vec<String>,
    /// The live events that need no longer stay within reach.
    pub given_up: Vec<String>,
    /// `None` where no repair is needed.
    pub(crate) transitions: Option<Transitions>,
    /// With these options `verify --deploy` says safe.
    pub args: Vec<String>,
    /// The link that they describe.
    pub link: LinkOptions,
    pub(crate) supervisor: Option<RepairedSupervisor>,
    pub(crate) changes: Vec<Wait>,
    /// Where the repaired loop leaves the run of a fault.
    pub(crate) parting: Option<Parting>,
    /// A response that the old supervisor does not accept.
    pub(crate) ill_posed: Option<Blame>,
    pub(crate) blames: Vec<Blame>,
    /// Each was tried, and gives a full repair.
    pub(crate) remedies: Vec<RepairRemedy>,
    /// Something is lost even with every response slow.
    pub(crate) timing_is_not_enough: bool,
    /// The one that found the ceiling; `Modular` for independent parts.
    pub(crate) engine: Engine,
    pub(crate) written: Option<Written>,
    pub(crate) options: RepairOptions,
    /// What `verify` says of the model as it is.
    pub before: Verification,
    #[serde(skip)]
    pub(crate) deployable: Option<Deployable>,
}

/// How far a repair got.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum RepairOutcome {
    /// The loop is safe as it is.
    NotNeeded,
    /// The new supervisor is safe, and the plant keeps every event.
    Full,
    /// It is safe, but an event is lost or a goal given up. It may do next to nothing.
    Partial,
    /// The ceiling is empty.
    Impossible,
    /// There is none with this window and these acknowledgements.
    Insufficient,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Transitions {
    /// Those that the plant can still take.
    pub kept: Count,
    pub ceiling: Count,
    /// Of the closed loop in lockstep with the requirements.
    pub closed_loop: Count,
}

/// An automaton, several that run side by side, or guards.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct RepairedSupervisor {
    pub states: Option<usize>,
    pub transitions: Option<usize>,
    /// Source, event and target. State 0 is initial.
    pub edges: Option<Vec<(u32, String, u32)>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub parts: Vec<RepairedSupervisor>,
    /// For one of the parts.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub window: Option<usize>,
    /// For guards: the commands that it sends in fewer states than lockstep permits.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stricter: Option<Vec<String>>,
}

/// Commands that the new supervisor holds back in some state.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Wait {
    pub after: Option<String>,
    /// `None` where no response alone lets them go.
    pub awaited: Option<String>,
    pub commands: Vec<String>,
    /// The messages of the new supervisor up to the first such state.
    pub trace: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Parting {
    /// An index into the faults of `before`.
    pub fault: usize,
    pub kind: PartingKind,
    /// An index into its steps.
    pub step: Option<usize>,
    pub awaited: Option<String>,
    /// The loop may leave the run earlier.
    pub at_the_latest: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum PartingKind {
    Waits,
    /// The step would have a response overtake another.
    KeptInOrder,
    /// The supervisor follows the whole run.
    GoesOn,
}

/// Why something cannot be kept.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Blame {
    /// Those that are lost or given up for it. There are none where it is about the whole.
    pub events: Vec<String>,
    /// Each follows from the next.
    pub chain: Vec<Removal>,
    /// Who rules out the last event of the chain.
    pub obstacle: Option<Blocker>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Removal {
    /// In lockstep, from the start.
    pub trace: Vec<String>,
    #[serde(flatten)]
    pub reason: RemovalReason,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum RemovalReason {
    /// A requirement forbids the first state.
    Start,
    /// The plant can send these.
    Responses { responses: Vec<String> },
    /// It can send them while the command is on its way.
    Race { command: String, responses: Vec<String> },
    /// Without an event, the goal is a marked state.
    OutOfReach { event: Option<String> },
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Blocker {
    pub kind: BlockerKind,
    pub name: Option<String>,
    pub place: Option<Place>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum BlockerKind {
    Plant,
    Supervisor,
    Requirement,
}

/// Options with which `repair` does better.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct RepairRemedy {
    /// In the place of all options but those of the model and the output.
    pub args: Vec<String>,
    pub slow: Vec<String>,
    pub acknowledged: Vec<String>,
    /// Those that the plant can take then.
    pub transitions: Count,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Written {
    /// `None` for standard output.
    pub path: Option<String>,
    /// Each event whose name the format cannot hold, with its name there.
    pub renamed: Vec<[String; 2]>,
}
