//! The kinds of fault that a single state can show.

use crate::engines::closed_loop::Lockstep;
use crate::model::{Direction, EventId, Link, Model, SideAllows, StateId, Steps};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pattern {
    /// One side can send an event that the other cannot receive.
    Unreceivable,
    /// An event leads back to the same state.
    SelfLoop,
    /// Two different enabled events do not commute.
    Clash(Pairs),
    /// The events are `first` and `late`, different and not ordered. `first` is enabled, the receiver could take
    /// `late`, more messages of this direction after `first` enable `late`, and the two do not commute.
    Overtaking(Direction),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pairs {
    All,
    /// A command and a response that is not slow, in that order.
    Crossing,
    /// Two events of one direction. They also clash when they are ordered.
    Choice(Direction),
}

impl Pairs {
    /// The pair as a fault lists it, if it is one of these pairs.
    #[inline]
    pub fn select(self, model: &Model, link: &Link, one: EventId, other: EventId) -> Option<[EventId; 2]> {
        match (self, model.direction(one), model.direction(other)) {
            (Self::Crossing, ..) if link.is_slow(one) || link.is_slow(other) => None,
            (Self::All, ..) | (Self::Crossing, Direction::Command, Direction::Response) => Some([one, other]),
            (Self::Crossing, Direction::Response, Direction::Command) => Some([other, one]),
            (Self::Choice(direction), first, second) if first == direction && second == direction => Some([one, other]),
            _ => None,
        }
    }

    pub fn clash_in(self, link: &Link, one: EventId, other: EventId) -> bool {
        matches!(self, Self::Choice(_)) && link.ordered(one, other)
    }
}

impl Pattern {
    /// The events by which the modular engine tells suspects apart.
    pub(super) fn focus(self, events: &[EventId]) -> &[EventId] {
        if matches!(self, Self::Overtaking(_)) { &events[1..] } else { events }
    }

    /// The definition, on one unpacked state. Every witness is replayed against it.
    pub fn shows(self, world: World, state: &[StateId], events: &[EventId], between: &[EventId]) -> bool {
        let World { model, link, lockstep } = world;
        let side_allows = |side, state: &[StateId], event| lockstep.side_allows(model, side, state, event);
        self.shows_in((model, link), &**lockstep, &side_allows, state, events, between)
    }

    pub fn shows_in<T: Steps>(
        self,
        (model, link): (&Model, &Link),
        lockstep: &T,
        side_allows: SideAllows<T::Local>,
        state: &[T::Local],
        events: &[EventId],
        between: &[EventId],
    ) -> bool {
        let after = |trace: &[EventId]| lockstep.after(state, trace);
        let commute = |one, other| after(&[one, other]).is_some_and(|end| Some(end) == after(&[other, one]));
        match (self, events) {
            (Self::Unreceivable, &[event]) => {
                side_allows(model.direction(event).sender(), state, event) && !lockstep.allows(state, event)
            }
            (Self::SelfLoop, &[event]) => after(&[event]).is_some_and(|end| end == state),
            (Self::Clash(pairs), &[one, other]) => {
                one != other
                    && pairs.select(model, link, one, other).is_some()
                    && lockstep.allows(state, one)
                    && lockstep.allows(state, other)
                    && (pairs.clash_in(link, one, other) || !commute(one, other))
            }
            (Self::Overtaking(direction), &[first, late]) => {
                let burst = [&[first], between, &[late]].concat();
                first != late
                    && !link.ordered(first, late)
                    && burst.iter().all(|&event| model.direction(event) == direction)
                    && after(&burst).is_some()
                    && side_allows(direction.receiver(), state, late)
                    && !commute(first, late)
            }
            _ => false,
        }
    }
}

/// A model with what is derived from it.
#[derive(Clone, Copy)]
pub struct World<'a> {
    pub model: &'a Model,
    pub link: &'a Link,
    pub lockstep: &'a Lockstep,
}
