//! `verify`: whether the plant keeps its requirements and keeps running over the link, and what would make it so.
//!
//! This file sets up the engine that the model suits, and the other if that leaves the verdict open. `driver` puts the
//! questions to them, and `outcome` makes the findings.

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
use crate::model::{Deployed, Doubt, InputError, Link, Model, check_bound};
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
        let found = on_diagrams(&model.system(), None, options, limits)?;
        return Ok(found.expect("only a second engine has nothing to add"));
    }
    let automata = model.automata(limits)?;
    refuse_unseen_goal(automata, &options.allow)?;
    on_the_pool(|| {
        let lockstep = Lockstep::new(automata);
        let synchronous = Synchronous::new(automata, &lockstep, options.engine, limits);
        on_automata(&synchronous, automata.deployed.as_deref(), Some(model), options)
    })
}

/// With `known`, the automata have had their turn. The diagrams then get a budget, and give findings only if they decide.
fn on_diagrams(
    system: &System,
    known: Option<&Judgement>,
    options: &VerifyOptions,
    limits: &Limits,
) -> Result<Option<Verification>, Failure> {
    let model = &system.outline;
    if model.deployed.is_some() {
        return Err(InputError::new("the symbolic engine does not take --deploy", "leave out --engine").into());
    }
    let mut objective = Objective::new(model, None, &options.allow)?;
    let link = link_of(model, &objective, options)?;
    with_spaces(system, if known.is_some() { FALLBACK_STEPS } else { u64::MAX }, limits, |spaces| {
        if !spaces.can_move().map_err(|limit| stopped(system, limit))? {
            return Err(cannot_move(model).into());
        }
        let size = spaces.closed.size();
        if known.is_some() && size.is_err() {
            return Ok(None);
        }
        objective.live = spaces.live_events().ok();
        let live_events = objective.live.as_ref().map(Vec::len);
        let judge = Judge::new(&spaces, &objective, limits).map_err(|limit| stopped(system, limit))?;
        let driver = Driver::new(Whole::Diagrams(&judge), Some(model).filter(|_| known.is_none()), options);
        let mut found = driver.judge(&link, Aim::Report)?;
        if let Some(known) = known {
            found.add_up(known.clone(), &objective)?;
            if found.verdict(&objective) == Safety::Undecided {
                return Ok(None);
            }
        }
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
        driver.findings(found, &link, setting, options).map(Some)
    })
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
    let found = driver.judge(&link, Aim::Report)?;

    let loaded = loaded.filter(|_| deployed.is_none());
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
    // On a loop whose lockstep faults are all known, the diagrams could only repeat what was tried.
    let is_open = found.verdict(&objective) == Safety::Undecided && !verifier.is_stopped();
    if is_open
        && let Some(loaded) = loaded.filter(|_| options.engine == Engine::Auto)
        && !(verifier.is_enumerated() && verifier.lockstep()?.open(&objective).is_empty())
    {
        match on_diagrams(&loaded.system(), Some(&found), options, &own.limits) {
            Ok(Some(decided)) => return Ok(Verification { model: setting.model, ..decided }),
            Ok(None) | Err(Failure::Input(InputError { limit: Some(_), .. })) => {}
            Err(failure) => return Err(failure),
        }
    }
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
