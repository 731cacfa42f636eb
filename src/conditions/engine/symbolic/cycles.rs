//! Cycles that stay in one direction. The closed loop has one just when one of its parts has.

use indexmap::IndexMap;

use super::patterns::Scan;
use crate::conditions::engine::outcome::{Fault, Flaw};
use crate::conditions::engine::questions::Cycles;
use crate::engines::symbolic::{Bdd, BooleanFunction, Bounded, Way, without};
use crate::model::{Direction, EventId, Limit};

/// The initial states of one part that are tried one by one.
const MOST_STARTS: usize = 256;

impl Scan<'_> {
    pub(super) fn cycle(&self, cycles: Cycles, direction: Direction) -> Bounded<Option<Fault>> {
        let mut open = Ok(None);
        for (index, part) in self.space.parts.iter().enumerate() {
            let events =
                part.events.iter().copied().filter(|&event| self.model.direction(event) == direction).collect();
            let found = match cycles {
                Cycles::ThroughStart => self.cycle_through_start(index, events),
                Cycles::Anywhere => self.cycle_anywhere(index, events),
            };
            match found {
                Ok(Some(_)) => return found,
                Ok(None) => {}
                Err(_) => open = found,
            }
        }
        open
    }

    fn cycle_through_start(&self, part: usize, events: Vec<EventId>) -> Bounded<Option<Fault>> {
        let Self { space, work, .. } = self;
        let (relations, reached) = (space.relations(&events), space.reached(part)?);
        let (mut starts, mut state) = (space.parts[part].initial.clone(), space.start(work)?);
        for _ in 0..MOST_STARTS {
            let leaving = work.diagrams.any(events.iter().map(|&event| space.enabled(event).clone()))?;
            if !work.pick(&starts, &leaving, &mut state)? {
                return Ok(None);
            }
            let start = work.singleton(&state, &space.parts[part].bits)?;
            let returning = work.closure(&start, &relations, Way::Backward, reached)?;
            let mut next = state.clone();
            if let Some(first) = work.step(&mut next, &relations, Way::Forward, &returning)? {
                let cycle = [vec![events[first]], space.path(work, &mut next, &events, &start)?].concat();
                let fault = Fault::new(Flaw::Cycle, Vec::new(), cycle);
                return Ok(Some(Fault { start: space.encoder.valuation(&state), ..fault }));
            }
            starts = without(&starts, &start)?;
        }
        Err(Limit::States)
    }

    /// Tries each event in turn. One that cannot recur is of no use to the later ones.
    fn cycle_anywhere(&self, part: usize, mut events: Vec<EventId>) -> Bounded<Option<Fault>> {
        let Self { space, work, .. } = self;
        let reached = space.reached(part)?;
        while let Some(&event) = events.first() {
            let bearing = space.bearing_on(&space.relation(event).bits, &events);
            let mut recurring = reached.and(space.enabled(event))?;
            while recurring.satisfiable() {
                let leading = work.closure(&recurring, &space.relations(&bearing), Way::Backward, reached)?;
                let still = work.image(&leading, space.relation(event), Way::Backward, &recurring)?;
                if still == recurring {
                    return self.lasso(event, &bearing, &recurring).map(Some);
                }
                recurring = still;
            }
            events.remove(0);
        }
        Ok(None)
    }

    /// From each state of `recurring`, `event` and then some of `others` lead to another, so one comes round again.
    fn lasso(&self, event: EventId, others: &[EventId], recurring: &Bdd) -> Bounded<Fault> {
        let Self { space, work, .. } = self;
        let trace = space.trace(work, recurring)?.expect("the states are reachable");
        let (mut state, mut path, mut seen) = (trace.end, trace.events, IndexMap::new());
        while !seen.contains_key(&state) {
            seen.insert(state.clone(), path.len());
            space.advance(work, &mut state, &[event])?;
            path.push(event);
            path.extend(space.path(work, &mut state, others, recurring)?);
        }
        let cycle = path.split_off(seen[&state]);
        Ok(Fault { start: trace.start, shortest: path.is_empty(), ..Fault::new(Flaw::Cycle, path, cycle) })
    }
}
