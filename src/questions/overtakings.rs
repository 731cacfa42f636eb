//! Which messages of a run pass one another.

use std::collections::{BTreeSet, VecDeque};

use crate::model::{Action, EventId, Model, Step};

/// The pairs of an event that is still on its way and a later one in its direction that is received.
pub fn overtakings(model: &Model, steps: &[Step]) -> Vec<[EventId; 2]> {
    let mut under_way: VecDeque<EventId> = VecDeque::new();
    let mut pairs = BTreeSet::new();
    for step in steps {
        if step.action == Action::Send {
            under_way.push_back(step.event);
        } else if let Some(place) = under_way.iter().position(|&event| event == step.event) {
            let overtaken =
                under_way.range(..place).filter(|&&event| model.direction(event) == model.direction(step.event));
            pairs.extend(overtaken.map(|&event| [event, step.event]));
            under_way.remove(place);
        }
    }
    pairs.into_iter().collect()
}
