//! The evidence for a failed condition or a negative verdict. Each was replayed before it got here.

use serde::{Deserialize, Serialize};

use crate::engines::buffered::ViolationKind;
use crate::model::{Action, Direction, Method, Place, Side};

/// One component in one of its states.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Position {
    /// The end of the link at which it runs.
    pub side: Side,
    /// Its name.
    pub component: String,
    /// The state's name.
    pub state: String,
    /// Where the state is declared.
    pub place: Place,
    /// Its side has no other component, apart from copies of the plant.
    #[serde(default)]
    pub(crate) only: bool,
}

/// A change of options.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Remedy {
    /// The words of a command line, unquoted.
    pub args: Vec<String>,
}

/// Where and how a condition fails.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ConditionWitness {
    /// What sets the initial state apart, where the model has several.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub initial: Vec<String>,
    /// A path of the closed loop, or of `component`, to the offending state.
    pub trace: Vec<String>,
    /// The event, the pair or the cycle at fault.
    pub events: Vec<String>,
    /// For `no-self-loops` a side, and for `plant-confluence` a component.
    pub component: Option<String>,
    /// No shorter trace shows the fault.
    pub shortest: bool,
    /// After the trace, the components that know the events; the one most to blame comes first.
    pub positions: Vec<Position>,
    /// The first of them is to blame on its own.
    #[serde(default)]
    pub(crate) blamed: bool,
    pub(crate) flaw: Defect,
    /// Options to add to the command line. Each was tried, and makes the loop desynchronisable.
    #[serde(default)]
    pub remedies: Vec<Remedy>,
    /// The same story in the buffered loop: the trace one message at a time, then the overtaking, the crossing or
    /// the burst. `None` where the trace is not one of the closed loop.
    pub run: Option<Run>,
    pub(crate) graph: Neighbourhood,
}

/// What the events of a [`ConditionWitness`] do. A `direction` is that of the first.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum Defect {
    Unreceivable {
        direction: Direction,
    },
    SelfLoop,
    /// A command and a response.
    Crossing {
        direction: Direction,
        clash: Clash,
    },
    Choice {
        direction: Direction,
        clash: Clash,
    },
    /// The two commute, but the one that is sent first hides the other.
    SharedQueue {
        direction: Direction,
    },
    /// `between` are sent between the two.
    Overtaking {
        direction: Direction,
        between: Vec<String>,
    },
    Cycle {
        direction: Direction,
    },
    /// From the JSON of a release that stored only the sentences.
    Stored {
        summary: String,
        story: String,
        remedy: String,
    },
}

/// How two events fail to commute.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Clash {
    EachDisables,
    FirstDisables,
    SecondDisables,
    DifferentEnds,
}

/// A path of the buffered loop from its start, where every buffer is empty.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Run {
    /// What sets the initial state apart, where the model has several.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub initial: Vec<String>,
    /// In order.
    pub steps: Vec<RunStep>,
    /// So many steps at the start only pass messages one at a time, as in lockstep. A report may fold them.
    pub(crate) uneventful: usize,
    /// The components that move after the uneventful steps, as they stand before that.
    pub(crate) start: Vec<Position>,
}

/// One side sends or receives one message.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RunStep {
    /// The side that acts.
    pub side: Side,
    /// What it does.
    pub action: Action,
    /// The message.
    pub event: String,
    /// The buffer in which the message travels.
    pub channel: String,
    /// For a receive, the index of the step that sent this message.
    pub sent_at: Option<usize>,
    /// The components that take part, in their new states.
    pub moved: Vec<Position>,
    /// What the channel holds afterwards, oldest first.
    pub buffer: Vec<String>,
}

/// What should have happened: the sends of a run after its uneventful steps, each received before the next is sent.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct InLockstep {
    /// As far as they replay.
    pub messages: Vec<Delivery>,
    /// The first that does not.
    pub halt: Option<Halt>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Delivery {
    pub sender: Side,
    pub event: String,
    /// The components of the plant that take part, in their new states.
    pub moved: Vec<Position>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Halt {
    pub sender: Side,
    pub event: String,
    pub reason: HaltReason,
    /// A component that has no transition for it.
    pub position: Option<Position>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum HaltReason {
    NotSent,
    NotReceived,
    /// It would break a requirement.
    Forbidden,
}

/// A run after which the buffered loop differs from the closed loop.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Violation {
    /// How it differs.
    pub kind: ViolationKind,
    /// Which steps were compared.
    pub method: Method,
    /// Ends with the offending step for an unexpected event.
    #[serde(flatten)]
    pub run: Run,
    /// The same sends, one at a time. `None` where the run has no two messages on their way.
    pub(crate) in_lockstep: Option<InLockstep>,
    /// The unexpected event, or the first of `missing`.
    pub event: String,
    /// The events that the closed loop offers here and the buffered loop does not. Empty for an unexpected event.
    pub missing: Vec<String>,
    /// No shorter path at the bound that found it shows a violation.
    pub shortest: bool,
    /// At the end, the components that know `event`; the one most to blame comes first.
    pub positions: Vec<Position>,
    /// The messages that are still on their way at the end.
    #[serde(default)]
    pub(crate) waiting: Vec<String>,
    pub(crate) obstacle: Option<Obstacle>,
    /// For an unexpected event, the components of its side that have yet to receive those messages.
    #[serde(default)]
    pub(crate) lagging: Vec<Position>,
}

/// What stands in the way of a violation's `event`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum Obstacle {
    /// It was sent, but another message is ahead of it.
    Buried,
    /// This component has no transition for it: in the closed loop for an unexpected event, else in the buffered loop.
    Component { position: Position },
    /// From the JSON of a release that stored only the sentences.
    Stored { story: String },
}

/// A few states around a fault. Node 0 is the offending state.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Neighbourhood {
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Node {
    /// The states of the components that the fault concerns.
    pub label: String,
    pub initial: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Edge {
    pub from: usize,
    /// `None` for an event that would have to be possible here, and is not.
    pub to: Option<usize>,
    pub event: String,
    /// Part of the broken diamond or the cycle.
    pub marked: bool,
}
