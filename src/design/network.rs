//! Automata with finite variables, guards and updates, and conditions on their states.
//! `semantics` says what they do.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::caps;
use super::domain::Domain;
use super::expr::{Expr, Exprs, Op, VariableId};
use super::inlined::Inlined;
use super::listing::Initial;
use crate::model::{AutomatonBuilder, EventId, InputError, Place, Role, State};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct MachineId(pub usize);

/// What an update to a value outside the variable's domain means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OutOfRange {
    /// The transition does not exist, as in Supremica.
    Disables,
    /// The model is wrong if it can happen, as in CIF.
    Fault,
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    pub place: Place,
    pub domain: Domain,
    /// The machine whose location this is.
    pub location_of: Option<MachineId>,
}

/// `from` and `to` index the machine's locations.
#[derive(Clone, Debug)]
pub struct Edge {
    pub from: usize,
    pub event: EventId,
    pub to: usize,
    /// [`Expr::TRUE`] for none. Only guards may hold [`Exprs::primed`].
    pub guard: Expr,
    /// Simultaneous.
    pub updates: Vec<(VariableId, Expr)>,
    pub line: u32,
}

/// An automaton with data.
#[derive(Clone, Debug)]
pub struct Machine {
    pub name: String,
    pub place: Place,
    pub role: Option<Role>,
    pub location: VariableId,
    pub locations: Vec<State>,
    /// `None` leaves the initial location to the [`Demand::Initial`] conditions.
    pub initial: Option<Vec<Initial>>,
    pub alphabet: Vec<EventId>,
    pub edges: Vec<Edge>,
}

impl Machine {
    /// Its guards, and the right-hand sides of its updates.
    pub fn exprs(&self) -> impl Iterator<Item = Expr> {
        self.edges.iter().flat_map(|edge| edge.updates.iter().map(|update| update.1).chain([edge.guard]))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Demand {
    /// The initial states are those that meet all of these, locations included.
    Initial,
    /// A state is marked when its locations are and all of these hold.
    Marked,
    /// For a specification, states that break it are forbidden. For other roles, they cannot be entered.
    Invariant,
    /// States that break it are forbidden, as a forbidden location is.
    Unforbidden,
    /// Synthesis keeps a state that meets it within reach from every state.
    Reachable,
}

/// A predicate on states.
#[derive(Clone, Debug)]
pub struct Condition {
    pub kind: Demand,
    pub predicate: Expr,
    pub name: String,
    pub place: Place,
    /// That of an invariant, or of the controller whose initial condition restricts the plant.
    pub role: Option<Role>,
    /// The machine whose marking or initial condition it is.
    pub of: Option<MachineId>,
}

#[derive(Clone, Debug)]
pub struct Network {
    pub exprs: Exprs,
    pub out_of_range: OutOfRange,
    pub variables: Vec<Variable>,
    pub machines: Vec<Machine>,
    pub conditions: Vec<Condition>,
    pub inlined: Inlined,
}

impl Network {
    pub fn new(out_of_range: OutOfRange) -> Self {
        let (variables, machines, conditions, inlined) = Default::default();
        Self { exprs: Exprs::new(), out_of_range, variables, machines, conditions, inlined }
    }

    /// In the state names of machine `Cell`, a variable `Cell.n` is written `n`.
    pub fn add_variable(&mut self, name: impl Into<String>, place: Place, domain: Domain) -> VariableId {
        self.variables.push(Variable { name: name.into(), place, domain, location_of: None });
        VariableId(self.variables.len() - 1)
    }

    pub fn add_machine(
        &mut self,
        name: impl Into<String>,
        place: Place,
        role: Option<Role>,
        locations: Vec<State>,
    ) -> MachineId {
        let (name, id) = (name.into(), MachineId(self.machines.len()));
        let location = self.add_variable(&name, place.clone(), Domain::indices(locations.len()));
        self.variables[location.0].location_of = Some(id);
        self.machines.push(Machine {
            name,
            place,
            role,
            location,
            locations,
            initial: None,
            alphabet: Vec::new(),
            edges: Vec::new(),
        });
        id
    }

    /// The variable that holds the index of the machine's location.
    pub fn location(&self, machine: MachineId) -> VariableId {
        self.machines[machine.0].location
    }

    /// Whether the machine is in this location.
    pub fn at(&mut self, machine: MachineId, location: usize) -> Expr {
        match self.machines[machine.0].locations.len() {
            1 => Expr::TRUE,
            _ => self.exprs.equals(self.location(machine), location as i64),
        }
    }

    /// Whether the machine is in none of the locations that `avoid` picks.
    pub fn avoiding(&mut self, machine: MachineId, avoid: impl Fn(&State) -> bool) -> Expr {
        let locations = &self.machines[machine.0].locations;
        let avoided: Vec<usize> = (0..locations.len()).filter(|&at| avoid(&locations[at])).collect();
        let inside: Vec<Expr> = avoided.into_iter().map(|at| self.at(machine, at)).collect();
        let inside = self.exprs.or(inside);
        self.exprs.not(inside)
    }

    /// Whether `variable` can take `value`.
    pub fn is_in_range(&mut self, variable: VariableId, value: Expr) -> Expr {
        let (domain, exprs) = (&self.variables[variable.0].domain, &mut self.exprs);
        let mut compare = |op, index| {
            let constant = exprs.constant(domain.value(index));
            exprs.binary(op, value, constant)
        };
        if domain.is_range() {
            let bounds = [compare(Op::AtLeast, 0), compare(Op::AtMost, domain.size() - 1)];
            return exprs.and(bounds);
        }
        let values: Vec<Expr> = (0..domain.size()).map(|index| compare(Op::Equal, index)).collect();
        exprs.or(values)
    }

    /// An automaton without data, as a machine that has yet to be given its initial locations.
    pub fn add_listed(&mut self, body: &AutomatonBuilder, role: Option<Role>) -> MachineId {
        let id = self.add_machine(body.name(), body.place().clone(), role, body.states().to_vec());
        self.machines[id.0].alphabet = body.alphabet().to_vec();
        for &(from, event, to) in body.transitions() {
            let (from, to, line) = (from.index(), to.index(), body.states()[from.index()].line);
            self.add_edge(id, Edge { from, event, to, guard: Expr::TRUE, updates: Vec::new(), line });
        }
        id
    }

    /// The events of edges join the alphabet by themselves.
    pub fn add_to_alphabet(&mut self, machine: MachineId, event: EventId) {
        self.machines[machine.0].alphabet.push(event);
    }

    pub fn add_edge(&mut self, machine: MachineId, edge: Edge) {
        self.machines[machine.0].edges.push(edge);
    }

    /// A requirement that always holds is still a requirement. Any other such condition says nothing.
    pub fn add_condition(&mut self, condition: Condition) {
        let is_required = condition.kind == Demand::Invariant && condition.role != Some(Role::Plant);
        if is_required || condition.predicate != Expr::TRUE {
            self.conditions.push(condition);
        }
    }

    /// Whether the location of `machine` matters to another machine or to a condition.
    pub fn is_read_by_others(&self, machine: MachineId) -> bool {
        let others = self.machines.iter().enumerate().filter(|(index, _)| *index != machine.0);
        let in_edges = others.flat_map(|(_, other)| other.exprs());
        let read = in_edges.chain(self.conditions.iter().map(|condition| condition.predicate));
        self.exprs.support_of(read.collect()).variables.contains(&self.location(machine))
    }

    /// Whether a supervisor or a specification reads a variable that is not theirs alone to write.
    pub fn controller_reads_plant(&self) -> bool {
        let controls = |role| matches!(role, Some(Role::Supervisor | Role::Specification));
        let (controller, others): (Vec<&Machine>, _) = self.machines.iter().partition(|it| controls(it.role));
        let invariants = self.conditions.iter().filter(|it| it.kind == Demand::Invariant && controls(it.role));
        let read = controller.iter().flat_map(|machine| machine.exprs()).chain(invariants.map(|it| it.predicate));
        let written = |machines: Vec<&Machine>| -> BTreeSet<VariableId> {
            machines.into_iter().flat_map(|machine| self.written_by(machine)).collect()
        };
        let read = self.exprs.support_of(read.collect()).variables;
        let (own, foreign) = (written(controller), written(others));
        read.iter().any(|variable| !own.contains(variable) || foreign.contains(variable))
    }

    /// Its location, and the variables that it assigns or primes.
    pub fn written_by(&self, machine: &Machine) -> BTreeSet<VariableId> {
        let assigned = machine.edges.iter().flat_map(|edge| &edge.updates).map(|update| update.0);
        let priming = machine.edges.iter().map(|edge| edge.guard).filter(|&guard| self.exprs.has_primes(guard));
        assigned.chain(self.exprs.support_of(priming.collect()).primed).chain([machine.location]).collect()
    }

    /// Per variable, the machine in which it is declared. Supremica declares its variables in none.
    pub fn owners(&self) -> Vec<Option<MachineId>> {
        let named: FxHashMap<&str, MachineId> =
            self.machines.iter().enumerate().map(|(index, machine)| (&*machine.name, MachineId(index))).collect();
        let by_name = |name: &str| {
            let ends = name.rmatch_indices(['.', '[']).map(|found| found.0);
            [name.len()].into_iter().chain(ends).find_map(|end| named.get(&name[..end]).copied())
        };
        self.variables.iter().map(|variable| variable.location_of.or_else(|| by_name(&variable.name))).collect()
    }

    /// Evaluation recurses, and names that stand for expressions can nest deeper than any brackets.
    pub fn check_depths(&self) -> Result<(), InputError> {
        let deep = |expr| self.exprs.depth(expr) > caps::EXPRESSION_DEPTH;
        let in_edge = self.machines.iter().find_map(|machine| {
            let deep = |edge: &&Edge| deep(edge.guard) || edge.updates.iter().any(|update| deep(update.1));
            machine.edges.iter().find(deep).map(|edge| machine.place.at_line(edge.line))
        });
        let in_condition = self.conditions.iter().find(|condition| deep(condition.predicate));
        in_edge.or(in_condition.map(|condition| condition.place.clone())).map_or(Ok(()), |place| {
            let message = format!("this expression nests more than {} operations", caps::EXPRESSION_DEPTH);
            Err(InputError::at(place, message, "simplify it"))
        })
    }

    /// `Idle` or `n=2` for what belongs to `owner`, and `Cell.Idle` or `Cell.n=2` for the rest.
    pub fn show(&self, variable: VariableId, value: i64, owner: Option<MachineId>) -> String {
        let Variable { name, domain, location_of, .. } = &self.variables[variable.0];
        match location_of {
            Some(machine) => {
                let location = &self.machines[machine.0].locations[value as usize].name;
                if owner == Some(*machine) { location.to_string() } else { format!("{name}.{location}") }
            }
            None => {
                let local = owner.and_then(|owner| name.strip_prefix(&self.machines[owner.0].name)?.strip_prefix('.'));
                format!("{}={}", local.unwrap_or(name), domain.show(value))
            }
        }
    }
}
