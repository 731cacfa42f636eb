//! `verify`: whether the plant keeps its requirements and keeps running over the link, and what would make it so.

mod glance;
#[cfg(feature = "cli")]
mod hindrance;
mod judgement;
mod links;
mod lockstep;
mod options;
mod pieces;
mod remedies;
mod routes;
mod verifier;

pub(super) use glance::glance;
#[cfg(feature = "cli")]
pub use hindrance::hindrance;
pub(super) use judgement::Judgement;
pub(super) use links::{Races, out_of_order, safe_link};
pub(super) use options::{refuse_other_links, slow_responses};
pub(super) use pieces::{Inquiry, allowed_in};
use remedies::remedies;
pub(super) use routes::CONDITIONS;
use verifier::Verifier;
pub(super) use verifier::{Aim, is_one_each_way, laid_out, one_queue_each_way};

use super::evidence;
use super::failure::Failure;
use super::findings::{Cause, LoopSize, Proof, SCHEMA, Safety, Verification};
use super::options::VerifyOptions;
use super::screening::Synchronous;
use crate::abstraction::{Markings, factored};
use crate::closed_loop::Lockstep;
use crate::model::{Deployed, Doubt, InputError, Link, Model, args, check_bound};
use crate::safety::{Fault, FaultId, FaultKind, Objective, Pace, live_events};
use crate::search::{Limits, on_the_pool};

/// Decides whether the plant of `model` keeps its requirements over the link. This is `desync verify`.
pub fn verify(model: &Model, options: &VerifyOptions, limits: &Limits) -> Result<Verification, Failure> {
    on_the_pool(|| {
        refuse_other_links(&options.link)?;
        check_bound(options.max_bound)?;
        refuse_unseen_goal(model, &options.allow)?;
        let lockstep = Lockstep::new(model);
        let synchronous = Synchronous::new(model, &lockstep, options.engine, limits);
        verify_loop(&synchronous, model.deployed.as_deref(), options)
    })
}

pub(super) fn verify_loop(
    own: &Synchronous,
    deployed: Option<&Deployed>,
    options: &VerifyOptions,
) -> Result<Verification, Failure> {
    let model = own.model;
    if !own.lockstep.can_move() {
        return Err(cannot_move(model).into());
    }
    let mut objective = Objective::new(model, deployed, &options.allow)?;
    objective.live = own.closed_loop.as_ref().map(|closed| live_events(closed, model.events.len()));
    let Some(deployed) = deployed else {
        let mut verifier = Verifier::new(own, objective, options.max_bound, Aim::Report);
        verifier.raise_bound = options.raise_bound;
        return findings(&verifier, own, options);
    };
    let lockstep = Lockstep::new(&deployed.model);
    let running = Synchronous::new(&deployed.model, &lockstep, options.engine, &own.limits);
    let mut verifier = Verifier::new(&running, objective, options.max_bound, Aim::Report);
    (verifier.gives_goals, verifier.raise_bound) = (false, options.raise_bound);
    findings(&verifier, own, options)
}

/// `blocking` covers the states that must stay reachable, so automata do only where it is allowed.
pub(super) fn refuse_unseen_goal(model: &Model, allow: &[String]) -> Result<(), InputError> {
    let Some(place) = model.unseen_goal.clone().filter(|_| !allow.contains(&args::word(FaultKind::Blocking))) else {
        return Ok(());
    };
    let message = "only the symbolic engine sees whether a state stays within reach, as `@requirement:reachable` asks";
    Err(InputError::at(
        place,
        message,
        "leave out --engine and --deploy, or leave this unchecked with --allow blocking",
    ))
}

pub(super) fn cannot_move(model: &Model) -> InputError {
    let place = model.place();
    let remedy = "check the initial states, and that both sides spell their events alike";
    InputError::at(place, "the closed loop has no transition, so there is nothing to verify", remedy)
}

fn findings(verifier: &Verifier, own: &Synchronous, options: &VerifyOptions) -> Result<Verification, Failure> {
    let (model, objective) = (verifier.model(), &verifier.objective);
    let link = verifier.link(&options.link, &slow_responses(model, objective, &options.slow)?)?;
    let mut found = verifier.judge(&link, Aim::Report)?;
    if found.verdict(objective) == Safety::Undecided && is_safe_in_pieces(verifier, own.model, &link, options)? {
        (found.settled, found.proof) = (FaultKind::ALL.to_vec(), Some(Proof::Parts));
    }
    // One queue each way tells the causes apart, and its faults have the simpler stories.
    let mut ordered = None;
    if !found.faults.is_empty() && !is_one_each_way(&link) {
        let simpler = verifier.judge(&verifier.link(&one_queue_each_way(), &link.slow)?, Aim::Report)?;
        let lockstep = verifier.lockstep()?;
        let carries_over =
            |id: &FaultId| matches!(id, FaultId::Broken(_) | FaultId::Stale) && !lockstep.faults.contains_key(id);
        // A head that waits keeps one queue quiet, where over more queues the message behind it could be received. So
        // a run with a slow response need not be one over this link.
        let subject = verifier.subject(&link, Pace::Lockstep);
        let replays = |fault: &Fault| subject.confirms(fault, own.limits.at_most(0)) == Ok(true);
        let stories = simpler.faults.clone().into_iter();
        found.faults.extend(stories.filter(|(id, fault)| carries_over(id) && replays(fault)));
        ordered = Some(simpler);
    }
    let ordered = if is_one_each_way(&link) { Some(&found) } else { ordered.as_ref() };
    let mut faults = Vec::new();
    for fault in found.faults.values() {
        let cause = cause(fault.id, verifier.lockstep()?, ordered);
        faults.push(evidence::safety_fault(verifier.subject(&link, Pace::Lockstep), fault, cause)?);
    }
    let (verdict, open) = (found.verdict(objective), found.open(objective));
    let wants_remedies = options.remedies && verdict != Safety::Safe;
    let mut warnings: Vec<_> = own.model.warnings.iter().filter(|warning| warning.bears_on_safety()).cloned().collect();
    warnings.extend(objective.requirements.is_empty().then(|| Doubt::NoRequirement.anywhere()));
    warnings.extend(objective.live.as_ref().is_some_and(Vec::is_empty).then(|| Doubt::NoLiveEvent.anywhere()));
    warnings.extend((!verifier.synchronous.lockstep.can_move()).then(|| Doubt::DeployedLoopCannotMove.anywhere()));
    let live_events = objective.live.as_ref().map(Vec::len);
    Ok(Verification {
        schema: SCHEMA,
        verdict,
        complete: open.is_empty(),
        requirements: found.standings(objective),
        faults,
        remedies: if wants_remedies { remedies(verifier, options, &link, &found)? } else { Vec::new() },
        proof: found.proof,
        open,
        searches: found.searches.clone(),
        stopped: own.limits.monitor.stopped_in(),
        slow: model.names(&link.slow),
        engine: own.engine,
        closed_loop: own.closed_loop.as_ref().map(|closed| LoopSize {
            states: closed.state_count().into(),
            transitions: closed.transition_count().into(),
            live_events,
        }),
        model: evidence::model_summary(model),
        options: options.clone(),
        max_states: own.limits.max_states,
        warnings,
    })
}

fn is_safe_in_pieces(
    verifier: &Verifier,
    model: &Model,
    link: &Link,
    options: &VerifyOptions,
) -> Result<bool, Failure> {
    // Another analysis than `verify` runs the model's own supervisor, even where one is deployed.
    if verifier.is_stopped() || verifier.gives_goals != model.deployed.is_none() {
        return Ok(false);
    }
    let finer = factored(model, Markings::Kept);
    let pieces = finer.as_ref().unwrap_or(model).pieces();
    if pieces.len() == 1 {
        return Ok(false);
    }
    let (allow, max_bound, limits) = (&options.allow, options.max_bound, &verifier.synchronous.limits);
    Ok(Inquiry { link, allow, goals: None, max_bound, aim: Aim::Report, limits }.by_pieces(&pieces)? == Safety::Safe)
}

pub(super) fn cause(id: FaultId, lockstep: &Judgement, ordered: Option<&Judgement>) -> Option<Cause> {
    match (lockstep.has(id), ordered.and_then(|ordered| ordered.has(id))) {
        (Some(true), _) => Some(Cause::Lockstep),
        (Some(false), Some(true)) => Some(Cause::Crossing),
        (Some(false), Some(false)) => Some(Cause::Overtaking),
        (None, _) | (Some(false), None) => None,
    }
}
