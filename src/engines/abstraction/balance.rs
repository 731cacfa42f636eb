//! The balance of a part: the messages on their way make up the difference between two paths of its hidden side.
//!
//! The closed loop has followed one path of the hidden side, and the hidden side itself another. Up to cycles, the two
//! end states fix how often each event is on either path, and so what the buffers can hold. A violation needs some
//! buffers to be empty, or one not to be. If no such contents fit, there is none (`docs/deciding.md`). No buffered state
//! is explored: the cost is that of the pairs of a closed-loop state and a hidden state.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use microlp::{ComparisonOp, LinearExpr, OptimizationDirection, Problem, Variable};
use petgraph::graph::DiGraph;
use rustc_hash::FxBuildHasher;

use super::flow::{DENOMINATORS, LARGEST_VALUE};
use super::lattice::Lattice;
use super::precision::is_counter;
use crate::engines::closed_loop::Lockstep;
use crate::model::{Composition, EventId, Side, StateId};
use crate::search::Budget;
use crate::semantics::BufferedLoop;

/// Per state of the budget, the entries of vectors that may be looked at.
const ENTRIES_PER_STATE: usize = 20_000;
/// A linear program costs as much as so many looks at each entry of its table.
const PASSES_PER_PROGRAM: usize = 50;

/// Whether the balance proves the part bisimilar, as seen by `observer`. The link is full duplex, and not of wires.
/// Also gives the number of states that were listed.
pub fn is_balanced(
    system: BufferedLoop,
    lockstep: &Lockstep,
    observer: Side,
    foreign: &[bool],
    budget: Budget,
) -> (bool, usize) {
    let own: Vec<EventId> = system.model.event_ids().filter(|event| !foreign[event.index()]).collect();
    let entries_left = budget.states.saturating_mul(ENTRIES_PER_STATE);
    let Some(hidden) = Listing::of(system.model.side(observer.other()), &own, budget) else { return (false, 0) };
    let every_event: Vec<EventId> = lockstep.events().collect();
    let Some(closed) = Listing::of(lockstep, &every_event, budget) else { return (false, hidden.states.len()) };
    let is_inbound = own.iter().map(|&event| system.model.direction(event) == observer.sends()).collect();
    let (paths, cycles) = (Vec::new(), Lattice::new(own.len()));
    let mut balance = Balance {
        system,
        own: &own,
        is_inbound,
        hidden: &hidden,
        paths,
        cycles,
        weights: Vec::new(),
        entries_left,
        budget,
    };
    let holds = balance.count_paths().and_then(|()| balance.rule_out_violations(lockstep, observer, &closed));
    (holds.is_some(), hidden.states.len() + closed.states.len())
}

/// The states that some events reach, in breadth-first order.
struct Listing {
    states: IndexSet<Vec<StateId>, FxBuildHasher>,
    /// Per state: the event's place in the list, and the target.
    edges: Vec<Vec<(usize, usize)>>,
}

impl Listing {
    fn of(composition: &Composition, events: &[EventId], budget: Budget) -> Option<Self> {
        let mut listing = Self { states: IndexSet::from_iter([composition.initial()]), edges: Vec::new() };
        let state_bytes = 64 + 4 * composition.components().len() + 8 * events.len();
        while let Some(state) = listing.states.get_index(listing.edges.len()).cloned() {
            budget.admits(listing.states.len(), state_bytes).ok()?;
            let targets = events.iter().enumerate().filter_map(|(at, &it)| Some((at, composition.step(&state, it)?)));
            listing.edges.push(targets.map(|(at, target)| (at, listing.states.insert_full(target).0)).collect());
        }
        Some(listing)
    }
}

/// A vector has an entry for each own event. Every step gives `None` where it fails, for whatever reason.
struct Balance<'a> {
    system: BufferedLoop<'a>,
    own: &'a [EventId],
    /// The hidden side receives it.
    is_inbound: Vec<bool>,
    hidden: &'a Listing,
    /// Per hidden state, how often each event is on one path to it.
    paths: Vec<Vec<i64>>,
    /// The counts of any two paths to one state differ by a member of this.
    cycles: Lattice,
    /// Those found so far. Every cycle weighs 0.
    weights: Vec<Vec<i64>>,
    entries_left: usize,
    budget: Budget<'a>,
}

impl Balance<'_> {
    fn spend(&mut self, vectors: usize) -> Option<()> {
        self.entries_left = self.entries_left.checked_sub(vectors.saturating_mul(self.own.len()))?;
        self.budget.monitor.proceed().ok()
    }

    fn count_paths(&mut self) -> Option<()> {
        self.paths.push(vec![0; self.own.len()]);
        for (source, edges) in self.hidden.edges.iter().enumerate() {
            self.spend(edges.len() * (2 + self.cycles.basis().count()))?;
            for &(event, target) in edges {
                let mut path = self.paths[source].clone();
                path[event] += 1;
                match self.paths.get(target) {
                    Some(other) => self.cycles.insert(difference(&path, other))?,
                    // States are numbered in the order in which this loop meets them.
                    None => self.paths.push(path),
                }
            }
        }
        Some(())
    }

    fn rule_out_violations(&mut self, lockstep: &Lockstep, observer: Side, closed: &Listing) -> Option<()> {
        let BufferedLoop { model, link } = self.system;
        let dead_ends = self.dead_ends();
        let hidden_state = |state: &Vec<StateId>| {
            let locals: Vec<StateId> = lockstep.indices(observer.other()).iter().map(|&at| state[at]).collect();
            self.hidden.states.get_index_of(&locals)
        };
        let believed: Vec<usize> = closed.states.iter().map(hidden_state).collect::<Option<_>>()?;
        for (column, &event) in self.own.iter().enumerate() {
            // Where the closed loop has the hidden side when it enables the event, and when only the observer does.
            let (mut expecting, mut surprised) = (BTreeSet::new(), BTreeSet::new());
            for (state, &believed) in closed.states.iter().zip(&believed) {
                if lockstep.allows(state, event) {
                    expecting.insert(believed);
                } else if lockstep.side_allows(model, observer, state, event) {
                    surprised.insert(believed);
                }
            }
            if self.is_inbound[column] {
                surprised.is_empty().then_some(())?;
                continue;
            }
            // In a shared buffer, another message may be in the way.
            (expecting.is_empty() || is_counter(link, link.channel_of(event))).then_some(())?;
            for (state, possible) in dead_ends.iter().filter(|(_, possible)| !possible[column]) {
                let mut empty = self.drained(possible);
                empty[column] = true;
                self.rule_out(&expecting, &self.paths[*state].clone(), &empty)?;
            }
            for state in (0..self.paths.len()).filter(|_| !surprised.is_empty()) {
                // With one message of the event set aside, any contents will do.
                let mut path = self.paths[state].clone();
                path[column] -= 1;
                self.rule_out(&surprised, &path, &vec![false; self.own.len()])?;
            }
        }
        Some(())
    }

    /// One state of each bottom component of the hidden side's sends, and the events that are possible in that component.
    fn dead_ends(&self) -> Vec<(usize, Vec<bool>)> {
        let sends = |state: usize| self.hidden.edges[state].iter().filter(|edge| !self.is_inbound[edge.0]);
        let mut graph = DiGraph::<(), ()>::new();
        let nodes: Vec<_> = self.paths.iter().map(|_| graph.add_node(())).collect();
        for (state, &node) in nodes.iter().enumerate() {
            graph.extend_with_edges(sends(state).map(|edge| (node, nodes[edge.1])));
        }
        let mut dead_ends = Vec::new();
        for component in petgraph::algo::kosaraju_scc(&graph) {
            let members: BTreeSet<usize> = component.iter().map(|node| node.index()).collect();
            if members.iter().flat_map(|&state| sends(state)).all(|edge| members.contains(&edge.1)) {
                let mut possible = vec![false; self.own.len()];
                members.iter().flat_map(|&state| &self.hidden.edges[state]).for_each(|edge| possible[edge.0] = true);
                dead_ends.push((component[0].index(), possible));
            }
        }
        dead_ends
    }

    /// The events of which no message can be waiting, if the hidden side receives nothing although these are `possible`.
    fn drained(&self, possible: &[bool]) -> Vec<bool> {
        let link = self.system.link;
        let is_possible = |event: &EventId| self.own.binary_search(event).is_ok_and(|column| possible[column]);
        let is_drained = |(event, &is_inbound): (&EventId, &bool)| match is_counter(link, link.channel_of(*event)) {
            true => is_inbound && is_possible(event),
            false => is_inbound && link.channel(*event).events.iter().all(is_possible),
        };
        self.own.iter().zip(&self.is_inbound).map(is_drained).collect()
    }

    /// Shows that no contents without the `empty` events make up for the difference from `path` to any `believed` state.
    fn rule_out(&mut self, believed: &BTreeSet<usize>, path: &[i64], empty: &[bool]) -> Option<()> {
        self.spend(self.weights.len() + 1)?;
        let mut fitting: Vec<usize> =
            (0..self.weights.len()).filter(|&at| self.fits(&self.weights[at], empty)).collect();
        let only_empty = |vector: &[i64]| vector.iter().zip(empty).map(|(&it, &empty)| it * i64::from(empty)).collect();
        let mut remainders = None;
        for &state in believed {
            self.spend(fitting.len() + 1)?;
            let gap = difference(&self.paths[state], path);
            if fitting.iter().any(|&at| weigh(&self.weights[at], &gap) < 0) {
                continue;
            }
            let rank = self.cycles.basis().count() + 1;
            if remainders.is_none() {
                self.spend(rank * rank)?;
                let mut lattice = Lattice::new(self.own.len());
                self.cycles.basis().try_for_each(|cycle| lattice.insert(only_empty(cycle)))?;
                remainders = Some(lattice);
            }
            self.spend(rank)?;
            if remainders.as_ref()?.contains(only_empty(&gap))? {
                self.spend(PASSES_PER_PROGRAM * rank)?;
                fitting.push(self.weights.len());
                self.weights.push(self.separate(&gap, empty)?);
            }
        }
        Some(())
    }

    /// Whether no contents without the `empty` events weigh less than 0. What the hidden side sends counts as negative.
    fn fits(&self, weights: &[i64], empty: &[bool]) -> bool {
        let has_its_sign = |at: usize| if self.is_inbound[at] { weights[at] >= 0 } else { weights[at] <= 0 };
        (0..weights.len()).all(|at| empty[at] || has_its_sign(at))
    }

    /// Weights that fit, and under which `gap` weighs less than 0. The solver proposes them, and integers check them.
    fn separate(&self, gap: &[i64], empty: &[bool]) -> Option<Vec<i64>> {
        let mut problem = Problem::new(OptimizationDirection::Minimize);
        // A weight is a positive part minus a negative one. Small weights rule out many pairs.
        let mut part = |allowed: bool| problem.add_var(1.0, (0.0, if allowed { LARGEST_VALUE } else { 0.0 }));
        let signs = self.is_inbound.iter().zip(empty);
        let parts: Vec<[Variable; 2]> =
            signs.map(|(&inbound, &empty)| [part(empty || inbound), part(empty || !inbound)]).collect();
        let weight = |vector: &[i64]| -> LinearExpr {
            let entries = parts.iter().zip(vector).filter(|(_, entry)| **entry != 0);
            entries.flat_map(|(&[plus, minus], &entry)| [(plus, entry as f64), (minus, -(entry as f64))]).collect()
        };
        gap.iter().any(|&entry| entry != 0).then_some(())?;
        self.cycles.basis().for_each(|cycle| problem.add_constraint(weight(cycle), ComparisonOp::Eq, 0.0));
        problem.add_constraint(weight(gap), ComparisonOp::Le, -1.0);
        let solution = problem.solve().ok()?.into_solution().ok()?;
        let rounded = |denominator: f64| -> Vec<i64> {
            parts
                .iter()
                .map(|&[plus, minus]| ((solution[plus] - solution[minus]) * denominator).round() as i64)
                .collect()
        };
        DENOMINATORS.into_iter().map(rounded).find(|weights| {
            self.fits(weights, empty)
                && weigh(weights, gap) < 0
                && self.cycles.basis().all(|cycle| weigh(weights, cycle) == 0)
        })
    }
}

fn difference(one: &[i64], other: &[i64]) -> Vec<i64> {
    one.iter().zip(other).map(|(one, other)| one - other).collect()
}

fn weigh(weights: &[i64], vector: &[i64]) -> i128 {
    weights.iter().zip(vector).map(|(&weight, &entry)| i128::from(weight) * i128::from(entry)).sum()
}
