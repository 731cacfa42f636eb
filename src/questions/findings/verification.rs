//! The result of `verify`.

use serde::{Deserialize, Serialize};

use super::check::{ModelSummary, Safety};
use super::witness::{InLockstep, Position, Run};
use crate::model::{Count, Limit, LinkOptions, Place, RequirementKind, Stop, Warning};
use crate::questions::options::{Engine, VerifyOptions};
use crate::semantics::FaultKind;

/// Everything that `verify` found.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Verification {
    pub(crate) schema: u32,
    /// The answer for the chosen link.
    pub verdict: Safety,
    /// There are no faults other than those listed.
    pub complete: bool,
    /// How each stands, in the order of the model.
    pub requirements: Vec<RequirementStanding>,
    /// One for each broken requirement, then one for each other kind that was found.
    pub faults: Vec<SafetyFault>,
    /// Each was tried, and makes the loop safe. The least demanding comes first.
    pub remedies: Vec<SafeLink>,
    /// What shows that the list is complete.
    pub(crate) proof: Option<Proof>,
    /// The kinds of fault that were neither found, ruled out nor allowed.
    pub(crate) open: Vec<FaultKind>,
    pub(crate) searches: Vec<SafetySearch>,
    pub(crate) stopped: Option<Stop>,
    /// The responses that were declared slow.
    pub(crate) slow: Vec<String>,
    /// The one that ran; never `Auto`.
    #[serde(default)]
    pub(crate) engine: Engine,
    /// `None` where the closed loop is too large to count.
    pub(crate) closed_loop: Option<LoopSize>,
    pub(crate) model: ModelSummary,
    pub(crate) options: VerifyOptions,
    pub(crate) max_states: Option<usize>,
    /// Those of the model first.
    pub warnings: Vec<Warning>,
}

/// Why `verify` has no answer for a model that `check` accepts.
#[cfg(feature = "cli")]
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum Hindrance {
    /// The link is not one of queues or bags in full duplex.
    Link,
    /// The closed loop has no transition.
    CannotMove,
    /// This requirement, the first such, cannot be made to watch the plant's trace.
    Unwatchable { requirement: String },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LoopSize {
    pub states: Count,
    pub transitions: Count,
    /// `None` where the limits left it open.
    pub live_events: Option<usize>,
}

/// How one requirement stands.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RequirementStanding {
    /// Its name in the model, or else its file and line.
    pub name: String,
    /// Kept means that no run breaks it before another.
    pub status: RequirementStatus,
    pub(crate) kind: RequirementKind,
    /// Where it is stated.
    pub place: Place,
}

/// Whether the plant keeps a requirement.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum RequirementStatus {
    /// No run breaks it first.
    Kept,
    /// One of the faults does.
    Broken,
    /// Neither is known.
    Undecided,
}

/// A fault, with a run that shows it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SafetyFault {
    /// What goes wrong.
    pub kind: FaultKind,
    /// The one that is broken.
    pub requirement: Option<String>,
    /// The breaking event, the stale command, or the first live event that is lost.
    pub event: Option<String>,
    /// `None` where the limits left it open.
    pub cause: Option<Cause>,
    /// For a broken requirement it ends with the breaking step.
    #[serde(flatten)]
    pub run: Run,
    /// The same sends, one at a time. `None` where the run has no two messages on their way.
    pub(crate) in_lockstep: Option<InLockstep>,
    /// The requirement's line, or else that of the first of `positions`.
    pub place: Option<Place>,
    /// The components at fault: at the end of the run, but before a breaking step.
    pub positions: Vec<Position>,
    /// The state in which the requirement forbids the event, if it has states of its own.
    pub(crate) requirement_state: Option<String>,
    /// The messages that are on their way at the end.
    pub(crate) waiting: Vec<String>,
    /// The live events that are lost.
    pub(crate) lost: Vec<String>,
    /// The `@requirement:reachable` whose state is lost, where `blocking` is not about the marking.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) goal: Option<Place>,
    /// Neither side has a step at the end.
    pub(crate) stuck: bool,
}

/// What it takes for a fault to happen.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Cause {
    /// It is there with at most one message on its way.
    Lockstep,
    /// It is there over one queue each way, where commands and responses pass each other.
    Crossing,
    /// A message must overtake another.
    Overtaking,
}

/// Options with which `verify` says safe.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SafeLink {
    /// In the place of the link options and `--slow`.
    pub args: Vec<String>,
    /// The link that they describe.
    pub link: LinkOptions,
    /// The events that must share a queue, unless it is one queue each way.
    pub(crate) queues: Vec<Vec<String>>,
    /// The responses that must be slow.
    pub slow: Vec<SlowResponse>,
    /// The controller must run the specifications too.
    pub enforce_specs: bool,
    /// The devices must hold a command until they can take it.
    pub holds_commands: bool,
    /// The events that are live in the model, and no longer once the specifications are enforced.
    pub lost: Vec<String>,
}

/// A response that must never come while another message is travelling.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SlowResponse {
    /// Its name.
    pub response: String,
    /// The commands that it is known to race.
    pub races: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Proof {
    /// The conditions show that the loop has just its lockstep faults.
    Conditions,
    PromptLoop,
    BufferedLoop,
    /// Each independent part is safe on its own.
    Parts,
    CounterAbstraction,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum SearchedLoop {
    Lockstep,
    Directed,
    Prompt,
    Buffered,
    /// Its bound is the count from which a buffer is taken to hold "that many or more".
    Abstract,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SafetySearch {
    #[serde(rename = "loop")]
    pub searched: SearchedLoop,
    pub bound: usize,
    pub states: usize,
    /// Some step was not followed, for the bound or for a response that had to wait.
    pub held_back: bool,
    pub limit: Option<Limit>,
}
