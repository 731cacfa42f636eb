//! The second pass: each automaton's edges.

use rustc_hash::FxHashMap;

use super::component::{Component, Nodes};
use super::reader::Reader;
use super::scope::{Node, Scope, content, items};
use crate::design::{Design, Edge, Expr, Listing, MachineId, Op, VariableId};
use crate::formats::xml;
use crate::model::{AutomatonBuilder, Direction, EventId, InputError, Role, StateId};

/// An edge between two states, and the node that it is drawn from.
struct Drawn {
    origin: usize,
    edge: Edge,
}

impl<'a> Reader<'a> {
    pub fn graphs(mut self) -> Result<Design, InputError> {
        let mut graphs = Vec::new();
        for index in 0..self.components.len() {
            match self.graph(index) {
                Ok(graph) => graphs.push((index, graph)),
                Err(error) => {
                    let (name, component) = self.components.get_index(index).expect("an index of `components`");
                    // A guard that reads the automaton has made it a part of the model.
                    if component.machine.is_some() {
                        return Err(error);
                    }
                    self.excuse(component.role, name.clone(), component.place.clone(), error)?;
                }
            }
        }
        // Plain automata join the network only if it is not empty.
        let mut plants = graphs.iter().filter(|(index, _)| self.components[*index].role == Role::Plant);
        let has_data = !self.variables.is_empty()
            || self.components.values().any(|it| it.machine.is_some())
            || plants.any(|(_, (_, edges))| self.has_outcomes(edges));
        for (index, (alphabet, edges)) in graphs {
            if has_data && self.components[index].nodes.state_count > 0 {
                let machine = self.machine(index);
                alphabet.into_iter().for_each(|event| self.network.add_to_alphabet(machine, event));
                edges.into_iter().for_each(|edge| self.network.add_edge(machine, edge));
            } else {
                self.list(index, alphabet, edges);
            }
        }
        Ok(Design { network: has_data.then_some(self.network), ..self.design })
    }

    /// The automaton's machine in the network.
    pub fn machine(&mut self, index: usize) -> MachineId {
        let (name, component) = self.components.get_index_mut(index).expect("an index of `components`");
        *component.machine.get_or_insert_with(|| {
            let states = std::mem::take(&mut component.states);
            let machine = self.network.add_machine(name, component.place.clone(), Some(component.role), states);
            self.network.machines[machine.0].initial = Some(component.initial.clone());
            machine
        })
    }

    fn list(&mut self, index: usize, alphabet: Vec<EventId>, edges: Vec<Edge>) {
        let (name, component) = self.components.get_index_mut(index).expect("an index of `components`");
        let mut body = AutomatonBuilder::new(name, component.place.clone());
        for state in std::mem::take(&mut component.states) {
            body.add_state(state);
        }
        alphabet.into_iter().for_each(|event| body.add_to_alphabet(event));
        for Edge { from, event, to, .. } in edges {
            body.add_transition(StateId::new(from), event, StateId::new(to));
        }
        self.design.listings.push(Listing { role: Some(component.role), initial: component.initial.clone(), body });
    }

    /// The events that no edge brings into the alphabet, and the edges.
    fn graph(&mut self, index: usize) -> Result<(Vec<EventId>, Vec<Edge>), InputError> {
        let Component { ref scope, ref nodes, ref blocked, edges, .. } = self.components[index];
        let (scope, nodes, mut alphabet) = (scope.clone(), nodes.clone(), blocked.clone());
        let mut drawn = Vec::new();
        for element in items(edges) {
            self.edge(&scope, element, &nodes, &mut alphabet, &mut drawn)?;
        }
        Ok((alphabet, self.innermost(&scope, edges, &nodes, drawn)?))
    }

    fn edge(
        &mut self,
        scope: &Scope<'a>,
        element: Node<'a>,
        nodes: &Nodes,
        alphabet: &mut Vec<EventId>,
        drawn: &mut Vec<Drawn>,
    ) -> Result<(), InputError> {
        if xml::name(element) != "Edge" {
            return Err(scope.unsupported(element));
        }
        let (origin, target) = (nodes.named(scope, element, "Source")?, nodes.named(scope, element, "Target")?);
        let [labels, data] = scope.sections(content(element), ["LabelBlock", "GuardActionBlock"])?;
        let labels = labels.filter(|&block| content(block).next().is_some());
        let labels = labels.ok_or_else(|| scope.error(element, "this edge has no event", "label it, or delete it"))?;
        let (guard, updates) = self.guard_and_updates(scope, data)?;
        let (sources, targets, line) = (nodes.states(&origin), nodes.states(&target), xml::line(scope.source, element));
        for (event, condition) in self.edge_events(scope, labels)? {
            let guard = self.network.exprs.and([guard, condition]);
            if guard == Expr::FALSE || sources.is_empty() || targets.is_empty() {
                alphabet.push(event);
                continue;
            }
            self.spend(scope, element, (sources.len() * targets.len()).saturating_mul(1 + updates.len()))?;
            for &from in sources {
                let edge = |&to| Edge { from, event, to, guard, updates: updates.clone(), line };
                drawn.extend(targets.iter().map(edge).map(|edge| Drawn { origin, edge }));
            }
        }
        Ok(())
    }

    fn guard_and_updates(
        &mut self,
        scope: &Scope<'a>,
        block: Option<Node<'a>>,
    ) -> Result<(Expr, Vec<(VariableId, Expr)>), InputError> {
        let [guards, actions] = scope.sections(items(block), ["Guards", "Actions"])?;
        let conjuncts = items(guards).map(|guard| self.predicate(scope, guard)).collect::<Result<Vec<_>, _>>()?;
        let guard = self.network.exprs.and(conjuncts);
        let guard = self.with_written_primes(scope, guards, guard);
        // The actions of an edge that constants rule out may name what does not exist.
        let actions = items(actions).filter(|_| guard != Expr::FALSE);
        Ok((guard, actions.map(|action| self.assignment(scope, action)).collect::<Result<_, _>>()?))
    }

    /// A guard frees each variable that it primes as it is written, even where constants make that part idle.
    fn with_written_primes(&mut self, scope: &Scope<'a>, written: Option<Node<'a>>, guard: Expr) -> Expr {
        let parts = written.into_iter().flat_map(|guards| guards.descendants());
        let primes: Vec<Node> = parts.filter(|part| part.attribute("Operator") == Some("'")).collect();
        if primes.is_empty() {
            return guard;
        }
        let (kept, mut conjuncts) = (self.network.exprs.support(guard).primed, vec![guard]);
        for operand in primes.into_iter().flat_map(content) {
            // An idle part may name what does not exist, as `x[i - 1]` does in `i > 0 & x[i - 1]' == 1`.
            if let Ok((variable, _)) = self.variable(scope, operand)
                && !kept.contains(&variable)
            {
                let next = self.network.exprs.primed(variable);
                conjuncts.push(self.network.exprs.binary(Op::Equal, next, next));
            }
        }
        if conjuncts.len() == 1 { guard } else { self.network.exprs.and(conjuncts) }
    }

    /// Whether a response has two targets in one state. Each is then an outcome, which only a network can tell apart.
    fn has_outcomes(&self, edges: &[Edge]) -> bool {
        let is_response = |edge: &&Edge| self.design.events[edge.event.index()].direction == Some(Direction::Response);
        let mut targets = FxHashMap::default();
        edges.iter().filter(is_response).any(|it| *targets.entry((it.from, it.event)).or_insert(it.to) != it.to)
    }

    /// An edge from a group holds for those of its states that have no edge with the same event from further inside.
    fn innermost(
        &mut self,
        scope: &Scope<'a>,
        list: Option<Node<'a>>,
        nodes: &Nodes,
        drawn: Vec<Drawn>,
    ) -> Result<Vec<Edge>, InputError> {
        let Some(list) = list.filter(|_| drawn.iter().any(|it| nodes.is_group(it.origin))) else {
            return Ok(drawn.into_iter().map(|it| it.edge).collect());
        };
        let mut rivals: FxHashMap<_, Vec<&Drawn>> = FxHashMap::default();
        drawn.iter().for_each(|it| rivals.entry((it.edge.from, it.edge.event)).or_default().push(it));
        let mut edges = Vec::new();
        for Drawn { origin, edge } in &drawn {
            let rivals = &rivals[&(edge.from, edge.event)];
            self.spend(scope, list, rivals.len())?;
            let inner: Vec<_> = rivals.iter().filter(|rival| nodes.contains(*origin, rival.origin)).collect();
            if inner.is_empty() {
                edges.push(edge.clone());
            } else if inner.iter().all(|rival| rival.edge.guard != Expr::TRUE) {
                return Err(InputError::at(
                    scope.place(list).at_line(edge.line),
                    "an edge from a group node that shares its event with a guarded edge inside it is not supported",
                    "draw it from each state of the group, with the guard that it should have there",
                ));
            }
        }
        Ok(edges)
    }
}
