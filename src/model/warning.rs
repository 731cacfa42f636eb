//! What is doubtful, but stops nothing. `report` words it.

use serde::{Deserialize, Serialize};

use super::{Limit, Method, Place, Role};

/// Something doubtful that does not stop the analysis. It prints as a sentence.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Warning {
    #[serde(flatten)]
    pub(crate) doubt: Doubt,
    /// Where in the user's files, if it is about one place.
    pub place: Option<Place>,
}

/// The name of each variant is a stable `id` of the JSON output.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "id", rename_all = "kebab-case")]
pub enum Doubt {
    NoMarkedState {
        automaton: String,
    },
    MixedEncoding,
    UnnamedEvent {
        event: String,
    },
    ModelsJoined,
    ForeignFlags {
        letters: String,
    },
    BareChannel {
        action: String,
    },
    IoDeclarationsIgnored,
    EventNeverOccurs {
        events: Vec<String>,
    },
    OtherPropositions,
    NegativeRemainder,
    VariableNotShared {
        variable: String,
    },
    PlantReadsController {
        plant: String,
        other: String,
    },
    RangeAsGuard {
        supervisor: String,
        event: String,
        variable: String,
    },
    /// Only stored reports have it.
    FaultNotExcluded {
        component: String,
        state: String,
    },
    RoleOverridden {
        held: Role,
        used_as: Role,
    },
    AutomataLeftOut {
        taken: Vec<Role>,
        automata: Vec<String>,
    },
    SupervisorsNotUsed {
        automata: Vec<String>,
    },
    SpecificationsNotUsed {
        automata: Vec<String>,
    },
    PropertiesNotChecked {
        automata: Vec<String>,
    },
    /// The same, under the id that it has for Supremica's XML.
    PropertyNotChecked {
        automata: Vec<String>,
    },
    UnflaggedEvents {
        events: Vec<String>,
    },
    UnmentionedEventsDisabled {
        automaton: String,
        events: Vec<String>,
    },
    NoSharedEvents {
        role: Role,
    },
    EventNotInPlant {
        role: Role,
        events: Vec<Stranger>,
    },
    EventNotInSupervisor {
        events: Vec<Stranger>,
    },
    /// `role` knows the events, and the other side's format blocks what it does not mention.
    EventBlocked {
        role: Role,
        events: Vec<Stranger>,
    },
    /// The closed loop leaves the events out. If they are free, `verify` and `repair` let the plant do them at any time.
    EventNotInLoop {
        events: Vec<Stranger>,
        is_free: bool,
    },
    /// `example` has the values by which such an initial state of the plant differs from one that is left.
    StartRuledOut {
        example: Vec<String>,
    },
    EventRenamed {
        event: String,
        label: String,
    },
    ClosedLoopTooLarge {
        limit: Limit,
    },
    ClosedLoopDeadlock,
    UnboundedBuffer {
        channels: Vec<String>,
    },

    IllPosed {
        event: String,
        method: Method,
    },
    Stall {
        event: String,
    },
    StallNotRuledOut,
    NoRequirement,
    NoLiveEvent,
    DeployedLoopCannotMove,
    /// From the JSON of a release that stored only the sentence.
    #[serde(untagged)]
    Stored {
        id: String,
        message: String,
    },
}

/// An event that only one party knows.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Stranger {
    pub event: String,
    /// The event that it may be a misspelling of.
    pub nearest: Option<String>,
}

impl Warning {
    /// Not those that say what the loop leaves out of the requirements, since `verify` watches them all.
    pub(crate) fn bears_on_safety(&self) -> bool {
        !matches!(
            self.doubt,
            Doubt::SpecificationsNotUsed { .. } | Doubt::PropertiesNotChecked { .. } | Doubt::PropertyNotChecked { .. }
        )
    }

    /// A stable name for the kind of warning, such as `event-not-in-plant`.
    pub fn id(&self) -> String {
        let fields = serde_json::to_value(&self.doubt).expect("a doubt has only string keys");
        fields["id"].as_str().expect("every doubt has an id").to_owned()
    }
}

impl Doubt {
    pub fn at(self, place: Place) -> Warning {
        Warning { doubt: self, place: Some(place) }
    }

    /// For a doubt about the model as a whole.
    pub fn anywhere(self) -> Warning {
        Warning { doubt: self, place: None }
    }
}
