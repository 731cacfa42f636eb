//! `verify` on a guarded system, and the glance at safety that `check` takes.

use std::collections::BTreeSet;

use super::judging::{Judge, Judged};
use super::{model_summary, stopped, with_spaces};
use crate::analysis::failure::Failure;
use crate::analysis::findings::{LoopSize, SCHEMA, SafeLink, Safety, SafetyNote, Verification};
use crate::analysis::options::{CheckOptions, Engine, VerifyOptions};
use crate::analysis::verify::{self as shared, Races, cause, is_one_each_way, laid_out, one_queue_each_way};
use crate::conditions::{Outcomes, Symbolic};
use crate::model::{Doubt, EventId, InputError, Link, args, check_bound};
use crate::safety::{FaultId, FaultKind, Objective};
use crate::search::Limits;
use crate::symbolic::Spaces;
use crate::system::{Rule, System};

pub fn verify(system: &System, options: &VerifyOptions, limits: &Limits) -> Result<Verification, Failure> {
    shared::refuse_other_links(&options.link)?;
    check_bound(options.max_bound)?;
    let model = &system.outline;
    if model.deployed.is_some() {
        return Err(InputError::new("the symbolic engine does not take --deploy", "leave out --engine").into());
    }
    shared::refuse_unseen_goal(model, &options.allow)?;
    let objective = Objective::new(model, None, &options.allow)?;
    let link = laid_out(model, &options.link, &shared::slow_responses(model, &objective, &options.slow)?)?;
    with_spaces(system, limits, |spaces| {
        if !spaces.can_move().map_err(|limit| stopped(system, limit))? {
            return Err(shared::cannot_move(model).into());
        }
        findings(&judge(&spaces, &objective, limits)?, &link, options)
    })
}

/// One for each requirement of the objective.
pub fn rules_of<'a>(system: &'a System, objective: &Objective) -> Result<Vec<&'a Rule>, InputError> {
    let asked = system.outline.requirements.iter().zip(&system.rules);
    let names: BTreeSet<&str> = objective.requirements.iter().map(|requirement| requirement.name.as_str()).collect();
    asked.filter(|it| names.contains(it.0.name.as_str())).map(|it| it.1.as_ref().map_err(InputError::clone)).collect()
}

fn judge<'a>(spaces: &'a Spaces<'a>, objective: &'a Objective<'a>, limits: &'a Limits) -> Result<Judge<'a>, Failure> {
    let (system, rules) = (spaces.system, rules_of(spaces.system, objective)?);
    let watched = system.watched(&rules);
    Judge::new(spaces, objective, rules, watched, limits).map_err(|limit| stopped(system, limit))
}

fn findings(judge: &Judge, link: &Link, options: &VerifyOptions) -> Result<Verification, Failure> {
    let Judge { spaces, objective, limits, .. } = *judge;
    let model = &spaces.system.outline;
    let (size, live) = (spaces.closed.size(), spaces.live_events());
    let found = judge.judge(link, true)?;
    let ordered = match found.starts.is_empty() || is_one_each_way(link) {
        true => found.clone(),
        false => with_races(judge.judge(&laid_out(model, &one_queue_each_way(), &link.slow)?, false)?, &found, judge),
    };
    let lockstep = &judge.lockstep(link).judgement;
    let faults = found.judgement.faults.values().map(|fault| {
        let cause = cause(fault.id, lockstep, Some(&ordered.judgement));
        judge.safety_fault(link, &found.starts[&fault.id], fault, cause)
    });
    let (verdict, open) = (found.judgement.verdict(objective), found.judgement.open(objective));
    let mut warnings: Vec<_> = model.warnings.iter().filter(|warning| warning.bears_on_safety()).cloned().collect();
    warnings.extend(objective.requirements.is_empty().then(|| Doubt::NoRequirement.anywhere()));
    warnings.extend(live.as_ref().is_ok_and(Vec::is_empty).then(|| Doubt::NoLiveEvent.anywhere()));
    let live_events = live.ok().map(|live| live.len());
    Ok(Verification {
        schema: SCHEMA,
        verdict,
        complete: open.is_empty(),
        requirements: found.judgement.standings(objective),
        faults: faults.collect::<Result<_, _>>()?,
        remedies: if options.remedies && verdict != Safety::Safe {
            remedies(judge, link, options, &found)?
        } else {
            Vec::new()
        },
        proof: found.judgement.proof,
        open,
        searches: Vec::new(),
        stopped: limits.monitor.stopped_in(),
        slow: model.names(&link.slow),
        engine: Engine::Symbolic,
        closed_loop: size.ok().map(|size| LoopSize { states: size.states, transitions: size.transitions, live_events }),
        model: model_summary(spaces.system),
        options: options.clone(),
        max_states: limits.max_states,
        warnings,
    })
}

/// A run on which nothing overtakes is one of a queue each way too.
fn with_races(mut ordered: Judged, found: &Judged, judge: &Judge) -> Judged {
    let model = &judge.spaces.system.outline;
    for fault in found.judgement.faults.values().filter(|fault| matches!(fault.id, FaultId::Broken(_) | FaultId::Stale))
    {
        if shared::out_of_order(model, fault).is_empty() {
            ordered.add(fault.id, found.starts[&fault.id].clone(), fault.steps.clone(), fault.events.clone());
        }
    }
    ordered
}

/// Route 1 needs every racing response to be slow, so there is none to spare.
fn remedies(judge: &Judge, given: &Link, options: &VerifyOptions, found: &Judged) -> Result<Vec<SafeLink>, Failure> {
    let (model, ordered) = (&judge.spaces.system.outline, one_queue_each_way());
    let mut races = Races::new();
    let engine = Symbolic { spaces: judge.spaces, link: &laid_out(model, &ordered, &[])? };
    let Ok(pairs) = engine.races() else { return Ok(Vec::new()) };
    for [command, response] in pairs {
        races.entry(response).or_default().insert(command);
    }
    let (slow, mut remedies): (Vec<EventId>, Vec<SafeLink>) = (races.keys().copied().collect(), Vec::new());
    for link_options in [options.link.clone(), ordered] {
        let link = laid_out(model, &link_options, &slow)?;
        let is_new = link != *given && remedies.iter().all(|remedy| remedy.link != link_options);
        if is_new && judge.judge(&link, false)?.judgement.verdict(judge.objective) == Safety::Safe {
            remedies.push(shared::safe_link(model, link_options, &link, &races));
        }
    }
    let found = &found.judgement;
    if found.proof.is_some() && found.faults.keys().all(|&id| id == FaultId::Stale) {
        let mut remedy = shared::safe_link(model, options.link.clone(), given, &races);
        remedy.args.extend(args::option("--allow", "stale"));
        remedies.push(SafeLink { holds_commands: true, ..remedy });
    }
    Ok(remedies)
}

pub fn glance(
    engine: Symbolic,
    outcomes: &Outcomes,
    options: &CheckOptions,
    limits: &Limits,
) -> Result<SafetyNote, Failure> {
    let (spaces, model) = (engine.spaces, &engine.spaces.system.outline);
    let unknown = SafetyNote {
        verdict: Safety::Undecided,
        faults: Vec::new(),
        broken: Vec::new(),
        open: FaultKind::ALL.to_vec(),
    };
    if model.is_unfit_for_safety() {
        return Ok(unknown);
    }
    // A requirement that cannot be watched is an error only for `verify`.
    let Ok(objective) = Objective::new(model, None, &[]) else { return Ok(unknown) };
    let Ok(mut judge) = judge(spaces, &objective, limits) else { return Ok(unknown) };
    judge.screened = Some((engine.link, outcomes));
    let is_covered = shared::refuse_other_links(&options.link).is_ok();
    let link = laid_out(model, &if is_covered { options.link.clone() } else { one_queue_each_way() }, &[])?;
    let mut found = if is_covered { judge.judge(&link, true)? } else { judge.lockstep(&link).clone() };
    if !is_covered {
        // Every link has the runs of lockstep.
        found.judgement.faults.retain(|id, _| id.kind() == FaultKind::Broken);
        found.judgement.settled.clear();
    }
    for fault in found.judgement.faults.values() {
        judge.safety_fault(&link, &found.starts[&fault.id], fault, None)?;
    }
    Ok(found.judgement.note(&objective))
}
