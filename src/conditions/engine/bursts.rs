//! The paths that stay in one direction, in one component or in the closed loop.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;

use crate::engines::closed_loop::Lockstep;
use crate::model::{Automaton, Direction, EventId, Model, StateId};

type Transition = (StateId, EventId, StateId);

/// Some transitions of a graph, with their strongly connected components.
pub struct Bursts {
    graph: DiGraph<(), EventId>,
    /// Each component's states, a component after those that it leads to.
    order: Vec<NodeIndex>,
    component_of: Vec<u32>,
}

impl Bursts {
    pub fn new(transitions: impl Iterator<Item = Transition>) -> Self {
        let graph = DiGraph::from_edges(transitions.map(|(from, event, to)| (from.0, to.0, event)));
        let components = kosaraju_scc(&graph);
        let mut component_of = vec![0; graph.node_count()];
        for (number, members) in (0..).zip(&components) {
            members.iter().for_each(|member| component_of[member.index()] = number);
        }
        Self { graph, order: components.concat(), component_of }
    }

    pub fn of_component(automaton: &Automaton, allowed: impl Fn(EventId) -> bool) -> Self {
        Self::new(automaton.transitions().filter(|transition| allowed(transition.1)))
    }

    /// The transitions that lie on a cycle, in the order given.
    pub fn cyclic(&self) -> impl Iterator<Item = Transition> + '_ {
        let all = self.graph.edge_references();
        let cyclic =
            all.filter(|edge| self.component_of[edge.source().index()] == self.component_of[edge.target().index()]);
        cyclic.map(|edge| (StateId::new(edge.source().index()), *edge.weight(), StateId::new(edge.target().index())))
    }

    /// The most `counted` events on any path, or `None` if one lies on a cycle.
    pub fn most(&self, counted: impl Fn(EventId) -> bool) -> Option<usize> {
        let mut most = vec![0u32; self.graph.node_count()];
        for &state in &self.order {
            let own = self.component_of[state.index()] as usize;
            for edge in self.graph.edges(state) {
                let (next, weight) =
                    (self.component_of[edge.target().index()] as usize, u32::from(counted(*edge.weight())));
                if next == own && weight > 0 {
                    return None;
                }
                most[own] = most[own].max(most[next] + weight);
            }
        }
        Some(most.into_iter().max().unwrap_or(0) as usize)
    }
}

/// The events that could lie on a cycle of the closed loop in `direction`: such a cycle is one in every component
/// too, so an event that lies on none in some component is struck out, until no more can be.
pub fn recurrent_events(model: &Model, lockstep: &Lockstep, direction: Direction) -> Vec<bool> {
    let occurs = |event| model.direction(event) == direction && !lockstep.owners(event).is_empty();
    let mut recurrent: Vec<bool> = model.event_ids().map(occurs).collect();
    let mut waiting: std::collections::BTreeSet<(usize, usize)> = Default::default();
    // Small components first: they are cheap, and often leave nothing for the large ones.
    let entry = |component: usize| (lockstep.components()[component].transition_count(), component);
    waiting.extend((0..lockstep.components().len()).map(entry));
    while let Some((_, component)) = waiting.pop_first() {
        let automaton = &lockstep.components()[component];
        let bursts = Bursts::of_component(automaton, |event| recurrent[event.index()]);
        let cyclic: rustc_hash::FxHashSet<EventId> = bursts.cyclic().map(|transition| transition.1).collect();
        for &event in automaton.alphabet().iter().filter(|event| !cyclic.contains(event)) {
            if std::mem::take(&mut recurrent[event.index()]) {
                waiting.extend(
                    lockstep.owners(event).iter().filter(|&&owner| owner != component).map(|&owner| entry(owner)),
                );
            }
        }
    }
    recurrent
}
