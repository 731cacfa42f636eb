//! What only the states of a system can tell: how it starts, whether each of its steps is defined, and what supervisor
//! synthesis gives. All that is bad input about them is refused here, whichever engine is to follow.

use std::collections::BTreeSet;

use super::off_lockstep::{self, Failures};
use super::refusals::{self, Unfit};
use super::source::{Source, warned};
use super::starts;
use crate::design::{Expr, Exprs, VariableId};
use crate::engines::symbolic::{self, Bdd, BooleanFunction, Encoder, Problem, Size, Space};
use crate::model::{Count, EventId, InputError, Limit, Side, Stage, Stop, Warning};
use crate::search::Limits;
use crate::system::{Clause, Starts, Supervisor, System, View};

/// For each part of a synthesis that no decision waits for.
const ASIDE_STEPS: u64 = 1_000_000;

/// How far the closed loop is explored, or synthesised, where no refusal depends on that.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    None,
    /// So many steps for each of its parts.
    Steps(u64),
    Full,
}

/// What a system is examined for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Use {
    /// It gets its supervisor, and a dead end for each step that can fail once messages are delayed.
    Analysis,
    /// It gets its supervisor, and stays as the user wrote it.
    Writing,
    /// Only the size of its closed loop is wanted.
    Counting,
}

pub struct Examined {
    pub system: System,
    pub closed_loop: Option<ClosedLoop>,
}

pub struct ClosedLoop {
    pub size: Size,
    /// Only synthesis counts them.
    pub marked: Count,
    /// The states that listing them would have to visit.
    pub explored: Count,
}

/// The closed loop, with the initial states of each of its parts.
struct Solution {
    closed_loop: ClosedLoop,
    starts: Vec<Bdd>,
    supervisor: Option<Supervisor<Expr>>,
}

/// What the diagrams of a system say.
struct Found {
    closed_loop: Option<ClosedLoop>,
    supervisor: Option<Supervisor<Expr>>,
    /// Those of the system, the supervisor and the failures.
    exprs: Exprs,
    failures: Failures,
    starts: Starts,
    ruled_out: Option<(Vec<String>, Warning)>,
    overflows: Vec<Warning>,
    settled_by_invariants: BTreeSet<EventId>,
    unwatchable: Vec<(usize, InputError)>,
}

impl Source {
    /// A nondeterministic response is split in `self`, and the files are joined again.
    pub fn examine(&mut self, effort: Effort, wanted: Use, limits: &Limits) -> Result<Examined, InputError> {
        loop {
            let mut system = self.join(limits)?;
            let error = match examine(&mut system, effort, wanted, limits) {
                Ok(closed_loop) => return Ok(Examined { system, closed_loop }),
                Err(Unfit::Choices(choices)) => match choices.into_iter().try_for_each(|it| self.split(it.0, it.1)) {
                    Ok(()) => continue,
                    Err(error) => error,
                },
                Err(unfit) => unfit.into_error(&system),
            };
            return warned(system.outline.warnings, |_| Err(error)).map(|(examined, _)| examined);
        }
    }
}

impl Unfit {
    pub(super) fn into_error(self, system: &System) -> InputError {
        match self {
            Self::Input(error) => error,
            Self::Choices(mut choices) => choices.swap_remove(0).1,
            Self::Stopped(limit) => InputError::stopped(Stop { limit, stage: stage(system) }, Some(system.place())),
        }
    }
}

fn stage(system: &System) -> Stage {
    if system.outline.origin.synthesised { Stage::Synthesis } else { Stage::ClosedLoop }
}

/// Completes `system` with what its states show.
pub(super) fn examine(
    system: &mut System,
    effort: Effort,
    wanted: Use,
    limits: &Limits,
) -> Result<Option<ClosedLoop>, Unfit> {
    if !system.has_data && effort == Effort::None {
        return Ok(None);
    }
    system.encode();
    limits.monitor.begin(stage(system));
    let find =
        |encoder: &Encoder, order: Vec<VariableId>| Ok::<_, Unfit>((find(system, encoder, effort, wanted)?, order));
    let (found, order) = symbolic::with_diagrams(system, limits, find)?;
    (system.order, system.network.exprs) = (Some(order), found.exprs);
    (system.starts, system.settled_by_invariants) = (found.starts, found.settled_by_invariants);
    if let Some((example, warning)) = found.ruled_out {
        system.outline.start_ruled_out = example;
        system.outline.warnings.push(warning);
    }
    system.outline.warnings.extend(found.overflows);
    for (index, error) in found.unwatchable {
        (system.outline.requirements[index].watchers, system.rules[index]) = (Err(error.clone()), Err(error));
    }
    found.supervisor.into_iter().for_each(|supervisor| system.add_guards(supervisor));
    found.failures.iter().for_each(|(machine, faults)| system.add_dead_end(*machine, faults));
    Ok(found.closed_loop)
}

fn find(system: &System, encoder: &Encoder, effort: Effort, wanted: Use) -> Result<Found, Unfit> {
    let (plant, synthesises) = (system.side(Side::Plant), system.outline.origin.synthesised);
    let gaps = off_lockstep::Gaps::of(system, encoder, &plant)?;
    gaps.refuse_outcomes()?;

    let (view, marking) = if synthesises { system.problem() } else { (system.closed_loop(), Vec::new()) };
    let together = if synthesises { [&marking[..], &system.goals].concat() } else { Vec::new() };
    let mut space = Space::new(encoder, view, &together, u64::MAX)?;
    refusals::no_start(system, &space)?;
    let mut initial: Vec<Bdd> = space.parts.iter().map(|part| part.initial.clone()).collect();
    let is_undefined = |event| {
        let transition = space.transition(event);
        transition.ambiguous.satisfiable()
            || !synthesises && transition.faulty.satisfiable()
            || refusals::copies_may_be_torn(&plant, event)
    };
    // Synthesis state by state starts in one state, and keeps only the marking within reach.
    let needs_diagrams = synthesises && (!system.goals.is_empty() || starts::are_several(&space)?);
    let is_needed = needs_diagrams || gaps.has_choices() || space.events().any(is_undefined);
    let (effort, mut exprs) = (if is_needed { Effort::Full } else { effort }, system.network.exprs.clone());
    if let Effort::Steps(steps) = effort {
        space.steps = steps;
    }
    // With guards the system is whole, so that the kernel can replay what is found on its listed automata.
    let is_aside = effort == Effort::None && synthesises && wanted == Use::Analysis;
    let solution = match effort {
        Effort::None if is_aside => {
            space.steps = ASIDE_STEPS;
            // Synthesis state by state says more exactly why there is no supervisor, unless a step that fails is why.
            synthesise(system, &plant, (&space, &marking), wanted, &mut exprs).map_err(|unfit| match unfit {
                Unfit::Input(_) if gaps.is_empty() => Unfit::Stopped(Limit::States),
                unfit => unfit,
            })
        }
        Effort::None => Err(Unfit::Stopped(Limit::States)),
        Effort::Steps(_) | Effort::Full if synthesises => {
            synthesise(system, &plant, (&space, &marking), wanted, &mut exprs)
        }
        Effort::Steps(_) | Effort::Full => explore(system, &plant, &space),
    };
    let (mut closed_loop, mut supervisor) = (None, None);
    match solution {
        Ok(it) => {
            (closed_loop, initial, supervisor) = ((!is_aside).then_some(it.closed_loop), it.starts, it.supervisor)
        }
        Err(Unfit::Stopped(Limit::States)) if effort != Effort::Full => {}
        Err(unfit) => return Err(unfit),
    }

    let mut failures = Vec::new();
    if wanted != Use::Writing {
        failures = gaps.failures(&mut exprs)?;
    }
    if wanted == Use::Analysis && !system.tracks_the_plant() {
        failures.extend(off_lockstep::Gaps::of_the_controller(system, encoder)?.failures(&mut exprs)?);
    }
    let initial = encoder.diagrams.all(initial)?;
    Ok(Found {
        closed_loop,
        supervisor,
        exprs,
        failures,
        starts: starts::of(system, encoder, &initial)?,
        ruled_out: starts::ruled_out(system, &space, &initial)?,
        overflows: overflows(system, &plant, &space)?,
        settled_by_invariants: settled_by_invariants(encoder, &[&space.view, &plant])?,
        unwatchable: refusals::requirements_that_choose(system, encoder)?,
    })
}

fn explore(system: &System, plant: &View, closed: &Space) -> Result<Solution, Unfit> {
    refusals::undefined_steps(system, plant, closed, &closed.all_reached()?, true)?;
    let (size, starts) = (closed.size()?, closed.parts.iter().map(|part| part.initial.clone()).collect());
    let closed_loop = ClosedLoop { explored: size.states.clone(), size, marked: Count::default() };
    Ok(Solution { closed_loop, starts, supervisor: None })
}

fn synthesise(
    system: &System,
    plant: &View,
    (joint, marking): (&Space, &[Clause]),
    wanted: Use,
    exprs: &mut Exprs,
) -> Result<Solution, Unfit> {
    let (model, encoder) = (&system.outline, joint.encoder);
    let problem = Problem { model, plant, joint, marking, goals: &system.goals, steps: joint.steps };
    let solved = problem.solve()?;
    let explored: Vec<Bdd> = solved.iter().map(|part| part.explored.clone()).collect();
    refusals::undefined_steps(system, plant, joint, &explored, false)?;
    if let Some(part) = solved.iter().position(|part| !part.kept.satisfiable()) {
        return Err(refusals::no_supervisor(system, &problem, part)?.into());
    }
    let mut supervisor = None;
    if wanted != Use::Counting {
        let guards = problem.supervisor(&solved, &Space::new(encoder, system.closed_loop(), &[], 0)?)?;
        supervisor = Some(symbolic::expressions(encoder, &guards, exprs)?);
    }
    let (size, marked) = problem.size(&solved)?;
    let closed_loop = ClosedLoop { size, marked, explored: joint.count(&explored)? };
    Ok(Solution { closed_loop, starts: problem.starts(&solved)?, supervisor })
}

/// A warning for each edge of a supervisor that only a range may hold back in the `closed` loop.
fn overflows(system: &System, plant: &View, closed: &Space) -> Result<Vec<Warning>, Limit> {
    let (encoder, mut warnings) = (closed.encoder, Vec::new());
    let work = encoder.diagrams.work(ASIDE_STEPS);
    for overflow in system.overflows.iter().filter(|it| closed.view.events.contains_key(&it.event)) {
        let states = encoder.holds(overflow.states)?.and(&encoder.transition(plant, overflow.event)?.enabled)?;
        if states.satisfiable() && closed.reaches(&work, &states) != Ok(false) {
            warnings.push(overflow.warning(system));
        }
    }
    warnings.dedup();
    Ok(warnings)
}

/// The events that would have two targets somewhere, if it were not for the invariants.
fn settled_by_invariants(encoder: &Encoder, views: &[&View]) -> Result<BTreeSet<EventId>, Limit> {
    let mut settled = BTreeSet::new();
    for view in views {
        for (&event, parties) in view.events.iter().filter(|(_, parties)| parties.iter().any(|it| it.may_choose)) {
            let bare = View { events: [(event, parties.clone())].into(), ..View::default() };
            if view.invariants_at(event).next().is_some() && encoder.transition(&bare, event)?.ambiguous.satisfiable() {
                settled.insert(event);
            }
        }
    }
    Ok(settled)
}
