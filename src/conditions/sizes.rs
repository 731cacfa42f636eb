//! How many messages each channel can come to hold, from the synchronous system alone.
//!
//! A sender can always run ahead along a path of the closed loop that stays in its direction, so a cycle of that kind
//! fills any buffer. Under a guarantee, what is on its way is such a path: of the closed loop, or of the plant alone.

use std::cell::OnceCell;

use super::engine::bursts::{Bursts, recurrent_events};
use super::guarantees::Guarantees;
use super::{Condition, Outcomes, Scope};
use crate::model::{Channel, Direction, EventId, Method, Require, Side};

/// In the cycles of all channels of one direction. A long cycle fills many channels, each of which lists it in full.
const MOST_CYCLE_EVENTS: usize = 200_000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Size {
    Exact(usize),
    AtMost(usize),
    /// With a cycle that fills the channel.
    Unbounded(Vec<EventId>),
    Unknown,
}

/// Whose path the messages on their way are known to be.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Carrier {
    ClosedLoop,
    Plant,
}

/// One per channel.
pub fn sizes(scope: &Scope, outcomes: &Outcomes, guarantees: &Guarantees) -> Vec<Size> {
    let link = scope.link;
    if !link.buffer.holds_messages() {
        return vec![Size::AtMost(1); link.channels.len()];
    }
    let mut sizes = vec![Size::Unknown; link.channels.len()];
    let mut occurs = vec![false; link.channels.len()];
    for state in scope.closed_loop.iter().flat_map(|closed| closed.state_ids().map(|state| closed.edges(state))) {
        state.iter().for_each(|edge| occurs[link.channel_of(edge.0).index()] = true);
    }
    for direction in Direction::BOTH {
        mark_unbounded(scope, outcomes, direction, &mut sizes);
        let Some(carrier) = carrier(guarantees, direction) else { continue };
        let bounds = LocalBounds::new(scope, direction, carrier);
        let in_direction = |transition: &(_, EventId, _)| scope.model.direction(transition.1) == direction;
        let whole = OnceCell::new();
        for (index, channel) in link.channels.iter().enumerate() {
            if channel.direction != direction || sizes[index] != Size::Unknown {
                continue;
            }
            let on_channel = |event| link.channel_of(event).index() == index;
            sizes[index] = match (bounds.of_channel(channel), scope.closed_loop) {
                (Some(1), _) if occurs[index] => Size::Exact(1),
                (_, Some(closed)) if carrier == Carrier::ClosedLoop => {
                    let bursts = whole.get_or_init(|| Bursts::new(closed.transitions().filter(in_direction)));
                    bursts.most(on_channel).map_or(Size::Unknown, Size::Exact)
                }
                (bound, _) => bound.map_or(Size::Unknown, Size::AtMost),
            };
        }
    }
    sizes
}

fn carrier(guarantees: &Guarantees, direction: Direction) -> Option<Carrier> {
    let route = guarantees.route(Method::M1, Require::Traces)?;
    let closed = guarantees.route(Method::M4, Require::Bisimilar).is_some()
        || direction == Direction::Response && route.tracking.is_none();
    Some(if closed { Carrier::ClosedLoop } else { Carrier::Plant })
}

fn mark_unbounded(scope: &Scope, outcomes: &Outcomes, direction: Direction, sizes: &mut [Size]) {
    let Some(fault) = outcomes.fault(Condition::BoundedBursts) else { return };
    let mut listed = 0;
    let mut mark = |event: EventId, cycle: &dyn Fn() -> Option<Vec<EventId>>| {
        let size = &mut sizes[scope.link.channel_of(event).index()];
        if *size == Size::Unknown
            && listed < MOST_CYCLE_EVENTS
            && let Some(cycle) = cycle()
        {
            listed += cycle.len();
            *size = Size::Unbounded(cycle);
        }
    };
    fault.events.iter().for_each(|&event| mark(event, &|| Some(fault.events.clone())));
    if let Some(closed) = scope.closed_loop {
        let recurrent = recurrent_events(scope.model, scope.lockstep, direction);
        let allowed = |event: EventId| recurrent[event.index()];
        for (from, event, to) in Bursts::new(closed.transitions().filter(|transition| allowed(transition.1))).cyclic() {
            mark(event, &|| Some([vec![event], closed.path(to, allowed, |state| state == from)?].concat()));
        }
    }
}

/// A path in one direction is one in every component, so any component that knows an event bounds how often it occurs.
struct LocalBounds<'a> {
    scope: &'a Scope<'a>,
    direction: Direction,
    carrier: Carrier,
    bursts: Vec<OnceCell<Bursts>>,
}

impl<'a> LocalBounds<'a> {
    fn new(scope: &'a Scope<'a>, direction: Direction, carrier: Carrier) -> Self {
        Self {
            scope,
            direction,
            carrier,
            bursts: scope.lockstep.components().iter().map(|_| OnceCell::new()).collect(),
        }
    }

    fn of_channel(&self, channel: &Channel) -> Option<usize> {
        let apart: Option<usize> = channel.events.iter().map(|&event| self.of_events(&[event])).sum();
        apart.into_iter().chain((channel.events.len() > 1).then(|| self.of_events(&channel.events)).flatten()).min()
    }

    /// The least bound that a component gives which knows all `events`, which are sorted.
    fn of_events(&self, events: &[EventId]) -> Option<usize> {
        let Scope { model, lockstep, .. } = *self.scope;
        let mut least = None;
        for &owner in lockstep.owners(events[0]) {
            let component = &lockstep.components()[owner];
            let carries = self.carrier == Carrier::ClosedLoop || lockstep.is_on(owner, Side::Plant);
            if carries && least.is_none_or(|least| least > 1) && events.iter().all(|&event| component.knows(event)) {
                let in_direction = |event| model.direction(event) == self.direction;
                let bursts = self.bursts[owner].get_or_init(|| Bursts::of_component(component, in_direction));
                least = least.into_iter().chain(bursts.most(|event| events.binary_search(&event).is_ok())).min();
            }
        }
        least
    }
}
