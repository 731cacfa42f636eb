//! What a repair stays within, as decision diagrams.

use crate::engines::repair::goals::Goal;
use crate::engines::symbolic::{Bdd, BooleanFunction, Bounded, Encoder, Relation, Size, Space, Way, Work, without};
use crate::model::{Count, Direction, EventId};
use crate::system::{System, View, Watched};

/// So many times a state further on is tried as the one to which all others lead.
const DESCENTS: usize = 8;

pub struct Permitted<'a> {
    pub system: &'a System,
    /// The closed loop, as far as it breaks no requirement.
    pub space: Space<'a>,
    /// The plant, which the requirements follow.
    pub plant: Space<'a>,
    pub work: Work<'a>,
    /// Those of the closed loop, whether a requirement forbids them or not.
    pub initial: Bdd,
    /// The marked states, and then those of each `@requirement:reachable`. They stay within reach together.
    marked: Vec<Bdd>,
    /// Sorted.
    bits: Vec<u32>,
}

/// Each event that can occur, with its steps.
pub type Steps = Vec<(EventId, Relation)>;

pub fn relations(steps: &Steps) -> Vec<&Relation> {
    steps.iter().map(|step| &step.1).collect()
}

impl<'a> Permitted<'a> {
    pub fn new(system: &'a System, watched: &Watched, closed: &View, encoder: &'a Encoder<'a>) -> Bounded<Self> {
        let space = |view: View| Space::new(encoder, view, &[], u64::MAX);
        let (diagrams, starts) = (&encoder.diagrams, space(system.initial_states(&watched.kept, closed))?);
        let marking = watched.marking.iter().map(|clause| encoder.holds(clause.predicate));
        let marked = diagrams.all(marking.collect::<Bounded<Vec<_>>>()?);
        let goals = system.goals.iter().map(|goal| encoder.holds(goal.predicate));
        let mut bits = encoder.bits_of(watched.kept.variables.iter().copied());
        bits.sort_unstable();
        Ok(Self {
            system,
            space: space(watched.kept.clone())?,
            plant: space(watched.followed.clone())?,
            work: diagrams.unmetered(),
            initial: diagrams.all(starts.parts.iter().map(|part| part.initial.clone()))?,
            marked: [marked].into_iter().chain(goals).collect::<Bounded<_>>()?,
            bits,
        })
    }

    pub fn reached(&self) -> Bounded<Bdd> {
        self.work.diagrams.all(self.space.all_reached()?)
    }

    /// The events that occur in the closed loop, and nowhere within the requirements.
    pub fn forbidden_events(&self, closed: &Space) -> Bounded<Vec<EventId>> {
        let occurs = |space: &Space, event| space.reaches(&self.work, space.enabled(event));
        let mut forbidden = Vec::new();
        for event in closed.events().filter(|_| !self.space.view.is_same(&closed.view)) {
            if !occurs(&self.space, event)? && occurs(closed, event)? {
                forbidden.push(event);
            }
        }
        Ok(forbidden)
    }

    pub fn events(&self, direction: Direction) -> Vec<EventId> {
        let model = &self.system.outline;
        model.event_ids().filter(|&event| model.direction(event) == direction).collect()
    }

    /// Where the plant can send `response`, and it is not permitted.
    pub fn unaccepted(&self, response: EventId) -> Bounded<Bdd> {
        let plant = self.plant.transition(response);
        without(&plant.enabled.or(&plant.faulty)?, self.space.enabled(response))
    }

    /// Where `relation` leads from `states` to `states`.
    pub fn stays(&self, relation: &Relation, states: &Bdd) -> Bounded<Bdd> {
        self.work.image(states, relation, Way::Backward, states)
    }

    pub fn size(&self, states: &Bdd, enabled: &[Bdd]) -> Bounded<Size> {
        let filters: Vec<&Bdd> = [&self.work.diagrams.everything].into_iter().chain(enabled).collect();
        let mut counts = self.work.count(states, &filters, &self.bits)?.into_iter();
        Ok(Size { states: Count(counts.next().unwrap_or_default()), transitions: Count(counts.sum()) })
    }

    /// The `states` from which `steps` among them lead to each of `goals`.
    pub fn coreachable(&self, states: &Bdd, steps: &Steps, goals: &[Goal]) -> Bounded<Bdd> {
        let (work, relations) = (&self.work, relations(steps));
        // One flood serves all the goals that lie ahead of one state, which in most plants are all.
        let (behind, ahead) = self.around_a_home(states, &relations)?;
        let mut coreachable = states.clone();
        let mut demand = |meeting: &dyn Fn(&Bdd) -> Bounded<Bdd>| {
            if behind != *states || !meeting(&ahead)?.satisfiable() {
                coreachable = work.closure(&meeting(&coreachable)?, &relations, Way::Backward, &coreachable)?;
            }
            Bounded::Ok(())
        };
        for &goal in goals {
            match goal {
                Goal::Marked => self.marked.iter().try_for_each(|set| demand(&|within| Ok(set.and(within)?)))?,
                Goal::Event(event) => match steps.binary_search_by_key(&event, |step| step.0) {
                    Ok(at) => demand(&|within| self.stays(&steps[at].1, within))?,
                    Err(_) => demand(&|_| Ok(work.diagrams.nothing.clone()))?,
                },
            }
        }
        Ok(coreachable)
    }

    /// The `states` that lead to one of them, and those to which it leads. It is one that all lead to, if that is found.
    fn around_a_home(&self, states: &Bdd, relations: &[&Relation]) -> Bounded<(Bdd, Bdd)> {
        let (work, mut state) = (&self.work, vec![false; self.space.encoder.owners.len()]);
        let (mut behind, mut ahead) = (work.diagrams.nothing.clone(), work.diagrams.nothing.clone());
        let mut candidates = self.initial.clone();
        for _ in 0..DESCENTS {
            if behind == *states || !work.pick(states, &candidates, &mut state)? {
                break;
            }
            let home = work.singleton(&state, &self.bits)?;
            behind = work.closure(&home, relations, Way::Backward, states)?;
            ahead = work.closure(&home, relations, Way::Forward, states)?;
            candidates = without(&ahead, &behind)?;
        }
        Ok((behind, ahead))
    }
}
