//! States that are unacceptable in themselves, whatever follows them.

use super::Problem;
use crate::engines::closed_loop::Locals;
use crate::model::{Composition, Direction, EventId};

/// `component` counts the plant's components first, then the specifications.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hazard {
    Forbidden {
        component: usize,
    },
    /// The plant can send a response that a specification rules out.
    Refused {
        component: usize,
        response: EventId,
    },
}

pub struct Hazards<'a> {
    joint: &'a Composition,
    plant_components: usize,
    with_forbidden_states: Vec<usize>,
    /// The responses that some specification knows.
    watched: Vec<EventId>,
}

impl<'a> Hazards<'a> {
    pub fn new(problem: &Problem, joint: &'a Composition) -> Self {
        let (components, plant_components) = (joint.components(), problem.plant.len());
        let forbids = |&at: &usize| components[at].state_ids().any(|state| components[at].state(state).forbidden);
        let is_watched = |&event: &EventId| {
            problem.events[event.index()].direction == Direction::Response
                && joint.owners(event).last().is_some_and(|&owner| owner >= plant_components)
        };
        let with_forbidden_states = (0..components.len()).filter(forbids).collect();
        Self { joint, plant_components, with_forbidden_states, watched: joint.events().filter(is_watched).collect() }
    }

    pub fn at(&self, locals: Locals) -> Option<Hazard> {
        let components = self.joint.components();
        let forbidden = self.with_forbidden_states.iter().find(|&&at| components[at].state(locals.of(at)).forbidden);
        forbidden.map(|&component| Hazard::Forbidden { component }).or_else(|| {
            self.watched.iter().find_map(|&response| {
                let mut owners = self.joint.owners(response).iter();
                // Owners are in order, so a specification is the first to block only if the plant does not.
                let &component = owners.find(|&&at| components[at].step(locals.of(at), response).is_none())?;
                (component >= self.plant_components).then_some(Hazard::Refused { component, response })
            })
        })
    }
}
