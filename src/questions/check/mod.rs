//! `check`: conditions, prediction, guarantees, exploration and verdict.
//!
//! This file sets up the engine that the model suits, and the other if that leaves the verdict open. Both answer the
//! questions of `engine`, and `outcome` makes the findings.

mod diagrams;
mod engine;
mod listed;
mod outcome;
mod remedies;

pub(super) use engine::{CheckEngine, Decided, Rank};
pub(super) use listed::Listed;
pub(super) use outcome::{standing_of, unbounded};

use super::choice_of_engine::FALLBACK_STEPS;
use super::findings::{Checked, Verdict};
use super::{CheckOptions, Engine, Failure};
use crate::assembly::Loaded;
use crate::search::{Limits, on_the_pool};

/// Up to so many states, listing them costs `check` little more than the diagrams would, and tells more.
const LISTED_FIRST: usize = 60_000;

/// Decides whether `model` is desynchronisable, and gathers the evidence. This is `desync check`.
pub fn check(model: &Loaded, options: &CheckOptions, limits: &Limits) -> Result<Checked, Failure> {
    let decide = |engine: &dyn CheckEngine| engine.decide(options.method, options.require, Rank::Main);
    if starts_on_diagrams(model, options, limits) {
        let report = |engine: &dyn CheckEngine| outcome::findings(engine, decide(engine)?, options, limits);
        return diagrams::with(&model.system(), u64::MAX, options, limits, report);
    }
    on_automata(model, options, limits, |listed| {
        let decided = decide(listed)?;
        // On a closed loop that is enumerated, the diagrams could only repeat what was tried.
        let is_open = decided.decision.verdict() == Verdict::Undecided && listed.synchronous().closed_loop.is_none();
        if is_open && options.engine == Engine::Auto && model.suits_diagrams() && limits.monitor.stopped().is_none() {
            let alone = CheckOptions { engine: Engine::Symbolic, ..options.clone() };
            let if_decided = |engine: &dyn CheckEngine| {
                let mut later = decide(engine)?;
                later.decision.searches.splice(..0, decided.decision.searches.clone());
                let is_decided = later.decision.verdict() != Verdict::Undecided;
                is_decided.then(|| outcome::findings(engine, later, options, limits)).transpose()
            };
            match diagrams::with(&model.system(), FALLBACK_STEPS, &alone, limits, if_decided) {
                Ok(Some(report)) => return Ok(report),
                Ok(None) => {}
                Err(Failure::Input(error)) if error.is_about_size() || error.limit.is_some() => {}
                Err(failure) => return Err(failure),
            }
        }
        outcome::findings(listed, decided, options, limits)
    })
}

/// How `method` stands over the link of `options`, and the limit of the machine that ended a search, if one did.
#[cfg(feature = "cli")]
pub fn standing(
    model: &Loaded,
    method: crate::model::Method,
    options: &CheckOptions,
    limits: &Limits,
) -> Result<(super::findings::Standing, Option<crate::model::Limit>), Failure> {
    use crate::model::{Limit, Require};

    let options = &CheckOptions { method, require: Require::Traces, ..options.clone() };
    let ask = |engine: &dyn CheckEngine, before: Option<Limit>| {
        let (standing, traces) = standing_of(engine, method, Rank::Aside)?;
        let mut reached = traces.decision.searches.iter().filter_map(|search| search.limit).chain(before);
        Ok((standing, limits.monitor.stopped().or(reached.find(|&limit| limit == Limit::Memory))))
    };
    match starts_on_diagrams(model, options, limits) {
        true => diagrams::with(&model.system(), u64::MAX, options, limits, |engine| ask(engine, None)),
        false => on_automata(model, options, limits, |listed| ask(listed, listed.synchronous().limit)),
    }
}

fn starts_on_diagrams(model: &Loaded, options: &CheckOptions, limits: &Limits) -> bool {
    options.engine.is_symbolic_for(model)
        && !(options.engine == Engine::Auto && model.lists_within(LISTED_FIRST, limits))
}

fn on_automata<T: Send>(
    model: &Loaded,
    options: &CheckOptions,
    limits: &Limits,
    work: impl FnOnce(&Listed) -> Result<T, Failure> + Send,
) -> Result<T, Failure> {
    let (automata, system) = (model.automata(limits)?, model.whole_system());
    let start = system.map(|system| system.only_start()).transpose()?;
    on_the_pool(|| Listed::with(automata, system.zip(start.as_deref()), options, limits, work))
}
