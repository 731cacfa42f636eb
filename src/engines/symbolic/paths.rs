//! Paths through a space, read off sets that grow from their start.

use std::collections::BTreeSet;
use std::sync::PoisonError;

use super::diagrams::{Bdd, BooleanFunction, Bounded, Way, Work, without};
use super::planning::Planner;
use super::space::{Space, Trace};
use crate::model::{EventId, Limit};

/// The steps that rings may take: breadth first, and one event at a time.
const BREADTH_FIRST_STEPS: u64 = 1_000_000;
const CHAINED_STEPS: u64 = 20_000_000;
/// The steps of one plan.
const PLAN_STEPS: u64 = 1_000_000;
/// The steps that the ancestors of a set get without regard to what is reachable.
const LOCAL_STEPS: u64 = 200_000;
/// A longer path is left as it is.
const LONGEST_TRIMMED: usize = 400;

/// Each ring holds the one before, and what one step adds to it. They are the same whatever they are asked.
pub struct Rings {
    events: Vec<EventId>,
    /// Each with the event that adds it, or `None` for any.
    rings: Vec<(Bdd, Option<EventId>)>,
    growth: Growth,
    steps_left: u64,
}

enum Growth {
    /// With what the last ring added. It gives shortest paths, but its diagrams can be huge.
    BreadthFirst(Bdd),
    /// With the number of events that have had their turn.
    Chained(usize),
}

impl Rings {
    /// Those that give shortest paths, and those that get further.
    pub fn both(start: &Bdd, events: &[EventId]) -> [Self; 2] {
        let new = |growth, steps_left| Self {
            events: events.to_vec(),
            rings: vec![(start.clone(), None)],
            growth,
            steps_left,
        };
        [new(Growth::BreadthFirst(start.clone()), BREADTH_FIRST_STEPS), new(Growth::Chained(0), CHAINED_STEPS)]
    }

    /// Adds a ring, unless all is reached.
    fn grow(&mut self, space: &Space, work: &Work) -> Bounded<bool> {
        let (diagrams, last) = (work.diagrams, self.rings[self.rings.len() - 1].0.clone());
        let image = |set: &Bdd, event| work.image(set, space.relation(event), Way::Forward, &diagrams.everything);
        match &mut self.growth {
            Growth::BreadthFirst(frontier) => {
                let images = self.events.iter().map(|&event| image(frontier, event)).collect::<Bounded<Vec<_>>>()?;
                *frontier = without(&diagrams.any(images)?, &last)?;
                self.rings
                    .extend(frontier.satisfiable().then(|| last.or(frontier)).transpose()?.map(|ring| (ring, None)));
                Ok(frontier.satisfiable())
            }
            Growth::Chained(turns) => {
                for _ in 0..self.events.len() {
                    let event = self.events[*turns % self.events.len()];
                    let grown = last.or(&image(&last, event)?)?;
                    *turns += 1;
                    if grown != last {
                        self.rings.push((grown, Some(event)));
                        return Ok(true);
                    }
                }
                Ok(false)
            }
        }
    }

    /// The first ring that meets `target`, with its depth. `None` if they run out of steps before.
    pub fn first_meeting(&mut self, space: &Space, target: &Bdd) -> Bounded<Option<(usize, Bdd)>> {
        let free = space.encoder.diagrams.unmetered();
        while !free.meets(&self.rings[self.rings.len() - 1].0, target)? {
            if self.steps_left == 0 {
                return Ok(None);
            }
            let work = space.encoder.diagrams.work(self.steps_left);
            let grown = self.grow(space, &work);
            self.steps_left = work.left();
            match grown {
                Ok(true) => {}
                Ok(false) | Err(Limit::States) => return Ok(None),
                Err(limit) => return Err(limit),
            }
        }
        let depth = self.first(self.rings.len() - 1, |ring| free.meets(ring, target))?;
        Ok(Some((depth, self.rings[depth].0.clone())))
    }

    /// `passes` holds for the ring at `last`, and for every ring after one for which it does.
    fn first(&self, mut last: usize, passes: impl Fn(&Bdd) -> Bounded<bool>) -> Bounded<usize> {
        let mut first = 0;
        while first < last {
            let middle = first.midpoint(last);
            if passes(&self.rings[middle].0)? { last = middle } else { first = middle + 1 }
        }
        Ok(first)
    }

    /// The events that lead to `state`, which is in the ring at `depth`. It becomes the state that they start in.
    pub fn way_back(&self, space: &Space, mut depth: usize, state: &mut [bool]) -> Bounded<Vec<EventId>> {
        let (work, mut way) = (space.encoder.diagrams.unmetered(), Vec::new());
        let all = space.relations(&self.events);
        loop {
            depth = self.first(depth, |ring| work.contains(ring, state))?;
            let Some(before) = depth.checked_sub(1) else { break };
            let within = &self.rings[before].0;
            way.extend(match self.rings[depth].1 {
                Some(event) => work.step(state, &[space.relation(event)], Way::Backward, within)?.map(|_| event),
                None => work.step(state, &all, Way::Backward, within)?.map(|index| self.events[index]),
            });
            depth = before;
        }
        way.reverse();
        Ok(way)
    }
}

impl Space<'_> {
    /// A short path of `events` from `state`, which moves along it, into `target`. There must be one.
    pub fn path(&self, work: &Work, state: &mut Vec<bool>, events: &[EventId], target: &Bdd) -> Bounded<Vec<EventId>> {
        if work.contains(target, state)? {
            return Ok(Vec::new());
        }
        let all_bits: Vec<u32> = (0..state.len() as u32).collect();
        let events = self.bearing_on(&work.support(target)?, events);
        for (attempt, mut rings) in Rings::both(&work.singleton(state, &all_bits)?, &events).into_iter().enumerate() {
            let Some((depth, ring)) = rings.first_meeting(self, target)? else { continue };
            let start = state.clone();
            work.pick(&ring, target, state)?;
            let mut path = rings.way_back(self, depth, &mut state.clone())?;
            if attempt > 0 {
                *state = self.trim(work, &start, &mut path, target)?;
            }
            return Ok(path);
        }
        Err(Limit::States)
    }

    /// A short way into `target`, if it can be reached.
    pub fn trace(&self, work: &Work, target: &Bdd) -> Bounded<Option<Trace>> {
        let parts = self.parts_of(work, target)?;
        let reached = self.reached_in(&parts)?;
        if !work.meets(&reached, target)? {
            return Ok(None);
        }
        let (start, mut events, shortest) = match self.by_rings(work, &parts, target, 0)? {
            Some((start, events)) => (start, events, parts.len() < 2),
            None => {
                let (start, budget) = (self.start(work)?, work.diagrams.work(PLAN_STEPS));
                let planned =
                    Planner::new(self, &budget, &reached, start.clone()).plan(target).map(|plan| (start, plan));

                let found = planned.map_or_else(|| self.by_rings(work, &parts, target, 1), |plan| Ok(Some(plan)))?;
                found.map(|(start, events)| (start, events, false)).ok_or(Limit::States)?
            }
        };
        let mut end = start.clone();
        if shortest {
            self.advance(work, &mut end, &events)?;
        } else {
            end = self.trim(work, &start, &mut events, target)?;
        }
        Ok(Some(Trace { start: self.encoder.valuation(&start), shortest: shortest || events.is_empty(), events, end }))
    }

    /// The start and the events of a way into `target`, read off the rings of that `kind` of each part.
    fn by_rings(
        &self,
        work: &Work,
        parts: &BTreeSet<usize>,
        target: &Bdd,
        kind: usize,
    ) -> Bounded<Option<(Vec<bool>, Vec<EventId>)>> {
        let rings = |part: usize| self.parts[part].rings[kind].lock().unwrap_or_else(PoisonError::into_inner);
        let (mut depths, mut last) = (Vec::new(), work.diagrams.constant(true));
        let mut narrowed = if parts.len() > 1 { self.reached_in(parts)?.and(target)? } else { target.clone() };
        for &part in parts {
            narrowed = narrowed.and(&last)?;
            let Some((depth, ring)) = rings(part).first_meeting(self, &narrowed)? else { return Ok(None) };
            depths.push((part, depth));
            last = ring;
        }
        let (mut state, mut events) = (self.start(work)?, Vec::new());
        work.pick(&last, &narrowed, &mut state)?;
        for (part, depth) in depths {
            events.extend(rings(part).way_back(self, depth, &mut state)?);
        }
        Ok(Some((state, events)))
    }

    /// A set whose reachable states are those from which `events` lead into `target`.
    pub fn ancestors(&self, work: &Work, target: &Bdd, events: &[EventId]) -> Bounded<Bdd> {
        let bearing = self.bearing_on(&work.support(target)?, events);
        if bearing.is_empty() {
            return Ok(target.clone());
        }
        // Among all states the diagram mostly stays as local as the target. Where it does not, the reachable ones tame it.
        let parts = self.parts_of(work, target)?;
        if parts.iter().all(|&part| self.parts[part].fence.valid()) {
            match work.diagrams.work(LOCAL_STEPS).closure(
                target,
                &self.relations(&bearing),
                Way::Backward,
                &work.diagrams.everything,
            ) {
                Err(Limit::States) => {}
                found => return found,
            }
        }
        work.closure(target, &self.relations(&bearing), Way::Backward, &self.reached_in(&parts)?)
    }

    /// The states, reachable or not, from which `events` lead into `target`.
    pub fn all_ancestors(&self, work: &Work, target: &Bdd, events: &[EventId]) -> Bounded<Bdd> {
        let bearing = self.bearing_on(&work.support(target)?, events);
        let fences = self.parts_of(work, target)?.into_iter().map(|part| self.parts[part].fence.clone());
        work.closure(target, &self.relations(&bearing), Way::Backward, &work.diagrams.all(fences)?)
    }

    /// Those of `events` that write one of `bits`, or a bit that another of them uses. No other helps to change `bits`.
    pub fn bearing_on(&self, bits: &[u32], events: &[EventId]) -> Vec<EventId> {
        let mut matters = vec![false; self.encoder.owners.len()];
        bits.iter().for_each(|&bit| matters[bit as usize] = true);
        let (mut chosen, mut others) = (Vec::new(), events.to_vec());
        loop {
            let known = chosen.len();
            let bears = |event: &mut EventId| self.relation(*event).written.iter().any(|&bit| matters[bit as usize]);
            chosen.extend(others.extract_if(.., bears));
            if chosen.len() == known {
                chosen.sort_unstable();
                return chosen;
            }
            chosen[known..]
                .iter()
                .flat_map(|&it| &self.relation(it).bits)
                .for_each(|&bit| matters[bit as usize] = true);
        }
    }

    /// Takes `events` in place, and says whether all are possible.
    pub fn advance(&self, work: &Work, state: &mut [bool], events: &[EventId]) -> Bounded<bool> {
        for &event in events {
            if work.step(state, &[self.relation(event)], Way::Forward, &work.diagrams.everything)?.is_none() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Leaves out each event, with all that then become impossible, if the rest still leads into `target`. Gives the end.
    fn trim(&self, work: &Work, start: &[bool], events: &mut Vec<EventId>, target: &Bdd) -> Bounded<Vec<bool>> {
        let (mut state, mut at) = (start.to_vec(), 0);
        while at < events.len() {
            if events.len() <= LONGEST_TRIMMED {
                let (mut end, mut rest) = (state.clone(), Vec::new());
                for &event in &events[at + 1..] {
                    rest.extend(self.advance(work, &mut end, &[event])?.then_some(event));
                }
                if work.contains(target, &end)? {
                    events.splice(at.., rest);
                    continue;
                }
            }
            self.advance(work, &mut state, &events[at..=at])?;
            at += 1;
        }
        Ok(state)
    }
}
