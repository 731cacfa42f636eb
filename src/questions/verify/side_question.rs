//! How safety stands, as a side question of `check` and `advise`.

use super::diagrams::Judge;
use super::driver::{Driver, Whole};
use super::judgement::Judgement;
use super::listed::Verifier;
use super::options::covers;
use super::question::{Aim, one_queue_each_way};
use crate::conditions::Symbolic;
use crate::model::{Model, Step};
use crate::questions::failure::Failure;
use crate::questions::findings::{Safety, SafetyNote};
use crate::questions::options::{CheckOptions, VerifyOptions};
use crate::questions::screening::{Screening, Synchronous};
use crate::semantics::{FaultKind, Objective, Pace};

/// `runs` are witnesses that are at hand, and that may break a requirement.
pub fn note_on_automata(
    synchronous: &Synchronous,
    screening: &Screening,
    options: &CheckOptions,
    runs: &[&[Step]],
) -> Result<SafetyNote, Failure> {
    note(synchronous.model, |mut objective| {
        objective.live = synchronous.live_events();
        let mut verifier = Verifier::new(synchronous, &objective, options.max_bound, Aim::Aside);
        verifier.screened = Some((screening.scope.link, &screening.outcomes));
        let mut found = ask(Whole::Listed(&verifier), options)?;
        let subject = verifier.subject(screening.scope.link, Pace::Lockstep);
        let shown = runs.iter().flat_map(|run| subject.faults_at(&subject.walk(run)));
        let starts_broken = found.is_broken_at_start();
        found.add(shown.filter(|fault| fault.id.kind() == FaultKind::Broken && !starts_broken));
        Ok(found)
    })
}

pub fn note_on_diagrams(
    engine: Symbolic,
    screening: &Screening,
    options: &CheckOptions,
) -> Result<SafetyNote, Failure> {
    note(&engine.spaces.system.outline, |objective| {
        let Ok(mut judge) = Judge::new(engine.spaces, &objective, screening.scope.limits) else {
            return Ok(Judgement::default());
        };
        judge.screened = Some((engine.link, &screening.outcomes));
        ask(Whole::Diagrams(&judge), options)
    })
}

fn note(model: &Model, find: impl FnOnce(Objective) -> Result<Judgement, Failure>) -> Result<SafetyNote, Failure> {
    let open = FaultKind::ALL.to_vec();
    // A requirement that cannot be watched is an error only for `verify`. Here it stays open.
    let unwatchable: Vec<String> =
        model.requirements.iter().filter(|it| it.watchers.is_err()).map(|it| it.name.clone()).collect();
    let Some(objective) = Objective::new(model, None, &unwatchable).ok().filter(|_| !model.is_unfit_for_safety())
    else {
        return Ok(SafetyNote { verdict: Safety::Undecided, faults: Vec::new(), broken: Vec::new(), open });
    };
    let note = find(objective.clone())?.note(&objective);
    if unwatchable.is_empty() {
        return Ok(note);
    }
    Ok(SafetyNote { verdict: if note.faults.is_empty() { Safety::Undecided } else { Safety::Unsafe }, open, ..note })
}

fn ask(engine: Whole, asked: &CheckOptions) -> Result<Judgement, Failure> {
    let options = VerifyOptions::default();
    let (driver, is_covered) = (Driver::new(engine, None, &options), covers(&asked.link));
    let link = driver.link(&if is_covered { asked.link.clone() } else { one_queue_each_way() }, &[])?;
    let mut found = Judgement::default();
    if is_covered {
        found = driver.judge(&link, Aim::Aside)?;
    } else {
        // Every link has the runs of lockstep.
        let lockstep = driver.lockstep(Aim::Aside)?;
        lockstep.faults.keys().filter(|id| id.kind() == FaultKind::Broken).for_each(|&id| found.adopt(&lockstep, id));
    }
    // The searches of listed automata replay their own faults.
    if let (Whole::Diagrams(judge), false) = (engine, found.faults.is_empty()) {
        let replay = driver.replay(Some(judge.spaces.system));
        found.faults.keys().try_for_each(|&id| replay.tell(&found, id, &link, None).map(drop))?;
    }
    Ok(found)
}
