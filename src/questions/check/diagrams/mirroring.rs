//! Under M1, a tracking controller can only do less than a bare copy of the plant, its mirror. So each independent piece
//! of the plant is listed and decided against its own mirror. If all pass, so does the loop (`docs/symbolic.md`). A
//! piece that fails suggests a run, for which the diagrams seek the supervisor's consent.

use std::collections::BTreeSet;
use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use rayon::prelude::*;

use crate::conditions::Symbolic;
use crate::engines::buffered::Counterexample;
use crate::engines::closed_loop::Lockstep;
use crate::engines::symbolic::{BooleanFunction, Bounded, Way};
use crate::model::{
    Action, Automaton, AutomatonBuilder, Direction, EventId, Method, Part, Require, Side, State, StateId, Step,
};
use crate::questions::failure::Failure;
use crate::questions::ladder::{Decision, Ladder};
use crate::questions::screening::{Screening, Synchronous};
use crate::questions::{CheckOptions, Engine};
use crate::search::Limits;
use crate::semantics::{Stepper, Successor};
use crate::system::Valuation;

/// The most states and initial states of a piece.
const MOST_STATES: usize = 3_000;
const MOST_STARTS: usize = 16;
/// For the supervisor's consent to one run.
const STEPS: u64 = 20_000_000;

/// Parts of the plant that share no variable and no channel with the rest, from one of their initial states.
pub struct Piece {
    /// Sorted.
    events: Vec<EventId>,
    parts: BTreeSet<usize>,
    start: Vec<bool>,
    /// `None` where it is too large, or has an undefined step.
    automaton: Option<Arc<Automaton>>,
}

#[derive(Default)]
pub struct Mirrored {
    pub is_proved: bool,
    pub states: usize,
    /// The pieces that fail, each with its run in the events of the whole.
    pub leads: Vec<(Piece, Counterexample)>,
}

pub fn mirror(engine: Symbolic, options: &CheckOptions, limits: &Limits) -> Result<Mirrored, Failure> {
    let (model, link) = (&engine.spaces.system.outline, engine.link);
    let Ok(pieces) = pieces(engine) else { return Ok(Mirrored::default()) };
    let parts: Vec<Option<Part>> = pieces
        .iter()
        .map(|piece| piece.automaton.as_ref().map(|it| Part::mirror(model, link, [it].into_iter())))
        .collect();
    // A plant has many devices of few kinds.
    let kind = |part: &Part| {
        let transitions: Vec<_> = part.model.plant.components()[0].transitions().collect();
        let event = |event| (part.model.direction(event) == Direction::Command, part.link.channel_of(event));
        (transitions, part.model.event_ids().map(event).collect::<Vec<_>>())
    };
    let (mut kinds, mut kind_of) = (IndexMap::new(), Vec::new());
    for part in &parts {
        kind_of.push(part.as_ref().map(|part| kinds.insert_full(kind(part), part).0));
    }
    let kinds: Vec<&Part> = kinds.into_values().collect();
    let decisions: Vec<_> = kinds.par_iter().map(|part| decide(part, options, limits)).collect();
    let decisions = decisions.into_iter().collect::<Result<Vec<_>, _>>()?;

    let states = decisions.iter().flat_map(|decision| &decision.searches).map(|search| search.states).sum();
    let mut mirrored = Mirrored { is_proved: true, states, leads: Vec::new() };
    for ((piece, part), kind) in pieces.into_iter().zip(&parts).zip(kind_of) {
        let decision = kind.map(|kind| &decisions[kind]);
        mirrored.is_proved &= decision.is_some_and(Decision::is_proved);
        if let (Some(part), Some(found)) = (part, decision.and_then(|decision| decision.violation.as_ref())) {
            let steps = found.steps.iter().map(|&step| Step { event: part.in_whole(step.event), ..step }).collect();
            let starving = found.starving.map(|event| part.in_whole(event));
            mirrored.leads.push((piece, Counterexample { steps, starving, ..found.clone() }));
        }
    }
    mirrored.leads.sort_by_key(|lead| lead.1.steps.len());
    Ok(mirrored)
}

fn decide(part: &Part, options: &CheckOptions, limits: &Limits) -> Result<Decision, Failure> {
    let options = CheckOptions { method: Method::M1, require: Require::Bisimilar, ..options.clone() };
    let lockstep = Lockstep::new(&part.model);
    let synchronous = Synchronous::new(&part.model, &lockstep, Engine::Explicit, limits);
    let screening = Screening::new(&synchronous, &part.link, &options);
    Ladder::new(&screening, &options).for_a_piece().aside(options.method, options.require).decide()
}

fn pieces(engine: Symbolic) -> Bounded<Vec<Piece>> {
    let (system, plant) = (engine.spaces.system, engine.spaces.side(Side::Plant));
    let (work, stepper, mut pieces) = (plant.encoder.diagrams.unmetered(), Stepper::new(&system.network), Vec::new());
    let on_channel =
        |channel: &crate::model::Channel| channel.events.iter().map(|&it| plant.part_of_event(it)).collect();
    for parts in plant.joined(engine.link.channels.iter().map(on_channel).collect()) {
        let events = BTreeSet::from_iter(parts.iter().flat_map(|&part| &plant.parts[part].events).copied());
        let (starts, are_all) = plant.starts_in(&parts, MOST_STARTS)?;
        for start in starts.into_iter().filter(|_| !events.is_empty()) {
            work.diagrams.proceed()?;
            let (mut found, place) = (IndexSet::from([plant.encoder.valuation(&start)]), system.place());
            let mut builder = AutomatonBuilder::new("", place.clone());
            events.iter().for_each(|&event| builder.add_to_alphabet(event));
            while let Some(state) =
                found.get_index(builder.states().len()).filter(|_| found.len() <= MOST_STATES).cloned()
            {
                let from = builder.add_state(State::new("", place.line));
                for &event in &events {
                    if let Successor::Next(next) = stepper.successor(&plant.view, &state, event) {
                        builder.add_transition(from, event, StateId::new(found.insert_full(next).0));
                    }
                }
            }
            let is_whole = !stepper.take_doubt() && are_all && found.len() <= MOST_STATES;
            let automaton = is_whole.then(|| Arc::new(builder.finish_deterministic()));
            pieces.push(Piece { events: events.iter().copied().collect(), parts: parts.clone(), start, automaton });
        }
    }
    Ok(pieces)
}

impl Piece {
    /// The run of `found`, with those events of the other pieces that the supervisor needs for its own steps, if there
    /// are such. They pass one at a time.
    pub fn consented(&self, engine: Symbolic, found: &Counterexample) -> Bounded<Option<(Valuation, Vec<Step>)>> {
        let (model, closed, plant) =
            (&engine.spaces.system.outline, &engine.spaces.closed, engine.spaces.side(Side::Plant));
        let work = closed.encoder.diagrams.work(STEPS);
        let others: Vec<EventId> = closed.events().filter(|event| self.events.binary_search(event).is_err()).collect();
        let visible: Vec<EventId> =
            found.steps.iter().filter(|step| step.side == Side::Supervisor).map(|it| it.event).collect();
        // Before each visible step, the states in which it and all later ones can be taken.
        let (mut ready, mut able) = (Vec::new(), work.diagrams.everything.clone());
        for &event in visible.iter().rev() {
            let states = work.before(closed.relation(event), &able)?;
            able = closed.ancestors(&work, &states, &others)?;
            ready.push(states);
        }
        let bits: BTreeSet<u32> = self.parts.iter().flat_map(|&part| &plant.parts[part].bits).copied().collect();
        let starts = able.and(&work.singleton(&self.start, &Vec::from_iter(bits))?)?;
        let Some(trace) = closed.trace_at_start(&work, &starts)? else { return Ok(None) };
        let (mut state, mut steps) = (trace.end, Vec::new());
        for &step in &found.steps {
            if let Some(states) = ready.pop_if(|_| step.side == Side::Supervisor) {
                for event in closed.path(&work, &mut state, &others, &states)? {
                    steps
                        .extend([Action::Send, Action::Receive].map(|it| Step::new(event, model.direction(event), it)));
                }
                work.step(&mut state, &[closed.relation(step.event)], Way::Forward, &work.diagrams.everything)?;
            }
            steps.push(step);
        }
        Ok(Some((trace.start, steps)))
    }

    pub fn events(&self) -> &[EventId] {
        &self.events
    }
}
