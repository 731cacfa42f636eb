//! All that makes an unsafe loop safe: another link, devices that hold a command, or specifications in the controller.

use std::sync::Arc;

use super::driver::{Driver, Whole};
use super::judgement::Judgement;
use super::listed::Verifier;
use crate::engines::closed_loop::Lockstep;
use crate::model::{EventId, Link, Model, Origin, Requirement, RequirementKind, args};
use crate::questions::failure::Failure;
use crate::questions::findings::SafeLink;
use crate::questions::options::VerifyOptions;
use crate::questions::screening::Synchronous;
use crate::semantics::{FaultId, FaultKind};

pub fn remedies(
    driver: &Driver,
    options: &VerifyOptions,
    link: &Link,
    found: &Judgement,
) -> Result<Vec<SafeLink>, Failure> {
    let mut remedies = driver.safe_links(&options.link, link)?;
    if !found.faults.is_empty() && found.faults.keys().all(|&id| id == FaultId::Stale) {
        let (mut objective, mut patient) = (driver.objective.clone(), options.clone());
        objective.allowed.push(FaultKind::Stale);
        patient.allow.push(args::word(FaultKind::Stale));
        if driver.is_safe_for(&objective, &patient, &link.slow)? {
            let mut remedy = driver.safe_link(options.link.clone(), &link.slow, &Default::default())?;
            remedy.args.extend(args::option("--allow", "stale"));
            remedies.push(SafeLink { holds_commands: true, ..remedy });
        }
    }
    if remedies.is_empty()
        && let Some(verifier) = driver.listed()
        && let Some(model) = with_specifications(verifier)?
    {
        let lockstep = Lockstep::new(&model);
        let enforced = Synchronous::new(&model, &lockstep, options.engine, &verifier.synchronous.limits);
        let mut lost = Vec::new();
        if lockstep.can_move() {
            let mut objective = verifier.objective.clone();
            objective.live = enforced.live_events();
            let is_lost = |event: &&EventId| objective.live.as_ref().is_some_and(|live| !live.contains(event));
            lost = verifier
                .objective
                .live
                .iter()
                .flatten()
                .filter(is_lost)
                .map(|&event| model.name(event).to_owned())
                .collect();
            let verifier = Verifier::new(&enforced, &objective, verifier.max_bound, verifier.aim);
            let enforcing = Driver::new(Whole::Listed(&verifier), None, options);
            if !enforcing.is_safe(&options.link, &link.slow)? {
                remedies = enforcing.safe_links(&options.link, link)?;
            } else {
                remedies.push(driver.safe_link(options.link.clone(), &link.slow, &Default::default())?);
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
