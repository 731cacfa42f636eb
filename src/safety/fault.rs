//! The ways in which a loop can be unsafe.

use serde::{Deserialize, Serialize};

use crate::model::{EventId, Step};

/// How a loop is unsafe.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum FaultKind {
    /// The plant can send or receive an event that a requirement forbids.
    Broken,
    /// The oldest command of a queue is one that the plant cannot receive now.
    Stale,
    /// No marked state with empty buffers can be reached.
    Blocking,
    /// The plant can never again perform an event that it always can in lockstep.
    Dying,
}

impl FaultKind {
    pub(crate) const ALL: [Self; 4] = [Self::Broken, Self::Stale, Self::Blocking, Self::Dying];
}

/// What tells one fault of a list from another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum FaultId {
    /// With the index of the requirement.
    Broken(usize),
    Stale,
    Blocking,
    Dying,
}

impl FaultId {
    pub fn kind(self) -> FaultKind {
        match self {
            Self::Broken(_) => FaultKind::Broken,
            Self::Stale => FaultKind::Stale,
            Self::Blocking => FaultKind::Blocking,
            Self::Dying => FaultKind::Dying,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    pub id: FaultId,
    /// From the start. For a broken requirement they end with the breaking step, unless it forbids the start.
    pub steps: Vec<Step>,
    /// The breaking event, the stale command, or the live events that are lost.
    pub events: Vec<EventId>,
}
