//! How safety stands, as a side question of `check` and `advise`.

use super::options::refuse_other_links;
use super::verifier::{Aim, Verifier};
use crate::analysis::failure::Failure;
use crate::analysis::findings::{Safety, SafetyNote};
use crate::analysis::options::CheckOptions;
use crate::analysis::screening::{Screening, Synchronous};
use crate::model::Step;
use crate::safety::{FaultKind, Objective, Pace, live_events};

/// `runs` are witnesses that are at hand, and that may break a requirement.
pub fn glance(
    synchronous: &Synchronous,
    screening: &Screening,
    options: &CheckOptions,
    runs: &[&[Step]],
) -> Result<SafetyNote, Failure> {
    let model = synchronous.model;
    let note = SafetyNote {
        verdict: Safety::Undecided,
        faults: Vec::new(),
        broken: Vec::new(),
        open: FaultKind::ALL.to_vec(),
    };
    if model.is_unfit_for_safety() {
        return Ok(note);
    }
    // A requirement that cannot be watched is an error only for `verify`. Here it stays open.
    let unwatchable: Vec<String> =
        model.requirements.iter().filter(|it| it.watchers.is_err()).map(|it| it.name.clone()).collect();
    let Ok(mut objective) = Objective::new(model, None, &unwatchable) else { return Ok(note) };
    objective.live = synchronous.closed_loop.as_ref().map(|closed| live_events(closed, model.events.len()));
    let mut verifier = Verifier::new(synchronous, objective, options.max_bound, Aim::Glance);
    verifier.screened = Some((screening.scope.link, &screening.outcomes));

    let is_covered = refuse_other_links(&options.link).is_ok();
    let mut found =
        if is_covered { verifier.judge(&verifier.link(&options.link, &[])?, Aim::Glance)? } else { Default::default() };
    // Every link has the runs of lockstep.
    if !is_covered {
        found.add(verifier.lockstep()?.faults.values().filter(|fault| fault.id.kind() == FaultKind::Broken).cloned());
    }
    let subject = verifier.subject(screening.scope.link, Pace::Lockstep);
    for run in runs {
        found.add(
            subject.faults_at(&subject.walk(run)).into_iter().filter(|fault| fault.id.kind() == FaultKind::Broken),
        );
    }
    if !unwatchable.is_empty() {
        let verdict = if found.faults.is_empty() { Safety::Undecided } else { Safety::Unsafe };
        return Ok(SafetyNote { verdict, open: note.open, ..found.note(&verifier.objective) });
    }
    Ok(found.note(&verifier.objective))
}
