//! `verify`: whether the plant keeps its requirements and keeps running over the link, and what would make it so.
//!
//! This file sets up the engine that the model suits, and asks the other where that is cheaper or the verdict stays
//! open. `driver` puts the questions to them, and `outcome` makes the findings.

mod diagrams;
mod driver;
#[cfg(feature = "cli")]
mod hindrance;
mod judgement;
mod links;
mod listed;
mod options;
mod outcome;
mod parts;
mod pieces;
mod question;
mod remedies;
mod replay;
mod side_question;
mod sum;

use diagrams::Judge;
use driver::{Driver, Whole};
#[cfg(feature = "cli")]
pub use hindrance::hindrance;
use judgement::Judgement;
use listed::Verifier;
pub(super) use options::{covers, refuse_other_links, refuse_unseen_goal, slow_responses};
use outcome::Setting;
pub(super) use pieces::{Inquiry, allowed_in};
use question::Question;
pub(super) use question::{Aim, laid_out, one_queue_each_way};
pub(super) use side_question::{note_on_automata, note_on_diagrams};

use super::choice_of_engine::{FALLBACK_STEPS, stopped, with_spaces};
use super::evidence;
use super::failure::Failure;
use super::findings::{LoopSize, Safety, Verification};
use super::options::{Engine, VerifyOptions};
use super::screening::Synchronous;
use crate::assembly::Loaded;
use crate::engines::closed_loop::{ClosedLoop, Lockstep};
use crate::model::{Deployed, Direction, Doubt, InputError, Link, Model, check_bound};
use crate::search::{Limits, on_the_pool};
use crate::semantics::Objective;
use crate::system::System;

/// Decides whether the plant of `model` keeps its requirements over the link. This is `desync verify`.
pub fn verify(model: &Loaded, options: &VerifyOptions, limits: &Limits) -> Result<Verification, Failure> {
    refuse_other_links("verify", &options.link)?;
    check_bound(options.max_bound)?;
    let model = &*model.for_safety(limits)?;
    let has_goal = refuse_unseen_goal(model.outline(), &options.allow).is_err();
    let is_deployed = model.outline().deployed.is_some();
    if options.engine.is_symbolic_for(model) || options.engine == Engine::Auto && has_goal && !is_deployed {
        return on_diagrams(&model.system(), options, limits);
    }
    let automata = model.automata(limits)?;
    refuse_unseen_goal(automata, &options.allow)?;
    on_the_pool(|| {
        let lockstep = Lockstep::new(automata);
        let synchronous = Synchronous::new(automata, &lockstep, options.engine, limits);
        on_automata(&synchronous, automata.deployed.as_deref(), Some(model), options)
    })
}

fn on_diagrams(system: &System, options: &VerifyOptions, limits: &Limits) -> Result<Verification, Failure> {
    let model = &system.outline;
    if model.deployed.is_some() {
        return Err(InputError::new("the symbolic engine does not take --deploy", "leave out --engine").into());
    }
    let mut objective = Objective::new(model, None, &options.allow)?;
    let link = link_of(model, &objective, options)?;
    with_spaces(system, u64::MAX, limits, |spaces| {
        if !spaces.can_move().map_err(|limit| stopped(system, limit))? {
            return Err(cannot_move(model).into());
        }
        let size = spaces.closed.size();
        objective.live = spaces.live_events().ok();
        let live_events = objective.live.as_ref().map(Vec::len);
        let judge = Judge::new(&spaces, &objective, limits).map_err(|limit| stopped(system, limit))?;
        let driver = Driver::new(Whole::Diagrams(&judge), Some(model), options);
        let setting = Setting {
            engine: Engine::Symbolic,
            closed_loop: size.ok().map(|size| LoopSize {
                states: size.states,
                transitions: size.transitions,
                live_events,
            }),
            model: evidence::system_summary(system),
            warnings: model.warnings.clone(),
            system: Some(system),
        };
        driver.findings(driver.judge(&link, Aim::Report)?, &link, setting, options)
    })
}

/// What the diagrams say, within a budget, about a loop that was listed.
fn second_opinion(
    loaded: &Loaded,
    link: &Link,
    options: &VerifyOptions,
    limits: &Limits,
) -> Result<Judgement, Failure> {
    let system = loaded.system();
    let objective = Objective::new(&system.outline, None, &options.allow)?;
    let answer = with_spaces(&system, FALLBACK_STEPS, limits, |spaces| {
        let judge = spaces.closed.explore().and_then(|()| Judge::new(&spaces, &objective, limits));
        Ok(judge.map(|judge| judge.answer(Question { link, in_lockstep: false, aim: Aim::Report })).unwrap_or_default())
    });
    match answer {
        Err(Failure::Input(error)) if error.is_about_size() || error.limit.is_some() => Ok(Judgement::default()),
        answer => answer,
    }
}

/// `own` is the model's closed loop, which gives the goals. `loaded` is what it was listed from.
pub(super) fn on_automata(
    own: &Synchronous,
    deployed: Option<&Deployed>,
    loaded: Option<&Loaded>,
    options: &VerifyOptions,
) -> Result<Verification, Failure> {
    let model = own.model;
    if !own.lockstep.can_move() {
        return Err(cannot_move(model).into());
    }
    let mut objective = Objective::new(model, deployed, &options.allow)?;
    objective.live = own.live_events();
    let lockstep = deployed.map(|deployed| (&deployed.model, Lockstep::new(&deployed.model)));
    let other =
        lockstep.as_ref().map(|(model, lockstep)| Synchronous::new(model, lockstep, options.engine, &own.limits));
    let running = other.as_ref().unwrap_or(own);
    let mut verifier = Verifier::new(running, &objective, options.max_bound, Aim::Report);
    (verifier.gives_goals, verifier.raise_bound) = (deployed.is_none(), options.raise_bound);
    // Another analysis than `verify` runs the model's own supervisor, even where one is deployed.
    let divisible = Some(model).filter(|model| model.deployed.is_some() == deployed.is_some());
    let driver = Driver::new(Whole::Listed(&verifier), divisible, options);
    let link = link_of(running.model, &objective, options)?;
    let loaded = loaded.filter(|_| deployed.is_none());
    let mut second = loaded.filter(|loaded| options.engine == Engine::Auto && loaded.suits_diagrams());
    let mut ask_diagrams =
        || second.take().map_or_else(|| Ok(Judgement::default()), |it| second_opinion(it, &link, options, &own.limits));
    let early = if verifier.would_search_long_for_stale(&link) { ask_diagrams()? } else { Judgement::default() };
    let mut found = early.clone();
    if found.verdict(&objective) != Safety::Safe {
        found = driver.judge(&link, Aim::Report)?;
        found.add_up(early, &objective)?;
    }
    // Where the lockstep faults are all known and commands keep their order, the diagrams could only repeat what was tried.
    let is_open = found.verdict(&objective) == Safety::Undecided && !verifier.is_stopped();
    let is_all_tried = verifier.is_enumerated() && link.keeps_order(Direction::Command);
    if is_open && !(is_all_tried && verifier.lockstep()?.open(&objective).is_empty()) {
        found.add_up(ask_diagrams()?, &objective)?;
    }

    let live_events = objective.live.as_ref().map(Vec::len);
    let size = |closed: &ClosedLoop| LoopSize {
        states: closed.state_count().into(),
        transitions: closed.transition_count().into(),
        live_events,
    };
    let setting = Setting {
        engine: own.engine,
        closed_loop: own.closed_loop.as_ref().map(size),
        model: evidence::model_summary(running.model),
        warnings: model.warnings.clone(),
        system: loaded.and_then(Loaded::whole_system),
    };
    let mut findings = driver.findings(found, &link, setting, options)?;
    findings.warnings.extend((!running.lockstep.can_move()).then(|| Doubt::DeployedLoopCannotMove.anywhere()));
    Ok(findings)
}

fn link_of(model: &Model, objective: &Objective, options: &VerifyOptions) -> Result<Link, InputError> {
    laid_out(model, &options.link, &slow_responses(model, objective, &options.slow)?)
}

fn cannot_move(model: &Model) -> InputError {
    let remedy = "check the initial states, and that both sides spell their events alike";
    InputError::at(model.place(), "the closed loop has no transition, so there is nothing to verify", remedy)
}
