//! The closed loop of a system, its two sides, and the components of its plant.

use super::diagrams::{Bdd, BooleanFunction, Bounded, Relation, Way, Work, without};
use super::encoder::Encoder;
use super::space::{Space, Trace};
use crate::design::{MachineId, VariableId};
use crate::model::{Count, EventId, Side};
use crate::semantics::{Runner, Running, Stepper};
use crate::system::{System, View};

/// The steps that exploring a side or a component on its own may take. It may be far larger than the closed loop.
const STEPS_ALONE: u64 = 5_000_000;
/// For the live events, which decide no verdict.
const LIVE_STEPS: u64 = 3_000_000;
/// Past so many components of one part, as where fixed parameters make thousands, each event is asked for itself.
const COMPONENTS_VISITED: usize = 8;

pub struct Spaces<'a> {
    pub system: &'a System,
    pub closed: Space<'a>,
    plant: Space<'a>,
    /// `None` where it is the closed loop.
    supervisor: Option<Space<'a>>,
    /// Those of the plant, each with the machine that it is named after, where they were asked for and can be had.
    pub components: Option<Vec<(Option<MachineId>, Space<'a>)>>,
    /// The variables whose value is not the same in all initial states.
    pub open: Vec<VariableId>,
}

impl<'a> Spaces<'a> {
    /// Exploring one part of the closed loop may take so many `steps`.
    pub fn new(system: &'a System, encoder: &'a Encoder<'a>, steps: u64) -> Bounded<Self> {
        let (closed, [supervisor, plant]) = (system.closed_loop(), Side::BOTH.map(|side| system.side(side)));
        let alone = |view| Space::new(encoder, view, &[], STEPS_ALONE);
        let supervisor = (!supervisor.is_same(&closed)).then(|| alone(supervisor)).transpose()?;
        let closed = Space::new(encoder, closed, &[], steps)?;
        let open = closed.open_at_start(&encoder.diagrams.unmetered())?;
        Ok(Self { system, closed, plant: alone(plant)?, supervisor, components: None, open })
    }

    pub fn side(&self, side: Side) -> &Space<'a> {
        match side {
            Side::Plant => &self.plant,
            Side::Supervisor => self.supervisor.as_ref().unwrap_or(&self.closed),
        }
    }

    /// The side alone without the starts that the controller rules out, if there are any.
    pub fn started_as_the_loop(&self, side: Side) -> Bounded<Option<Space<'a>>> {
        if self.system.outline.start_ruled_out.is_empty() {
            return Ok(None);
        }
        let (mut view, closed) = (self.side(side).view.clone(), &self.closed.view);
        view.initial.extend(closed.initial.iter().chain(&closed.invariants).cloned());
        view.variables.extend(&closed.variables);
        Space::new(self.closed.encoder, view, &[], STEPS_ALONE).map(Some)
    }

    pub fn with_components(self) -> Self {
        let space = |(owner, view)| Some((owner, Space::new(self.closed.encoder, view, &[], STEPS_ALONE).ok()?));
        let components = self.system.plant_components().into_iter().map(space).collect();
        Self { components, ..self }
    }

    pub fn runner<'s>(&'s self, stepper: &'s Stepper<'s>, view: &'s View, start: &[i64]) -> Runner<'s> {
        Runner { system: self.system, stepper, view, start: start.to_vec() }
    }

    pub fn running<'s>(&'s self, stepper: &'s Stepper<'s>, start: &[i64]) -> Running<'s> {
        let [supervisor, plant] = Side::BOTH.map(|side| self.runner(stepper, &self.side(side).view, start));
        Running { plant, supervisor, rules: &[], marking: &[], open: &self.open }
    }

    pub fn can_move(&self) -> Bounded<bool> {
        let (closed, work) = (&self.closed, self.closed.encoder.diagrams.unmetered());
        for event in closed.events() {
            if work.meets(&closed.parts[closed.part_of_event(event)].initial, closed.enabled(event))? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// How many states of the closed loop have no event, and a way to one.
    pub fn deadlocks(&self) -> Bounded<(Count, Option<Trace>)> {
        let (closed, diagrams) = (&self.closed, &self.closed.encoder.diagrams);
        let mut stuck: Vec<Bdd> = closed.all_reached()?;
        for (part, stuck) in closed.parts.iter().zip(&mut stuck) {
            for &event in &part.events {
                diagrams.proceed()?;
                *stuck = without(stuck, closed.enabled(event))?;
            }
            if !stuck.satisfiable() {
                return Ok((Count::default(), None));
            }
        }
        Ok((closed.count(&stuck)?, closed.trace(&diagrams.unmetered(), &diagrams.all(stuck)?).unwrap_or_default()))
    }

    /// The events that can still happen from every state of the closed loop.
    pub fn live_events(&self) -> Bounded<Vec<EventId>> {
        self.live_events_within(LIVE_STEPS)
    }

    pub fn live_events_within(&self, steps: u64) -> Bounded<Vec<EventId>> {
        let (closed, work, mut live) = (&self.closed, self.closed.encoder.diagrams.work(steps), Vec::new());
        for (index, part) in closed.parts.iter().enumerate() {
            let (reached, relations) = (closed.reached(index)?, closed.relations(&part.events));
            let (mut events, mut rest, mut state) = (part.events.clone(), reached.clone(), closed.start(&work)?);
            // Each round finds a bottom component in `rest`, and takes away all that leads there.
            let mut seeds = part.initial.clone();
            for round in 0.. {
                if events.is_empty() || !work.pick(&rest, &seeds, &mut state)? {
                    break;
                }
                if round == COMPONENTS_VISITED {
                    events = self.within_reach_of_all(&work, reached, &relations, events)?;
                    break;
                }
                let pivot = work.singleton(&state, &part.bits)?;
                let ahead = if pivot == part.initial {
                    reached.clone()
                } else {
                    work.closure(&pivot, &relations, Way::Forward, &rest)?
                };
                let behind = work.closure(&pivot, &relations, Way::Backward, &rest)?;
                (seeds, rest) = (without(&ahead, &behind)?, without(&rest, &behind)?);
                if !seeds.satisfiable() {
                    seeds = rest.clone();
                    events = self.occurring_in(&work, &ahead, events)?;
                }
            }
            live.extend(events);
        }
        live.sort_unstable();
        Ok(live)
    }

    fn occurring_in(&self, work: &Work, states: &Bdd, events: Vec<EventId>) -> Bounded<Vec<EventId>> {
        let mut occurring = Vec::new();
        for event in events {
            if work.meets(states, self.closed.enabled(event))? {
                occurring.push(event);
            }
        }
        Ok(occurring)
    }

    /// The `events` to which `relations` lead from all of `reached`.
    fn within_reach_of_all(
        &self,
        work: &Work,
        reached: &Bdd,
        relations: &[&Relation],
        mut events: Vec<EventId>,
    ) -> Bounded<Vec<EventId>> {
        let mut live = Vec::new();
        while let Some(event) = events.pop() {
            let coreachable = work.closure(self.closed.enabled(event), relations, Way::Backward, reached)?;
            if coreachable == *reached {
                live.push(event);
            } else {
                // No step leaves these states, so an event that they lack is not live either.
                events = self.occurring_in(work, &without(reached, &coreachable)?, events)?;
            }
        }
        Ok(live)
    }
}
