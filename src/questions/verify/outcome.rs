//! The findings of `verify`, from what the driver has found over the link that was asked for.

use super::driver::{Driver, Whole};
use super::judgement::Judgement;
use super::links::out_of_order;
use super::question::{Aim, is_one_each_way, one_queue_each_way};
use super::remedies::remedies;
use super::replay::Replay;
use crate::model::{Doubt, Link, Warning};
use crate::questions::failure::Failure;
use crate::questions::findings::{Cause, LoopSize, ModelSummary, SCHEMA, Safety, SafetyFault, Verification};
use crate::questions::options::{Engine, VerifyOptions};
use crate::semantics::{Ends, FaultId, Objective};
use crate::system::System;

/// What a report says of the model, whatever the link.
pub struct Setting<'a> {
    pub engine: Engine,
    pub closed_loop: Option<LoopSize>,
    pub model: ModelSummary,
    pub warnings: Vec<Warning>,
    /// The system on which faults are replayed, unless its automata are all there is to it.
    pub system: Option<&'a System>,
}

impl Driver<'_> {
    pub fn findings(
        &self,
        mut found: Judgement,
        link: &Link,
        setting: Setting,
        options: &VerifyOptions,
    ) -> Result<Verification, Failure> {
        let (objective, limits) = (self.objective, self.inquiry.limits);
        let faults = if found.faults.is_empty() { Vec::new() } else { self.faults(&mut found, link, setting.system)? };
        let (verdict, open) = (found.verdict(objective), found.open(objective));
        let wants_remedies = options.remedies && verdict != Safety::Safe;
        Ok(Verification {
            schema: SCHEMA,
            verdict,
            complete: open.is_empty(),
            requirements: found.standings(objective),
            faults,
            remedies: if wants_remedies { remedies(self, options, link, &found)? } else { Vec::new() },
            proof: found.proof,
            open,
            searches: found.searches,
            stopped: limits.monitor.stopped_in(),
            slow: self.model.names(&link.slow),
            engine: setting.engine,
            closed_loop: setting.closed_loop,
            model: setting.model,
            options: options.clone(),
            max_states: limits.max_states,
            warnings: warnings(setting.warnings, objective),
        })
    }

    pub fn replay<'s>(&'s self, system: Option<&'s System>) -> Replay<'s> {
        let open = match self.engine {
            Whole::Listed(_) => &[][..],
            Whole::Diagrams(judge) => &judge.spaces.open,
        };
        let ends = system.map(|system| Ends::new(system, self.objective, open));
        Replay {
            objective: self.objective,
            listed: self.listed(),
            ends,
            limits: self.inquiry.limits,
            last: Default::default(),
        }
    }

    fn faults(&self, found: &mut Judgement, link: &Link, system: Option<&System>) -> Result<Vec<SafetyFault>, Failure> {
        let (replay, lockstep) = (self.replay(system), self.lockstep(Aim::Causes)?);
        let mut ordered = found.clone();
        if !is_one_each_way(link) {
            // One queue each way tells the causes apart, and its faults have the simpler stories.
            let one_each_way = self.link(&one_queue_each_way(), &link.slow)?;
            ordered = self.judge(&one_each_way, Aim::Causes)?;
            let is_of_a_state = |id: &FaultId| matches!(id, FaultId::Broken(_) | FaultId::Stale);
            for &id in ordered.faults.keys().filter(|id| is_of_a_state(id) && !lockstep.faults.contains_key(id)) {
                // A head that waits keeps one queue quiet, where over more queues the message behind it could be
                // received. So a run with a slow response need not be one over this link.
                if replay.confirms(&ordered, id, link)? {
                    found.adopt(&ordered, id);
                }
            }
            for (&id, fault) in found.faults.iter().filter(|(id, _)| is_of_a_state(id)) {
                let is_new = ordered.has(id).is_none() && out_of_order(self.model, fault).is_empty();
                if is_new && replay.confirms(found, id, &one_each_way)? {
                    ordered.adopt(found, id);
                }
            }
        }
        found.faults.keys().map(|&id| replay.tell(found, id, link, cause(id, &lockstep, &ordered))).collect()
    }
}

fn cause(id: FaultId, lockstep: &Judgement, ordered: &Judgement) -> Option<Cause> {
    match (lockstep.has(id), ordered.has(id)) {
        (Some(true), _) => Some(Cause::Lockstep),
        (Some(false), Some(true)) => Some(Cause::Crossing),
        (Some(false), Some(false)) => Some(Cause::Overtaking),
        (None, _) | (Some(false), None) => None,
    }
}

/// Those of the model come first.
fn warnings(mut warnings: Vec<Warning>, objective: &Objective) -> Vec<Warning> {
    warnings.retain(Warning::bears_on_safety);
    warnings.extend(objective.requirements.is_empty().then(|| Doubt::NoRequirement.anywhere()));
    warnings.extend(objective.live.as_ref().is_some_and(Vec::is_empty).then(|| Doubt::NoLiveEvent.anywhere()));
    warnings
}
