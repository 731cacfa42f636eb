//! `explore`: the whole buffered loop at one bound.

use std::collections::BTreeMap;

use super::findings::{Equivalences, Exploration, SCHEMA};
use super::{ExploreOptions, Failure};
use crate::engines::buffered::BoundedLoop;
use crate::engines::closed_loop::Lockstep;
use crate::model::{Link, Method, Model, Stage, check_bound};
use crate::search::{Limits, on_the_pool};
use crate::semantics::BufferedLoop;

/// Counts the buffered loop at one bound, and compares it with the closed loop. This is `desync explore`.
pub fn explore(model: &Model, options: &ExploreOptions, limits: &Limits) -> Result<Exploration, Failure> {
    on_the_pool(|| run(model, options, limits))
}

fn run(model: &Model, options: &ExploreOptions, limits: &Limits) -> Result<Exploration, Failure> {
    check_bound(options.bound)?;
    let link = Link::new(model, &options.link)?;
    let (system, lockstep) = (BufferedLoop { model, link: &link }, &Lockstep::new(model));
    let bounded = BoundedLoop { system, lockstep, bound: options.bound, budget: limits.budget(usize::MAX) };
    let (mut methods, mut counts, mut limit) = (BTreeMap::new(), None, None);
    for method in Method::ALL.into_iter().filter(|&method| options.method.is_none_or(|chosen| chosen == method)) {
        limits.monitor.begin_step(Stage::Exploration, options.bound);
        let summary = bounded.compare(method, counts.is_none());
        methods.insert(method, Equivalences { branching: summary.branching, weak_trace: summary.weak_trace });
        counts = counts.or(summary.counts);
        limit = limit.or(summary.limit);
    }
    let counts = counts.unwrap_or_else(|| {
        limits.monitor.begin_step(Stage::Exploration, options.bound);
        bounded.count()
    });
    Ok(Exploration {
        schema: SCHEMA,
        buffer: link.buffer,
        bound: options.bound,
        channels: options.link.channels,
        half_duplex: link.half_duplex,
        states: counts.states,
        transitions: counts.transitions,
        bound_reached: counts.held_back,
        stuck_states: counts.stuck,
        methods,
        limit: limit.or(counts.limit),
    })
}
