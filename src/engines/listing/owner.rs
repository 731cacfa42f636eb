//! For whom a component speaks, and so whose blocking it may rely on.

use crate::design::{MachineId, Network};
use crate::model::Role;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Owner {
    /// A role in the loop. It relies on its own role and on the earlier ones: plant, supervisor, specification. A plant
    /// that blocked for a specification would hide that the specification is uncontrollable.
    Loop(Role),
    /// A machine of a requirement, or a predicate. It relies on the plant and on itself, so what else it blocks is its
    /// own doing.
    Watcher(Option<MachineId>),
}

/// How a machine takes part in the steps of a component.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Participation {
    Binds,
    /// It stays behind where it cannot follow.
    Follows,
    /// It follows, and the component blocks where it would stay behind.
    Watches,
}

impl Owner {
    pub fn participation(self, network: &Network, machine: MachineId) -> Participation {
        match network.machines[machine.0].role {
            Some(role) if self.relies_on(Self::Loop(role)) => Participation::Binds,
            _ if self == Self::Watcher(Some(machine)) => Participation::Watches,
            _ => Participation::Follows,
        }
    }

    /// Whether a component may block what one of the `other` owner blocks.
    pub fn relies_on(self, other: Self) -> bool {
        match (self, other) {
            (Self::Loop(own), Self::Loop(other)) => rank(other) <= rank(own),
            (Self::Loop(_), Self::Watcher(_)) => false,
            (Self::Watcher(_), Self::Loop(other)) => other == Role::Plant,
            (Self::Watcher(own), Self::Watcher(other)) => own == other,
        }
    }

    /// Whether a state that breaks an invariant is forbidden. Otherwise it cannot be entered.
    pub fn forbids(self) -> bool {
        matches!(self, Self::Loop(Role::Specification) | Self::Watcher(_))
    }
}

fn rank(role: Role) -> u8 {
    match role {
        Role::Plant => 0,
        Role::Supervisor => 1,
        Role::Specification | Role::Requirement => 2,
        Role::Property => 3,
    }
}
