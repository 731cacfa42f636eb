//! All that makes an unsafe loop safe: another link, devices that hold a command, or specifications in the controller.

use std::sync::Arc;

use super::judgement::Judgement;
use super::verifier::Verifier;
use crate::analysis::failure::Failure;
use crate::analysis::findings::SafeLink;
use crate::analysis::options::VerifyOptions;
use crate::analysis::screening::Synchronous;
use crate::closed_loop::Lockstep;
use crate::model::{EventId, Link, Model, Origin, Requirement, RequirementKind, args};
use crate::safety::{FaultId, FaultKind, live_events};

pub fn remedies(
    verifier: &Verifier,
    options: &VerifyOptions,
    link: &Link,
    found: &Judgement,
) -> Result<Vec<SafeLink>, Failure> {
    let mut remedies = verifier.safe_links(&options.link, link)?;
    if !found.faults.is_empty() && found.faults.keys().all(|&id| id == FaultId::Stale) {
        let mut objective = verifier.objective.clone();
        objective.allowed.push(FaultKind::Stale);
        let mut patient = Verifier::new(verifier.synchronous, objective, verifier.max_bound, verifier.aim);
        patient.gives_goals = verifier.gives_goals;
        if patient.is_safe(&options.link, &link.slow)? {
            let mut remedy = patient.safe_link(options.link.clone(), &link.slow, &Default::default())?;
            remedy.args.extend(args::option("--allow", "stale"));
            remedies.push(SafeLink { holds_commands: true, ..remedy });
        }
    }
    if remedies.is_empty()
        && let Some(model) = with_specifications(verifier)?
    {
        let lockstep = Lockstep::new(&model);
        let enforced = Synchronous::new(&model, &lockstep, options.engine, &verifier.synchronous.limits);
        let mut lost = Vec::new();
        if lockstep.can_move() {
            let mut objective = verifier.objective.clone();
            objective.live = enforced.closed_loop.as_ref().map(|closed| live_events(closed, model.events.len()));
            let is_lost = |event: &&EventId| objective.live.as_ref().is_some_and(|live| !live.contains(event));
            lost = verifier
                .objective
                .live
                .iter()
                .flatten()
                .filter(is_lost)
                .map(|&event| model.name(event).to_owned())
                .collect();
            let enforcing = Verifier::new(&enforced, objective, verifier.max_bound, verifier.aim);

            if !enforcing.is_safe(&options.link, &link.slow)? {
                remedies = enforcing.safe_links(&options.link, link)?;
            } else {
                remedies.push(verifier.safe_link(options.link.clone(), &link.slow, &Default::default())?);
            }
        }
        for remedy in &mut remedies {
            remedy.args.push("--enforce-specs".to_owned());
            remedy.enforce_specs = true;
            remedy.lost.clone_from(&lost);
        }
    }
    Ok(remedies)
}

/// The model as `--enforce-specs` would load it, where a specification that only watches breaks in lockstep.
fn with_specifications(verifier: &Verifier) -> Result<Option<Model>, Failure> {
    let model = verifier.model();
    let is_specification = |requirement: &&Requirement| requirement.kind == RequirementKind::Specification;
    let breaks = |id: &FaultId| matches!(*id, FaultId::Broken(index) if is_specification(&verifier.objective.requirements[index]));
    if !verifier.gives_goals || !model.can_enforce_specs || !verifier.lockstep()?.faults.keys().any(breaks) {
        return Ok(None);
    }
    let mut own = model.own_supervisor().to_vec();
    for requirement in model.requirements.iter().filter(is_specification) {
        let Ok(watchers) = &requirement.watchers else { return Ok(None) };
        own.extend(watchers.iter().map(|watcher| Arc::new(watcher.without_forbidden_states())));
    }
    let origin = Origin { enforce_specs: true, ..model.origin.clone() };
    let enforced =
        Model::new(model.events.clone(), model.plant.components().to_vec(), own, model.tracked.clone(), origin);
    Ok(Some(Model { requirements: model.requirements.clone(), markings: model.markings.clone(), ..enforced }))
}
