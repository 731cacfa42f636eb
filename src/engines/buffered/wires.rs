//! The comparison over wires, which allow cycles of hidden steps.
//!
//! A bottom strongly connected component of hidden steps stands for one state with all its members' visible steps.
//! Finding the components needs the transitions, so only this comparison stores them.

use std::collections::BTreeSet;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::machine::Machine;
use super::{Compared, Counterexample, ViolationKind};
use crate::model::{Limit, Require, StateId};
use crate::search::{Budget, Graph};

pub fn compare(machine: &Machine, require: Require, budget: Budget) -> Result<Compared, Limit> {
    let graph = Graph::explore(machine, budget, |step| step as u32)?;
    let mut violations = stuck_components(machine, &graph);
    let unexpected = graph.find_first(|state| Some((state, machine.unexpected(graph.packed(state))?)));
    violations.extend(unexpected.map(|(state, _)| (ViolationKind::UnexpectedEvent, state)));

    let mut found: Vec<_> = violations
        .into_iter()
        .map(|(kind, state)| {
            let last = unexpected.filter(|_| kind == ViolationKind::UnexpectedEvent).map(|(_, step)| step);
            let steps = graph.trace(state).into_iter().map(|step| step as usize).chain(last);
            Counterexample {
                kind,
                steps: steps.map(|step| machine.step(step)).collect(),
                starving: None,
                shortest: true,
            }
        })
        .collect();
    found.sort_by_key(|found| (found.steps.len(), found.kind));
    let mut compared = Compared { states: graph.state_count(), ..Compared::default() };
    found.into_iter().for_each(|found| compared.record(found, require));
    Ok(compared)
}

/// The first state of a bottom component that deadlocks, and the first of one that refuses.
fn stuck_components(machine: &Machine, graph: &Graph<u32>) -> Vec<(ViolationKind, StateId)> {
    let edges =
        |state, visible| graph.edges(state).iter().filter(move |edge| machine.shows(edge.0 as usize) == visible);
    let mut hidden = DiGraph::<(), ()>::with_capacity(graph.state_count(), 0);
    for _ in graph.state_ids() {
        hidden.add_node(());
    }
    for from in graph.state_ids() {
        hidden.extend_with_edges(edges(from, false).filter(|edge| edge.1 != from).map(|edge| (from.0, edge.1.0)));
    }
    let components = kosaraju_scc(&hidden);
    let mut component_of = vec![0; graph.state_count()];
    for (number, members) in components.iter().enumerate() {
        members.iter().for_each(|member| component_of[member.index()] = number);
    }
    let mut first = [(ViolationKind::Deadlock, None), (ViolationKind::Refusal, None)];
    for (number, members) in components.iter().enumerate() {
        let leaves = |member: &NodeIndex| hidden.neighbors(*member).any(|to| component_of[to.index()] != number);
        let states = || members.iter().map(|member| StateId::new(member.index()));
        let Some(lowest) = states().min().filter(|_| !members.iter().any(leaves)) else { continue };
        let offered: BTreeSet<usize> =
            states().flat_map(|state| edges(state, true)).map(|edge| edge.0 as usize).collect();
        if machine.expected(graph.packed(lowest)).any(|step| !offered.contains(&step)) {
            let silent = offered.is_empty() && states().all(|state| machine.unexpected(graph.packed(state)).is_none());
            let known = &mut first[usize::from(!silent)].1;
            *known = Some(known.map_or(lowest, |known| lowest.min(known)));
        }
    }
    first.into_iter().filter_map(|(kind, state)| Some((kind, state?))).collect()
}
