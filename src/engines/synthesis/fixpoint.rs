//! Removes the states that a supervisor must avoid, until none is left to remove.
//!
//! Invariant between rounds: no response leads from a kept state to a removed one, and `toward` links the kept states
//! into trees rooted at marked states. A round looks only at the subtrees that the last removals cut off, so a long
//! chain of rounds does not cost a pass over the product each.

use crate::engines::closed_loop::Product;
use crate::model::{Direction, Event, Limit, StateId};
use crate::search::Limits;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    Hazard,
    /// A response leads to this state, which was removed before.
    Response(StateId),
    /// No marked state could be reached through the states still kept in this round.
    Blocking {
        round: u32,
    },
}

pub struct Removals(Vec<Option<Cause>>);

impl Removals {
    pub fn of(&self, state: StateId) -> Option<Cause> {
        self.0[state.index()]
    }

    pub fn find(
        product: &Product,
        events: &[Event],
        is_hazard: impl Fn(StateId) -> bool,
        is_marked: impl Fn(StateId) -> bool,
        limits: &Limits,
    ) -> Result<Self, Limit> {
        let sources = Sources::new(product, events);
        // A pruned state has no edges.
        let hazard = |state| (product.edges(state).is_empty() && is_hazard(state)).then_some(Cause::Hazard);
        let mut causes: Vec<Option<Cause>> = product.state_ids().map(hazard).collect();
        let mut toward: Vec<Option<StateId>> =
            product.state_ids().map(|state| is_marked(state).then_some(state)).collect();
        let mut removed: Vec<StateId> = product.state_ids().filter(|state| causes[state.index()].is_some()).collect();
        let mut adrift: Vec<StateId> = product.state_ids().filter(|state| toward[state.index()].is_none()).collect();
        for round in 0.. {
            limits.monitor.stopped().map_or(Ok(()), Err)?;
            spread(&mut removed, &sources, |from, to, is_response| {
                let falls = is_response && causes[from.index()].is_none();
                if falls {
                    causes[from.index()] = Some(Cause::Response(to));
                }
                falls
            });
            removed.iter().for_each(|state| toward[state.index()] = None);
            spread(&mut removed, &sources, |from, to, _| toward[from.index()].take_if(|next| *next == to).is_some());
            adrift.append(&mut removed);
            adrift.retain(|state| causes[state.index()].is_none());

            let mut anchored = Vec::new();
            for &state in &adrift {
                let mut targets = product.edges(state).iter().map(|edge| edge.1);
                toward[state.index()] = targets.find(|to| toward[to.index()].is_some());
                anchored.extend(toward[state.index()].map(|_| state));
            }
            spread(&mut anchored, &sources, |from, to, _| {
                let waits = toward[from.index()].is_none() && causes[from.index()].is_none();
                if waits {
                    toward[from.index()] = Some(to);
                }
                waits
            });
            removed.extend(adrift.drain(..).filter(|state| toward[state.index()].is_none()));
            if removed.is_empty() {
                break;
            }
            removed.iter().for_each(|state| causes[state.index()] = Some(Cause::Blocking { round }));
        }
        Ok(Self(causes))
    }
}

/// Searches backwards, breadth first, and adds to `states` each source for which `takes(from, to, is_response)` holds.
fn spread(states: &mut Vec<StateId>, sources: &Sources, mut takes: impl FnMut(StateId, StateId, bool) -> bool) {
    let mut next = 0;
    while let Some(&to) = states.get(next) {
        let edges = &sources.edges[sources.starts[to.index()]..sources.starts[to.index() + 1]];
        states.extend(edges.iter().filter(|&&(from, is_response)| takes(from, to, is_response)).map(|edge| edge.0));
        next += 1;
    }
}

/// The product's edges by their target: the source, and whether the event is a response.
struct Sources {
    starts: Vec<usize>,
    edges: Vec<(StateId, bool)>,
}

impl Sources {
    fn new(product: &Product, events: &[Event]) -> Self {
        let mut starts = vec![0; product.state_count() + 1];
        product.state_ids().flat_map(|from| product.edges(from)).for_each(|edge| starts[edge.1.index()] += 1);
        for at in 1..starts.len() {
            starts[at] += starts[at - 1];
        }
        let mut edges = vec![(StateId::INITIAL, false); product.transition_count()];
        for from in product.state_ids() {
            for &(event, to) in product.edges(from) {
                starts[to.index()] -= 1;
                edges[starts[to.index()]] = (from, events[event.index()].direction == Direction::Response);
            }
        }
        Self { starts, edges }
    }
}
