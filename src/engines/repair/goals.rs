//! What must stay within reach, which goals are given up, and where one is out of reach.

use std::collections::VecDeque;

use crate::model::{EventId, Limit, Model};
use crate::search::Monitor;
use crate::semantics::{FaultId, Objective};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Goal {
    Marked,
    /// The plant performs it.
    Event(EventId),
}

/// The marked goal, then the `live` events in the order of their names, unless the objective allows their faults.
pub fn goals_of(model: &Model, objective: &Objective, live: &[EventId]) -> Vec<Goal> {
    let mut events = if objective.counts(FaultId::Dying) { live.to_vec() } else { Vec::new() };
    events.sort_by_key(|&event| model.name(event));
    let marked = objective.counts(FaultId::Blocking).then_some(Goal::Marked);
    marked.into_iter().chain(events.into_iter().map(Goal::Event)).collect()
}

/// A ceiling, to which goals can be added.
pub trait Narrowing: Sized {
    fn with_goals(&self, more: &[Goal]) -> Result<Self, Limit>;
    fn is_empty(&self) -> bool;
}

/// The ceiling for all `goals`, or else for each in turn that does not empty it. `give_up` gets every other one, with
/// the empty ceiling that it led to. The marked goal is never given up.
pub fn keep_goals<C: Narrowing>(start: &C, goals: &[Goal], mut give_up: impl FnMut(EventId, &C)) -> Result<C, Limit> {
    let (marked, mut events) = goals.split_at(usize::from(goals.first() == Some(&Goal::Marked)));
    let mut kept = start.with_goals(marked)?;
    // Goals that can be kept together are each kept in turn too, so they are tried in runs.
    let mut run = events.len();
    while !events.is_empty() && !kept.is_empty() {
        let (tried, rest) = events.split_at(run.min(events.len()));
        let narrower = kept.with_goals(tried)?;
        match (narrower.is_empty(), tried) {
            (false, _) => (kept, events, run) = (narrower, rest, 2 * run),
            (true, &[Goal::Event(event)]) => {
                give_up(event, &narrower);
                events = rest;
            }
            (true, _) => run = tried.len() / 2,
        }
    }
    Ok(kept)
}

/// Per node of a graph, the first of `goals` that it cannot reach. `meets` tells its visitor the goals that a node
/// meets itself. The goals travel backwards 64 at a time, so the cost is at most that of one flood for each.
pub fn first_out_of_reach<Sources: Iterator<Item = usize>>(
    nodes: usize,
    goals: &[Goal],
    meets: impl Fn(usize, &mut dyn FnMut(Goal)),
    sources: impl Fn(usize) -> Sources,
    monitor: &Monitor,
) -> Result<Vec<Option<Goal>>, Limit> {
    let slot = |goal: Goal| if let Goal::Event(event) = goal { event.index() + 1 } else { 0 };
    let mut missed = vec![None; nodes];
    for goals in goals.chunks(u64::BITS as usize) {
        let mut bits = vec![0u64; goals.iter().map(|&goal| slot(goal) + 1).max().unwrap_or(0)];
        goals.iter().enumerate().for_each(|(bit, &goal)| bits[slot(goal)] = 1 << bit);
        let mut reach = vec![0u64; nodes];
        for (node, own) in reach.iter_mut().enumerate() {
            meets(node, &mut |goal| *own |= bits.get(slot(goal)).unwrap_or(&0));
        }
        let mut is_queued: Vec<bool> = reach.iter().map(|&own| own != 0).collect();
        // Nodes are numbered breadth first, so most edges lead to a later one.
        let mut queue: VecDeque<usize> = (0..nodes).rev().filter(|&node| is_queued[node]).collect();
        while let Some(node) = queue.pop_front() {
            monitor.proceed()?;
            is_queued[node] = false;
            for source in sources(node) {
                if reach[node] & !reach[source] != 0 {
                    reach[source] |= reach[node];
                    queue.extend((!std::mem::replace(&mut is_queued[source], true)).then_some(source));
                }
            }
        }
        for (missed, reach) in missed.iter_mut().zip(reach) {
            *missed = missed.or(goals.get(reach.trailing_ones() as usize).copied());
        }
    }
    Ok(missed)
}
