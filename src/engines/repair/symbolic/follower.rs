//! The repair that guards describe, state by state.

use crate::design::Expr;
use crate::engines::repair::changes::Follower;
use crate::model::{Direction, EventId, Model};
use crate::semantics::{Stepper, Successor};
use crate::system::{Valuation, View};

pub struct Guarded<'a> {
    pub stepper: Stepper<'a>,
    pub view: &'a View,
    /// The acknowledgement of each command has its index here, plus the number of events.
    pub guards: &'a [(EventId, Expr)],
    pub model: &'a Model,
    /// Where the initial state is not known, only the window holds a command back.
    pub state: Option<Valuation>,
    pub on_its_way: Option<EventId>,
}

impl Follower for Guarded<'_> {
    fn acknowledgement(&self, command: EventId) -> Option<EventId> {
        self.guards
            .iter()
            .position(|guard| guard.0 == command)
            .map(|index| EventId::new(self.model.events.len() + index))
    }

    fn take(&mut self, message: EventId) -> bool {
        let performed = if message.index() >= self.model.events.len() {
            self.on_its_way.take()
        } else if let Some(&(command, guard)) = self.guards.iter().find(|guard| guard.0 == message) {
            let is_allowed = self.state.as_ref().is_none_or(|state| self.stepper.holds(guard, state));
            let is_sent = is_allowed && self.on_its_way.is_none();
            self.on_its_way = self.on_its_way.or(is_sent.then_some(command));
            return is_sent;
        } else {
            Some(message).filter(|&event| self.model.direction(event) == Direction::Response)
        };
        let Some(event) = performed else { return false };
        self.state = self.state.take().and_then(|state| match self.stepper.successor(self.view, &state, event) {
            Successor::Next(next) => Some(next),
            _ => None,
        });
        true
    }

    fn awaited(&self, _: EventId) -> Option<EventId> {
        self.acknowledgement(self.on_its_way?)
    }
}
