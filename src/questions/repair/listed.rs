//! The repair of a model, or of its independent pieces, state by state.

use std::sync::Arc;

use num_bigint::BigUint;

use super::naming::{add_blame, blame, parting, summary, wait};
use super::{LISTED_STATES, Task, Timings, confirmation, stopped};
use crate::engines::closed_loop::{Lockstep, Product};
use crate::engines::repair::{
    self, Ceiling, Choice, Goal, Narrowing, Permitted, Run, Table, choose, goals_of, keep_goals,
};
use crate::engines::safety::live_events;
use crate::formats::{Deployable, SupervisorBody};
use crate::model::{
    Automaton, AutomatonBuilder, Count, Deployed, Direction, EventId, Limit, Link, Model, Piece, Stage, State, StateId,
};
use crate::questions::failure::Failure;
use crate::questions::findings::{Repair, RepairOutcome, RepairedSupervisor, Transitions};
use crate::questions::options::Engine;
use crate::questions::verify::{allowed_in, laid_out};
use crate::search::Monitor;
use crate::semantics::Objective;

/// So many lost events are traced back. Each takes a search.
const MOST_BLAMED: usize = 32;
/// The transitions that may be looked at to spare slow responses.
const SPARING: usize = 20_000_000;

/// The repair of one piece, in the whole's numbers.
#[derive(Default)]
struct Mended {
    is_empty: bool,
    window: usize,
    acknowledged: Vec<EventId>,
    goals: Vec<EventId>,
    /// The states and transitions that are kept, in the ceiling, and permitted.
    sizes: [[usize; 2]; 3],
    /// In the piece's own numbers.
    supervisor: Option<Table>,
    /// The slow responses with which its ceiling is whole.
    timing: Option<Vec<EventId>>,
}

pub fn attempt(model: &Model, pieces: &[Piece], task: Task, found: &mut Repair) -> Result<Timings, Failure> {
    let link = laid_out(model, &task.options.link, task.slow)?;
    let mut mended = Vec::new();
    for piece in pieces {
        let objective = Objective::new(&piece.model, None, &allowed_in(&piece.model, &task.options.allow))?;
        mended.push(
            mend(piece, &objective, &piece.link(&link), task, found).map_err(|limit| stopped(limit, task.limits))?,
        );
    }
    let [kept, ceiling, closed_loop] = [0, 1, 2].map(|kind| transitions(mended.iter().map(|it| it.sizes[kind])));
    found.transitions = Some(Transitions { kept, ceiling, closed_loop });
    found.engine = if pieces.len() > 1 { Engine::Modular } else { Engine::Explicit };
    found.outcome = if mended.iter().any(|piece| piece.is_empty) {
        (found.events_lost, found.given_up) = (Vec::new(), Vec::new());
        found.blames.retain(|blame| blame.events.is_empty());
        RepairOutcome::Impossible
    } else if mended.iter().any(|piece| piece.supervisor.is_none()) {
        found.acknowledged = model.names(&mended.iter().flat_map(|it| it.acknowledged.clone()).collect::<Vec<_>>());
        RepairOutcome::Insufficient
    } else {
        deploy(model, pieces, &mended, task, found)?;
        if found.events_lost.is_empty() && found.given_up.is_empty() {
            RepairOutcome::Full
        } else {
            RepairOutcome::Partial
        }
    };
    let timing = mended.into_iter().map(|piece| piece.timing).collect::<Option<Vec<_>>>();
    found.timing_is_not_enough = task.explains && timing.is_none();
    let mut timing = timing.map(|own| own.concat());
    timing.iter_mut().for_each(|slow| slow.sort_unstable());
    Ok(Vec::from_iter(timing.filter(|slow| slow != task.slow)))
}

/// Those of the product of graphs with these states and transitions.
fn transitions(sizes: impl Iterator<Item = [usize; 2]>) -> Count {
    let (mut states, mut transitions) = (BigUint::from(1u8), BigUint::ZERO);
    for [own_states, own_transitions] in sizes {
        transitions = transitions * own_states + &states * own_transitions;
        states *= own_states;
    }
    Count(transitions)
}

/// Per event, whether it has a transition.
fn occurring(product: &Product, model: &Model) -> Vec<bool> {
    let mut occurs = vec![false; model.events.len()];
    product.transitions().for_each(|(_, event, _)| occurs[event.index()] = true);
    occurs
}

fn mend(piece: &Piece, objective: &Objective, link: &Link, task: Task, found: &mut Repair) -> Result<Mended, Limit> {
    let (model, limits, lockstep) = (&piece.model, task.limits, Lockstep::new(&piece.model));
    let in_whole = |events: &[EventId]| events.iter().map(|event| piece.events[event.index()]).collect::<Vec<_>>();
    limits.monitor.begin(Stage::Ceiling);
    let closed = Product::new(&lockstep, limits.budget(LISTED_STATES))?;
    let (live, in_closed_loop) = (live_events(&closed, model.events.len()), occurring(&closed, model));
    // The closed loop and the permitted one need not fit in memory together.
    drop(closed);
    let (permitted, goals) =
        (Permitted::new(model, &lockstep, objective, limits.budget(LISTED_STATES))?, goals_of(model, objective, &live));
    let is_permitted = occurring(&permitted, model);
    let forbidden = model.event_ids().filter(|event| in_closed_loop[event.index()] && !is_permitted[event.index()]);
    found.events_forbidden.extend(forbidden.map(|event| model.name(event).to_owned()));
    let mut given_up = Vec::new();
    let ceiling = keep_goals(&Ceiling::new(&permitted, &link.slow, &limits.monitor)?, &goals, |event, empty| {
        given_up.push((event, (task.explains && given_up.len() < MOST_BLAMED).then(|| empty.blame_start())));
    })?;
    let extent = ceiling.extent();
    let mut lost = ceiling.lost_in(&extent);
    let is_whole = !ceiling.is_empty() && lost.is_empty() && given_up.is_empty();
    let mut mended = Mended { is_empty: ceiling.is_empty(), ..Mended::default() };
    mended.sizes[1] = [extent.states, extent.transitions];
    mended.sizes[2] = [permitted.state_count(), permitted.transition_count()];
    found.given_up.extend(given_up.iter().map(|it| model.name(it.0).to_owned()));
    if task.explains {
        found.ill_posed = found.ill_posed.take().or_else(|| Some(blame(model, &permitted.ill_posed()?)));
        if ceiling.is_empty() {
            add_blame(&mut found.blames, model, None, &ceiling.blame_start());
        }
        for &event in lost.iter().take(MOST_BLAMED).filter(|_| !ceiling.is_empty()) {
            add_blame(&mut found.blames, model, Some(event), &ceiling.blame_loss(event));
        }
        for (event, chain) in given_up.iter().filter(|it| !lost.contains(&it.0)) {
            chain.iter().for_each(|chain| add_blame(&mut found.blames, model, Some(*event), chain));
        }
        let timing =
            if is_whole { Some(link.slow.clone()) } else { timing(&permitted, &goals, link, &limits.monitor)? };
        mended.timing = timing.map(|slow| in_whole(&slow));
    }
    if ceiling.is_empty() {
        return Ok(mended);
    }

    limits.monitor.begin(Stage::Repair);
    let choice = match task.choice {
        Choice::Listed(commands) => Choice::Listed(commands.iter().filter_map(|&it| piece.own_number(it)).collect()),
        other => other.clone(),
    };
    let chosen = choose(&ceiling, link, task.options.window, &choice, limits)?;
    if let Some(solution) = &chosen.solution {
        lost = ceiling.lost_in(&solution.kept);
        mended.sizes[0] = [solution.kept.states, solution.kept.transitions];
        mended.supervisor = Some(solution.supervisor());
    }
    found.events_lost.extend(model.names(&lost));
    found.may_be_spared |= chosen.may_be_spared;
    let kept_goals: Vec<EventId> =
        live.into_iter().filter(|&event| ceiling.goals.contains(&Goal::Event(event))).collect();
    Ok(Mended {
        window: chosen.window,
        acknowledged: in_whole(&chosen.acknowledged),
        goals: in_whole(&kept_goals),
        ..mended
    })
}

/// Few slow responses, beside those of `link`, with which the ceiling keeps every goal and every event.
fn timing(
    permitted: &Permitted,
    goals: &[Goal],
    link: &Link,
    monitor: &Monitor,
) -> Result<Option<Vec<EventId>>, Limit> {
    let is_whole = |slow: &[EventId]| -> Result<bool, Limit> {
        let ceiling = Ceiling::new(permitted, slow, monitor)?.with_goals(goals)?;
        Ok(!ceiling.is_empty() && ceiling.lost_in(&ceiling.extent()).is_empty())
    };
    let model = permitted.model;
    let mut slow: Vec<EventId> =
        model.event_ids().filter(|&event| model.direction(event) == Direction::Response).collect();
    if !is_whole(&slow)? {
        return Ok(None);
    }
    let trials = SPARING / permitted.transition_count().max(1);
    for response in slow.clone().into_iter().filter(|&response| !link.is_slow(response)).take(trials) {
        let fewer: Vec<EventId> = slow.iter().copied().filter(|&other| other != response).collect();
        if is_whole(&fewer)? {
            slow = fewer;
        }
    }
    Ok(Some(slow))
}

/// Joins the supervisors of the pieces, and confirms the result.
fn deploy(model: &Model, pieces: &[Piece], mended: &[Mended], task: Task, found: &mut Repair) -> Result<(), Failure> {
    let all = |of: fn(&Mended) -> &[EventId]| {
        let mut events: Vec<EventId> = mended.iter().flat_map(of).copied().collect();
        events.sort_unstable();
        events
    };
    let (acknowledged, goals) = (all(|piece| &piece.acknowledged), all(|piece| &piece.goals));
    let mut answers = model.possible_acknowledgements();
    answers.retain(|answer| acknowledged.binary_search(&answer.0).is_ok());
    found.acknowledged = model.names(&acknowledged);
    found.acknowledgements = answers.iter().map(|answer| answer.1.name.clone()).collect();
    found.window = mended.iter().map(|piece| piece.window).max().unwrap_or(1);

    let named = pieces.iter().zip(mended).enumerate().map(|(index, (piece, mended))| {
        let name = if pieces.len() == 1 { "repaired".to_owned() } else { format!("repaired{}", index + 1) };
        automaton(name, model, piece, mended, &acknowledged)
    });
    let automata: Vec<Arc<Automaton>> = named.collect();
    let deployed = Deployed::new(model, answers, automata.clone());
    let mut parts: Vec<_> = automata.iter().map(|automaton| summary(&deployed.model, automaton)).collect();
    found.supervisor = if parts.len() == 1 {
        parts.pop()
    } else {
        parts.iter_mut().zip(mended).for_each(|(part, mended)| part.window = Some(mended.window));
        let (states, transitions) =
            (parts.iter().map(|it| it.states).sum(), parts.iter().map(|it| it.transitions).sum());
        Some(RepairedSupervisor { states, transitions, parts, ..RepairedSupervisor::default() })
    };
    let (events, body) = (deployed.model.events.clone(), SupervisorBody::Automata(automata));
    found.deployable = Some(Deployable { possible: model.possible_events(), events, body });
    confirmation::confirm(&Model { deployed: Some(Box::new(deployed.clone())), ..model.clone() }, &goals, task, found)?;
    if task.explains {
        found.changes = repair::changes(model, &deployed).iter().map(|it| wait(&deployed.model, it)).collect();
        found.parting = parting(found, &deployed.model.events, &mut Run::new(&deployed));
    }
    Ok(())
}

/// It knows every event of its piece, so it blocks those that it has no transition for.
fn automaton(name: String, model: &Model, piece: &Piece, mended: &Mended, acknowledged: &[EventId]) -> Arc<Automaton> {
    let answer = |command: EventId| EventId::new(model.events.len() + acknowledged.partition_point(|&it| it < command));
    let in_whole = |message: EventId| match message.index().checked_sub(piece.events.len()) {
        Some(command) => answer(piece.events[command]),
        None => piece.events[message.index()],
    };
    let place = model.place();
    let mut builder = AutomatonBuilder::new(name, place.clone());
    piece.events.iter().for_each(|&event| builder.add_to_alphabet(event));
    mended.acknowledged.iter().for_each(|&command| builder.add_to_alphabet(answer(command)));
    for (number, edges) in mended.supervisor.iter().flatten().enumerate() {
        let from = builder.add_state(State::new(format!("s{number}"), place.line));
        edges.iter().for_each(|&(message, to)| builder.add_transition(from, in_whole(message), StateId::new(to)));
    }
    Arc::new(builder.finish_deterministic())
}
