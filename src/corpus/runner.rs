//! Checks the models of a corpus side by side, under one memory budget.
//!
//! The budget is cut into equal shares, whose number does not depend on the threads. A model whose share may have
//! been too small is checked again at the end, alone and with the whole budget.

use std::panic::{self, AssertUnwindSafe};
use std::sync::OnceLock;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use super::answers::Answers;
use super::discovery::{Corpus, Entry};
use super::record::Record;
use super::snapshot::Comparison;
use super::{Run, shards, snapshot};
use crate::model::{InputError, Limit, Stage};
use crate::questions::Failure;
use crate::questions::findings::{SCHEMA, Verdict};
use crate::report::{CorpusResult, ModelResult, Outcome, Report, Shard, SnapshotStatus};
use crate::search::Limits;

const SMALLEST_SHARE: usize = 512 << 20;

/// Gives the limits of the run as they stand now, each time with a new monitor.
type Allowance<'a> = &'a (dyn Fn() -> Limits + Sync);

type Attempt = Result<Answers, Failure>;

/// With `bless`, the results are stored as the snapshots.
pub fn check(corpus: &Corpus, shard: Option<Shard>, bless: bool, allowance: Allowance) -> Run {
    let entries = shards::select(&corpus.entries, shard);
    let whole = allowance();
    let done = AtomicUsize::new(0);
    let show_progress = |more| {
        whole.monitor.begin_step(Stage::Corpus, done.fetch_add(more, Relaxed) + more);
    };
    show_progress(0);

    let shares = whole.max_memory / SMALLEST_SHARE;
    let attempts: Vec<OnceLock<Attempt>> = entries.iter().map(|_| OnceLock::new()).collect();
    let next = AtomicUsize::new(0);
    let work = || {
        let turns = std::iter::repeat_with(|| next.fetch_add(1, Relaxed));
        for turn in turns.take_while(|&turn| turn < entries.len()) {
            if let Some(attempt) = within_share(entries[turn], whole.max_memory / shares, allowance) {
                attempts[turn].get_or_init(|| attempt);
                show_progress(1);
            }
        }
    };
    if shares > 1 {
        rayon::scope(|scope| (0..shares.min(rayon::current_num_threads())).for_each(|_| scope.spawn(|_| work())));
    }

    let (mut models, mut stopped) = (Vec::new(), Vec::new());
    for (entry, first) in entries.iter().zip(attempts) {
        let attempt = first.into_inner().unwrap_or_else(|| {
            let attempt = attempt(entry, usize::MAX, allowance);
            show_progress(1);
            attempt
        });
        let limited = is_limited(&attempt);
        let model = conclude(entry, attempt, bless);
        if limited && !model.snapshot.passes() {
            stopped.push(entry.name.clone());
        }
        models.push(model);
    }
    let orphans = corpus.orphans.keys().filter(|_| shard.is_none_or(|shard| shard.index == 1)).cloned().collect();
    Run { result: CorpusResult { schema: SCHEMA, shard, models, orphans }, stopped, fingerprint: corpus.fingerprint() }
}

/// `None` if the whole budget might give another result.
fn within_share(entry: &Entry, share: usize, allowance: Allowance) -> Option<Attempt> {
    let attempt = attempt(entry, share, allowance);
    (!is_limited(&attempt) && !attempt.as_ref().is_ok_and(Answers::has_gaps)).then_some(attempt)
}

fn attempt(entry: &Entry, share: usize, allowance: Allowance) -> Attempt {
    if let Some(reason @ (Limit::Timeout | Limit::Interrupt)) = allowance().monitor.stopped() {
        let error = InputError::new(format!("not checked: stopped by {reason}"), "run it again with more time");
        return Err(InputError { limit: Some(reason), ..error }.into());
    }
    let limits = || {
        let Limits { max_memory, monitor, .. } = allowance();
        Limits { max_states: entry.files.max_states, max_memory: max_memory.min(share), monitor }
    };
    let result = panic::catch_unwind(AssertUnwindSafe(|| Answers::find(entry, limits)));
    let panicked = |_| Err(Failure::Internal("the check panicked, as standard error tells".to_owned()));
    result.unwrap_or_else(panicked).map_err(with_hint)
}

fn is_limited(attempt: &Attempt) -> bool {
    match attempt {
        Ok(answers) => answers.cut_short,
        Err(Failure::Input(error)) => error.limit.is_some(),
        Err(Failure::Internal(_)) => false,
    }
}

/// Remedies speak of options, which a corpus takes from its settings.
fn with_hint(mut failure: Failure) -> Failure {
    if let Failure::Input(error) = &mut failure
        && (error.remedy.contains("--") || error.message.starts_with("--"))
    {
        error.remedy.push_str(" (in a corpus, options are keys of a [[model]] table in desync.toml)");
    }
    failure
}

fn conclude(entry: &Entry, attempt: Attempt, bless: bool) -> ModelResult {
    let compared = attempt.and_then(|answers| compare(entry, answers, bless));
    compared.unwrap_or_else(|failure| ModelResult {
        name: entry.name.clone(),
        outcome: Outcome::Error(failure.into()),
        m2: None,
        verification: None,
        not_verified: None,
        snapshot: SnapshotStatus::NotCompared,
        older_snapshot: None,
    })
}

fn compare(entry: &Entry, answers: Answers, bless: bool) -> Result<ModelResult, Failure> {
    let record = Record::new(entry, &answers);
    let Comparison { status, older, change } = snapshot::compare(&entry.snapshot, &record)?;
    let matches = status == SnapshotStatus::Matches;
    let is_to_store = bless && (!matches || older.is_some());
    // A match counts all the same where each verdict that the snapshot holds was reached.
    let is_decided = if older.is_some() { answers.report.verdict != Verdict::Undecided } else { answers.is_decided() };
    let (snapshot, older_snapshot) = if answers.cut_short && (is_to_store || !matches || !is_decided) {
        // What depends on the machine is neither a difference nor fit to store.
        (SnapshotStatus::NotCompared, None)
    } else if is_to_store {
        snapshot::store(&entry.snapshot, &record)?;
        (SnapshotStatus::Blessed { diff: change }, None)
    } else {
        (status, older)
    };
    Ok(ModelResult {
        name: entry.name.clone(),
        outcome: Outcome::Report(Box::new(Report::new(answers.report))),
        m2: Some(answers.m2),
        not_verified: answers.verification.as_ref().err().cloned(),
        verification: answers.verification.ok(),
        snapshot,
        older_snapshot,
    })
}
