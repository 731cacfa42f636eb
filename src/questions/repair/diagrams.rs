//! The repair of a model that is too large to list: its ceiling, with every command acknowledged at window 1.

use std::collections::BTreeSet;

use super::naming::{add_blame, parting};
use super::{Task, Timings, confirmation, stopped};
use crate::design::{Expr, Exprs};
use crate::engines::repair::symbolic::{Ceiling, Guarded, Permitted, confirm};
use crate::engines::repair::{Goal, Narrowing, goals_of, keep_goals};
use crate::engines::symbolic::{self, Bounded, Size, Spaces};
use crate::formats::{Deployable, SupervisorBody};
use crate::model::{Direction, EventId, Stage};
use crate::questions::failure::Failure;
use crate::questions::findings::{Blame, BlockerKind, Repair, RepairOutcome, RepairedSupervisor, Transitions};
use crate::questions::options::Engine;
use crate::questions::verify::one_queue_each_way;
use crate::semantics::{Objective, Stepper};
use crate::system::{Supervisor, System, Valuation};

/// So many races, and so many forbidden responses, get a trace.
const MOST_BLAMED: usize = 6;

/// A ceiling that is not empty, outside the diagrams.
struct Guards {
    /// Those of the system, and the guards.
    exprs: Exprs,
    guards: Vec<(EventId, Expr)>,
    stricter: Vec<EventId>,
    goals: Vec<Goal>,
    size: Size,
    /// If there is only one.
    start: Option<Valuation>,
}

pub fn attempt(system: &System, task: Task, found: &mut Repair) -> Result<Timings, Failure> {
    let (model, limits) = (&system.outline, task.limits);
    let objective = Objective::new(model, None, &task.options.allow)?;
    let (watched, closed) = (system.watched(&objective.rules(system)), system.closed_loop());
    (found.engine, found.window, found.outcome) = (Engine::Symbolic, 1, RepairOutcome::Impossible);
    limits.monitor.begin(Stage::Ceiling);
    let (guards, timings, order) = symbolic::with_diagrams(system, limits, |encoder, order| {
        let stop = |limit| stopped(limit, limits);
        let spaces = Spaces::new(system, encoder, u64::MAX).map_err(stop)?;
        let live = spaces.live_events_within(u64::MAX).map_err(stop)?;
        let permitted = Permitted::new(system, &watched, &closed, encoder).map_err(stop)?;
        found.events_forbidden = model.names(&permitted.forbidden_events(&spaces.closed).map_err(stop)?);
        let guards = ceiling(&permitted, &goals_of(model, &objective, &live), task, found).map_err(stop)?;
        let is_whole = guards.is_some() && found.events_lost.is_empty() && found.given_up.is_empty();
        let timings =
            if task.explains && !is_whole { explain(&permitted, task, found).map_err(stop)? } else { Vec::new() };
        Ok::<_, Failure>((guards, timings, order))
    })?;
    let Some(Guards { exprs, guards, stricter, goals, size, start }) = guards else { return Ok(timings) };

    let mut system = system.clone();
    (system.network.exprs, system.order) = (exprs, Some(order));
    limits.monitor.begin(Stage::Confirmation);
    let confirmed = symbolic::with_diagrams(&system, limits, |encoder, _| {
        let permitted = Permitted::new(&system, &watched, &closed, encoder);
        permitted.and_then(|it| confirm(&it, &guards, task.slow, &goals)).map_err(|limit| stopped(limit, limits))
    })?;
    if confirmed != Ok(size) {
        return Err(Failure::Internal(format!("the guards of the repair do not give its ceiling: {confirmed:?}")));
    }

    let is_full = found.events_lost.is_empty() && found.given_up.is_empty();
    found.outcome = if is_full { RepairOutcome::Full } else { RepairOutcome::Partial };
    let mut answers = model.possible_acknowledgements();
    answers.retain(|answer| guards.binary_search_by_key(&answer.0, |guard| guard.0).is_ok());
    found.acknowledged = answers.iter().map(|answer| model.name(answer.0).to_owned()).collect();
    found.acknowledgements = answers.iter().map(|answer| answer.1.name.clone()).collect();
    found.supervisor = Some(RepairedSupervisor { stricter: Some(model.names(&stricter)), ..Default::default() });
    let events: Vec<_> = model.events.iter().cloned().chain(answers.into_iter().map(|answer| answer.1)).collect();
    let (stepper, view, is_open) = (Stepper::new(&system.network), &watched.kept, start.is_none());
    let mut supervisor = Guarded { stepper, view, guards: &guards, model, state: start, on_its_way: None };
    confirmation::state_link(one_queue_each_way(), task.options, found);
    found.parting = parting(found, &events, &mut supervisor);
    found.parting.iter_mut().for_each(|parting| parting.at_the_latest = is_open);
    let body = SupervisorBody::Guards(Box::new(system.acknowledged(view, &guards)?));
    found.deployable = Some(Deployable { possible: model.possible_events(), events, body });
    Ok(timings)
}

fn ceiling(permitted: &Permitted, goals: &[Goal], task: Task, found: &mut Repair) -> Bounded<Option<Guards>> {
    let (Permitted { system, space, work, .. }, model) = (permitted, &permitted.system.outline);
    let mut given_up = Vec::new();
    let ceiling = keep_goals(&Ceiling::new(permitted, task.slow)?, goals, |event, _| given_up.push(event))?;
    let enabled = ceiling.enabled()?;
    let size = ceiling.size(&enabled)?;
    let (kept, closed_loop) = (size.transitions.clone(), space.size()?.transitions);
    found.transitions = Some(Transitions { ceiling: kept.clone(), kept, closed_loop });
    if ceiling.is_empty() {
        return Ok(None);
    }
    found.given_up = model.names(&given_up);
    let (mut guards, mut stricter) = (Vec::new(), Vec::new());
    for event in space.events() {
        match enabled.get(&event) {
            None if space.reaches(work, space.enabled(event))? => found.events_lost.push(model.name(event).to_owned()),
            Some(states) if model.direction(event) == Direction::Command => {
                let guard = ceiling.short_guard(event, states)?;
                stricter.extend((guard != *space.enabled(event)).then_some(event));
                guards.push((event, guard));
            }
            _ => {}
        }
    }
    let (mut exprs, always) = (system.network.exprs.clone(), work.diagrams.everything.clone());
    let supervisor = Supervisor { guards, start: always.clone(), invariant: always };
    let guards = symbolic::expressions(space.encoder, &supervisor, &mut exprs)?.guards;
    let (mut starts, is_only) = space.starts(1)?;
    Ok(Some(Guards { exprs, guards, stricter, goals: ceiling.goals, size, start: starts.pop().filter(|_| is_only) }))
}

fn explain(permitted: &Permitted, task: Task, found: &mut Repair) -> Bounded<Timings> {
    let model = &permitted.system.outline;
    for chain in permitted.blame_responses(MOST_BLAMED)? {
        add_blame(&mut found.blames, model, None, &chain);
    }
    let is_refused = |it: &&Blame| it.obstacle.as_ref().is_some_and(|it| it.kind == BlockerKind::Supervisor);
    found.ill_posed = found.blames.iter().find(is_refused).cloned();
    let mut races = permitted.races(task.slow)?;
    let racing: BTreeSet<EventId> = races.iter().map(|race| race.response).chain(task.slow.iter().copied()).collect();
    races.sort_by_key(|race| !found.events_lost.iter().any(|lost| lost == model.name(race.command)));
    for race in races.iter().take(MOST_BLAMED) {
        permitted.blame_race(race)?.iter().for_each(|chain| add_blame(&mut found.blames, model, None, chain));
    }
    let mut timings = vec![Vec::from_iter(racing), permitted.events(Direction::Response)];
    timings.retain(|slow| slow != task.slow);
    timings.dedup();
    Ok(timings)
}
