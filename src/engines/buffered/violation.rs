//! The ways in which the buffered loop can differ from the closed loop.

use serde::{Deserialize, Serialize};

use crate::model::{EventId, Limit, Require, Step};

/// How the buffered loop differs from the closed loop at the end of a witness.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ViolationKind {
    /// No step at all, while the closed loop has one.
    Deadlock,
    /// Only visible steps, and they miss an event of the closed loop.
    Refusal,
    /// A visible step that the closed loop does not have.
    UnexpectedEvent,
    /// An event of the closed loop that no number of hidden steps can bring.
    Starvation,
}

impl ViolationKind {
    pub(crate) fn breaks_traces(self) -> bool {
        matches!(self, Self::Deadlock | Self::UnexpectedEvent)
    }
}

/// A path from the start to a violation. For an unexpected event it ends with that step.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Counterexample {
    pub kind: ViolationKind,
    pub steps: Vec<Step>,
    /// For starvation, the event that starves.
    pub starving: Option<EventId>,
    /// No shorter path within the bound shows a violation.
    pub shortest: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Compared {
    pub states: usize,
    pub held_back: bool,
    pub limit: Option<Limit>,
    /// One that breaks the requirement.
    pub violation: Option<Counterexample>,
    /// A refusal or starvation that the requirement lets pass.
    pub stall: Option<Counterexample>,
    /// After a complete search without reduction, the most messages that each channel held.
    pub peaks: Option<Vec<usize>>,
}

impl Compared {
    /// Keeps `found` unless an earlier one has its place.
    pub fn record(&mut self, found: Counterexample, require: Require) {
        let passes = require == Require::Traces && !found.kind.breaks_traces();
        let place = if passes { &mut self.stall } else { &mut self.violation };
        place.get_or_insert(found);
    }
}
