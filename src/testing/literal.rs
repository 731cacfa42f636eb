//! The closed loop and the conditions, word for word as they are defined.

use super::equivalence::System;
use crate::conditions::Condition;
use crate::model::{Buffer, Composition, Controller, Direction, EventId, Link, Model, Side, StateId};

/// States are those of the supervisor and the plant.
pub type Loop = System<[Vec<StateId>; 2], EventId>;

fn product(sides: [&Composition; 2]) -> Loop {
    let successors = |state: &[Vec<StateId>; 2]| {
        let step = |event| Some((event, [sides[0].step(&state[0], event)?, sides[1].step(&state[1], event)?]));
        sides[0].events().filter_map(step).collect()
    };
    System::explore(sides.map(Composition::initial), usize::MAX, successors).expect("there is no limit")
}

pub fn closed_loop(model: &Model) -> Loop {
    product([&model.supervisor, &model.plant])
}

struct View<'a> {
    model: &'a Model,
    link: &'a Link,
    sides: [&'a Composition; 2],
    system: Loop,
}

/// The length of a shortest trace to a state at fault, or `None` if the condition holds.
pub fn fault_depth(model: &Model, link: &Link, condition: Condition) -> Option<usize> {
    let view = |sides| View { model, link, sides, system: product(sides) };
    let whole = view([&model.supervisor, &model.plant]);
    let alone = |side: Side| view([model.side(side); 2]);
    match condition {
        Condition::WellPosed => whole.depth(|c| whole.is_ill_posed(c)),
        Condition::NoSelfLoops => {
            let depth = |side: View| side.depth(|c| side.system.edges[c].iter().any(|edge| edge.1 == c));
            Side::BOTH.map(alone).into_iter().filter_map(depth).min()
        }
        Condition::Diamond => whole.depth(|c| whole.pairs(c).any(|(a, b)| !whole.commute(c, a, b))),
        Condition::MixedCycles => whole.depth(|c| c == 0 && whole.is_on_one_way_cycle(c)),
        Condition::BoundedBursts => whole.depth(|c| whole.is_on_one_way_cycle(c)),
        Condition::Crossing => whole.depth(|c| whole.crosses(c)),
        Condition::CommandOrder => whole.depth(|c| whole.overtakes(c, Direction::Command)),
        Condition::ResponseOrder => whole.depth(|c| whole.overtakes(c, Direction::Response)),
        Condition::PlantConfluence => {
            in_plant_components(model, link, |own, c| own.crosses(c) || own.overtakes(c, Direction::Command))
        }
        Condition::CommandChoice => whole.depth(|c| whole.chooses(c, Direction::Command)),
        Condition::ResponseChoice => whole.depth(|c| whole.chooses(c, Direction::Response)),
    }
}

fn in_plant_components(model: &Model, link: &Link, at_fault: impl Fn(&View, usize) -> bool) -> Option<usize> {
    let depths = model.plant.components().iter().filter_map(|component| {
        let own = Composition::new(vec![component.clone()], model.events.len());
        let own = View { model, link, sides: [&own; 2], system: product([&own; 2]) };
        own.depth(|c| at_fault(&own, c))
    });
    depths.min()
}

/// The table of `docs/theory.md`, row by row.
pub fn guarantees(model: &Model, link: &Link) -> Vec<String> {
    let holds = |condition| fault_depth(model, link, condition).is_none();
    let (full, base) = (!link.half_duplex, holds(Condition::WellPosed) && holds(Condition::ResponseOrder));
    let a = base && full && holds(Condition::Crossing) && holds(Condition::CommandOrder);
    let b = base && holds(Condition::PlantConfluence);
    let half = base && !full && holds(Condition::CommandOrder);
    let known = |event| model.supervisor.owners(event).is_empty() || !model.plant.owners(event).is_empty();
    let tracking = full
        && model.origin.controller == Controller::Tracking
        && model.event_ids().all(known)
        && holds(Condition::PlantConfluence);
    let responses = || model.event_ids().filter(|&event| model.direction(event) == Direction::Response);
    let together =
        |one, other| model.plant.components().iter().any(|component| component.knows(one) && component.knows(other));
    let row_6 = tracking
        && in_plant_components(model, link, |own, c| own.chooses(c, Direction::Response)).is_none()
        && responses()
            .all(|one| responses().all(|other| one == other || !link.ordered(one, other) || together(one, other)));
    let row_7 = tracking
        && holds(Condition::WellPosed)
        && in_plant_components(model, link, |own, c| own.overtakes(c, Direction::Response)).is_none();
    let rows = [
        ("m1-bisimilar", (a || b) && full && holds(Condition::ResponseChoice) || row_6),
        ("m1-traces", a || b || half || row_6 || row_7),
        ("m2-bisimilar", a && holds(Condition::CommandChoice)),
        ("m2-traces", a || half),
        ("m3-traces", half),
        ("m4-bisimilar", a || half),
        ("m4-traces", a || half),
    ];
    let covered = match link.buffer {
        Buffer::Queue | Buffer::Bag => true,
        Buffer::Stack | Buffer::Wire => false,
    };
    rows.into_iter().filter(|row| row.1 && covered).map(|row| row.0.to_owned()).collect()
}

impl View<'_> {
    fn depth(&self, at_fault: impl Fn(usize) -> bool) -> Option<usize> {
        let mut depths = vec![0];
        for (from, edges) in self.system.edges.iter().enumerate() {
            if at_fault(from) {
                return Some(depths[from]);
            }
            for edge in edges {
                depths.extend((edge.1 == depths.len()).then_some(depths[from] + 1));
            }
        }
        None
    }

    fn after(&self, c: usize, event: EventId) -> Option<usize> {
        self.system.edges[c].iter().find(|edge| edge.0 == event).map(|edge| edge.1)
    }

    fn can(&self, side: Side, c: usize, event: EventId) -> bool {
        self.sides[side as usize].allows(&self.system.states[c][side as usize], event)
    }

    fn commute(&self, c: usize, a: EventId, b: EventId) -> bool {
        let both = |a, b| self.after(self.after(c, a)?, b);
        both(a, b).is_some() && both(a, b) == both(b, a)
    }

    fn pairs(&self, c: usize) -> impl Iterator<Item = (EventId, EventId)> {
        let edges = &self.system.edges[c];
        edges.iter().flat_map(move |a| edges.iter().map(move |b| (a.0, b.0))).filter(|(a, b)| a != b)
    }

    /// The states that zero or more events of `direction` lead to.
    fn burst(&self, c: usize, direction: Direction) -> Vec<usize> {
        let steps = |&c: &usize| {
            self.system.edges[c].iter().copied().filter(|edge| self.model.direction(edge.0) == direction).collect()
        };
        System::explore(c, usize::MAX, steps).expect("there is no limit").states.into_iter().collect()
    }

    fn is_ill_posed(&self, c: usize) -> bool {
        self.model.event_ids().any(|event| {
            let direction = self.model.direction(event);
            self.can(direction.sender(), c, event) && !self.can(direction.receiver(), c, event)
        })
    }

    fn is_on_one_way_cycle(&self, c: usize) -> bool {
        self.system.edges[c].iter().any(|&(event, to)| self.burst(to, self.model.direction(event)).contains(&c))
    }

    fn crosses(&self, c: usize) -> bool {
        self.pairs(c).any(|(a, b)| self.model.direction(a) != self.model.direction(b) && !self.commute(c, a, b))
    }

    fn chooses(&self, c: usize, direction: Direction) -> bool {
        let mut pairs = self
            .pairs(c)
            .filter(|&(a, b)| self.model.direction(a) == direction && self.model.direction(b) == direction);
        pairs.any(|(a, b)| !self.commute(c, a, b) || self.link.ordered(a, b))
    }

    fn overtakes(&self, c: usize, direction: Direction) -> bool {
        let events = || self.model.event_ids().filter(|&event| self.model.direction(event) == direction);
        events().flat_map(|first| events().map(move |late| (first, late))).any(|(first, late)| {
            first != late
                && !self.link.ordered(first, late)
                && self.can(direction.receiver(), c, late)
                && !self.commute(c, first, late)
                && self
                    .after(c, first)
                    .is_some_and(|next| self.burst(next, direction).iter().any(|&end| self.after(end, late).is_some()))
        })
    }
}
