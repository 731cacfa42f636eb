//! The result of `check`.

use serde::{Deserialize, Serialize};

use super::{ConditionWitness, Position, Remedy, Violation};
use crate::conditions::Condition;
use crate::model::{Count, Direction, Limit, Method, Origin, Place, Require, Stop, Warning};
use crate::questions::{CheckOptions, Engine};
use crate::semantics::FaultKind;

/// Whether the loop behaves over unbounded buffers as it does in lockstep.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Verdict {
    /// Proved, for buffers of any size.
    Desynchronisable,
    /// Refuted by a witness that was replayed.
    NotDesynchronisable,
    /// Neither.
    Undecided,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Basis {
    Conditions,
    Exploration,
}

/// The rungs of the ladder, cheapest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Technique {
    Guarantee,
    TrackingGuarantee,
    OneSided,
    BoundedExploration,
    DirectedSearch,
    PartialOrderReduction,
    Starvation,
    LocalAbstraction,
    CounterAbstraction,
    FlowInvariants,
    PlantMirror,
}

impl Technique {
    pub fn basis(self) -> Basis {
        match self {
            Self::Guarantee | Self::TrackingGuarantee | Self::OneSided => Basis::Conditions,
            _ => Basis::Exploration,
        }
    }
}

/// Everything that `check` found.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Checked {
    pub schema: u32,
    pub verdict: Verdict,
    pub basis: Option<Basis>,
    pub decided_by: Option<Technique>,
    pub grounds: Grounds,
    /// The clock, the memory or the user ended the analysis.
    #[serde(default)]
    pub stopped: Option<Stop>,
    pub witness: Option<Violation>,
    /// Where `witness` is a refusal or starvation: a deadlock or an unexpected event, if one was found too.
    #[serde(default)]
    pub graver_witness: Option<Violation>,
    /// Options to add, each of which was tried and makes the loop desynchronisable.
    #[serde(default)]
    pub remedies: Vec<Remedy>,
    /// `None` without exploration, or where the loop cannot move.
    #[serde(default)]
    pub safety: Option<SafetyNote>,
    /// The closed loop has no transition.
    #[serde(default)]
    pub cannot_move: bool,
    /// Under `--require traces`: a refusal or starvation, by which part of the plant is stuck while the rest runs.
    pub stall: Option<Violation>,
    /// A proof rules out every such stall.
    pub stall_free: bool,
    /// How M2 stands when M1 passes, and how M1 stands when M2 passes only because the loop is one-sided.
    pub other_side: Option<OtherSide>,
    pub model: ModelSummary,
    pub options: CheckOptions,
    pub max_states: Option<usize>,
    /// The one that ran; never `Auto`.
    pub engine: Engine,
    pub closed_loop: Option<ClosedLoopSummary>,
    /// What kept the closed loop from being counted, unless the modular engine was asked for.
    pub closed_loop_limit: Option<Limit>,
    /// `None` when the model has no .tcp `requirement`.
    pub requirement: Option<RequirementResult>,
    /// All eleven, in the catalogue's order.
    pub conditions: Vec<ConditionResult>,
    pub paper_predicts: Option<bool>,
    /// Such as `m1-bisimilar` and `m2-traces`.
    pub guarantees: Vec<String>,
    /// Every search of the buffered loop that was run for the verdict, or to confirm it.
    pub searches: Vec<SearchSummary>,
    /// One per channel.
    pub buffers: Vec<BufferSize>,
    /// Those of the model first.
    pub warnings: Vec<Warning>,
}

impl Checked {
    pub fn gravest_witness(&self) -> Option<&Violation> {
        self.graver_witness.as_ref().or(self.witness.as_ref())
    }

    pub fn safety(&self) -> Option<Safety> {
        self.safety.as_ref().map(|note| note.verdict)
    }

    pub fn requirement_fails(&self) -> bool {
        self.requirement.as_ref().is_some_and(|requirement| requirement.holds == Some(false))
    }
}

/// How the conditions bear on the verdict.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Grounds {
    /// Those of the guarantee, if there is one.
    pub relies_on: Vec<Condition>,
    /// Without one, those that fail on the route that has the fewest.
    pub obstacles: Vec<Condition>,
    /// One that the limits left undecided, and that could still give a guarantee.
    pub open: Option<Condition>,
    /// When the asked property fails or is undecided: what is proved all the same.
    pub proved: Vec<Property>,
    /// From the JSON of a release that stored only the sentences.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stored: Option<StoredGrounds>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StoredGrounds {
    pub reasons: Vec<String>,
    pub still_holds: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Property {
    pub method: Method,
    pub require: Require,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ModelSummary {
    #[serde(flatten)]
    pub origin: Origin,
    pub plant_components: usize,
    /// Without the tracking controller's copy of the plant.
    pub supervisor_components: usize,
    pub commands: usize,
    pub responses: usize,
    /// Values that mark an initial state of the plant which the controller rules out, if there is one.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub start_ruled_out: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ClosedLoopSummary {
    pub states: Count,
    pub transitions: Count,
    /// The most events that one state enables. Only enumeration finds it.
    pub max_branching: Option<usize>,
    /// States with no event, even in lockstep.
    pub deadlocks: Count,
    /// A shortest path to one of them.
    pub deadlock_trace: Option<Vec<String>>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RequirementResult {
    pub holds: Option<bool>,
    /// What left it undecided.
    #[serde(default)]
    pub limit: Option<Limit>,
    pub witness: Option<RequirementWitness>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RequirementWitness {
    /// Both can do this; then only one of them can do `event`.
    pub trace: Vec<String>,
    pub event: String,
    /// Otherwise it is the requirement that has the event.
    pub in_closed_loop: bool,
    /// The requirement's state after the trace.
    pub position: Position,
}

/// How one condition stands.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ConditionResult {
    /// Which one.
    pub id: Condition,
    /// `None` where the limits left it undecided.
    pub holds: Option<bool>,
    /// One of the paper's four.
    pub(crate) from_paper: bool,
    /// Present where it fails.
    pub witness: Option<ConditionWitness>,
}

/// What is known of one method over one link.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Standing {
    Bisimilar,
    /// The traces are kept with no new deadlock; bisimilarity fails or is undecided.
    TracesOnly,
    /// Even the traces are not kept, or there is a new deadlock.
    Fails,
    /// Not bisimilar, and the traces are undecided.
    NotBisimilar,
    Undecided,
}

impl Standing {
    /// For a method whose traces are not known to fail.
    pub fn of(bisimilar: Verdict, keeps_traces: bool) -> Self {
        match bisimilar {
            Verdict::Desynchronisable => Self::Bisimilar,
            _ if keeps_traces => Self::TracesOnly,
            Verdict::NotDesynchronisable => Self::NotBisimilar,
            Verdict::Undecided => Self::Undecided,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct OtherSide {
    pub method: Method,
    pub standing: Standing,
    /// Shown when the standing is `Fails`.
    pub witness: Option<Violation>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SearchSummary {
    pub technique: Technique,
    /// For an abstraction, the count from which a buffer is taken to hold "that many or more".
    pub bound: usize,
    /// Pairs of a buffered state and a closed-loop state.
    pub states: usize,
    pub outcome: SearchOutcome,
    pub limit: Option<Limit>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum SearchOutcome {
    Violation,
    /// Everything reachable was covered, with no violation.
    Complete,
    /// No violation up to the bound, but a send was held back.
    BoundReached,
    /// No violation before `limit` ended the search.
    Stopped,
    /// The search cannot prove anything, or an abstraction raised an alarm that does not replay.
    Inconclusive,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct BufferSize {
    pub channel: String,
    pub direction: Direction,
    pub events: Vec<String>,
    pub kind: SizeKind,
    /// Present when `kind` is `Exact` or `UpperBound`.
    pub size: Option<usize>,
    /// When `kind` is `Unbounded`: a cycle that the sender can repeat without waiting.
    pub cycle: Option<Vec<String>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum SizeKind {
    Exact,
    UpperBound,
    Unbounded,
    Unknown,
}

/// How safety stands, after a short look. `verify` may decide more.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SafetyNote {
    pub verdict: Safety,
    /// The kinds that were found.
    pub faults: Vec<FaultKind>,
    pub broken: Vec<BrokenRequirement>,
    /// The kinds of which there may be more.
    pub open: Vec<FaultKind>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct BrokenRequirement {
    pub name: String,
    pub place: Place,
}

/// Whether the plant keeps its requirements, and keeps running, over buffers of any size.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Safety {
    /// Proved.
    Safe,
    /// A fault was found and replayed.
    Unsafe,
    /// Neither.
    Undecided,
}
