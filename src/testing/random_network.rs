//! Seeded random networks. Even seeds follow Supremica's rules, and odd ones CIF's.

use fastrand::Rng;

use crate::assembly::ReadModel;
use crate::design::{
    Condition, DeclaredEvent, Demand, Design, Domain, Edge, Expr, MachineId, Network, Node, Op, OutOfRange, VariableId,
};
use crate::formats::Format;
use crate::model::{Controller, Direction, EventId, InputError, Place, Role, State};

const EVENTS: usize = 5;

fn place() -> Place {
    Place::new("random", 1)
}

fn demand(network: &mut Network, kind: Demand, predicate: Expr, role: Role) {
    network.add_condition(Condition {
        kind,
        predicate,
        name: format!("{kind:?}"),
        place: place(),
        role: Some(role).filter(|_| kind == Demand::Invariant),
        of: None,
    });
}

struct Generator {
    rng: Rng,
    network: Network,
    data: Vec<VariableId>,
}

impl Generator {
    fn number(&mut self) -> Expr {
        let variable = self.network.exprs.variable(VariableId(self.rng.usize(..self.network.variables.len())));
        let constant = self.network.exprs.constant(self.rng.i64(0..3));
        match self.rng.u8(..40) {
            0 if self.network.out_of_range == OutOfRange::Fault => {
                self.network.exprs.binary(Op::Divide, constant, variable)
            }
            0..14 => constant,
            14..28 => variable,
            28..34 => self.network.exprs.binary(Op::Add, variable, constant),
            _ => self.network.exprs.binary(Op::Subtract, constant, variable),
        }
    }

    fn predicate(&mut self, depth: u8, primes: bool) -> Expr {
        let choice = if depth == 0 { 9 } else { self.rng.u8(..9) };
        if choice < 5 {
            let parts = [self.predicate(depth - 1, primes), self.predicate(depth - 1, primes)];
            let joined = if choice % 2 == 0 { self.network.exprs.or(parts) } else { self.network.exprs.and(parts) };
            return if choice == 4 { self.network.exprs.not(joined) } else { joined };
        }
        let left = match primes && self.rng.u8(..8) == 0 {
            true => self.network.exprs.primed(self.data[self.rng.usize(..self.data.len())]),
            false => self.network.exprs.variable(VariableId(self.rng.usize(..self.network.variables.len()))),
        };
        let (op, right) = ([Op::Equal, Op::Unequal, Op::AtMost, Op::AtLeast][self.rng.usize(..4)], self.number());
        self.network.exprs.binary(op, left, right)
    }

    /// As in Supremica, any machine writes any variable; as in CIF, each has one owner.
    fn edges(&mut self, machine: MachineId) {
        let shared = self.network.out_of_range == OutOfRange::Disables;
        let (size, count) = (self.network.machines[machine.0].locations.len(), self.network.machines.len());
        for event in (0..EVENTS).map(EventId::new) {
            if self.rng.u8(..5) < 3 {
                continue;
            }
            self.network.add_to_alphabet(machine, event);
            for from in 0..size {
                let mut guard = if self.rng.bool() { Expr::TRUE } else { self.predicate(2, shared) };
                for _ in 0..[0, 1, 1, 1, 1, 1, 2, 2][self.rng.usize(..8)] {
                    let mut updates = Vec::new();
                    for variable in self.data.clone() {
                        if (shared || variable.0 % count == machine.0) && self.rng.u8(..if shared { 5 } else { 2 }) == 0
                        {
                            updates.push((variable, self.number()));
                        }
                    }
                    let to = self.rng.usize(..size);
                    self.network.add_edge(machine, Edge { from, event, to, guard, updates, line: 1 });
                    guard = if self.rng.u8(..8) == 0 { Expr::TRUE } else { self.network.exprs.not(guard) };
                }
            }
        }
    }
}

pub fn random_network(seed: u64) -> Network {
    let network = Network::new([OutOfRange::Disables, OutOfRange::Fault][seed as usize % 2]);
    let mut it = Generator { rng: Rng::with_seed(seed), network, data: Vec::new() };
    let control = if it.rng.bool() { Role::Supervisor } else { Role::Specification };
    for index in 0..it.rng.usize(1..4) {
        it.data.push(it.network.add_variable(format!("x{index}"), place(), Domain::range(0, 2, &place()).unwrap()));
    }
    for index in 0..it.rng.usize(2..5) {
        let locations =
            (0..it.rng.usize(1..4)).map(|at| State { marked: it.rng.u8(..4) > 0, ..State::new(format!("l{at}"), 1) });
        let locations = locations.collect();
        it.network.add_machine(
            format!("M{index}"),
            place(),
            Some(if it.rng.u8(..3) > 0 { Role::Plant } else { control }),
            locations,
        );
    }
    for machine in (0..it.network.machines.len()).map(MachineId) {
        it.edges(machine);
    }
    for variable in (0..it.network.variables.len()).map(VariableId) {
        let predicate =
            if it.rng.u8(..30) == 0 { it.predicate(1, false) } else { it.network.exprs.equals(variable, 0) };
        demand(&mut it.network, Demand::Initial, predicate, Role::Plant);
    }
    for (kind, role) in [(Demand::Marked, control), (Demand::Invariant, control), (Demand::Invariant, Role::Plant)] {
        if it.rng.u8(..6) == 0 {
            let predicate = it.predicate(2, false);
            demand(&mut it.network, kind, predicate, role);
        }
    }
    it.network
}

/// A random network with every kind of requirement and marking, each under a name of its own.
pub fn random_network_with_requirements(seed: u64) -> Network {
    let mut it = Generator { rng: Rng::with_seed(!seed), network: random_network(seed), data: Vec::new() };
    let roles = [Role::Supervisor, Role::Specification, Role::Specification, Role::Property];
    let roles = if it.rng.u8(..4) == 0 { &roles[..1] } else { &roles[..] };
    it.network.machines[0].role = Some(Role::Plant);
    for machine in it.network.machines.iter_mut().skip(1) {
        if machine.role != Some(Role::Plant) || it.rng.bool() {
            machine.role = it.rng.choice(roles).copied();
        }
        let may_forbid = machine.role != Some(Role::Supervisor) || roles.len() == 1;
        for location in machine.locations.iter_mut().skip(1) {
            location.forbidden = may_forbid && it.rng.u8(..6) == 0;
        }
    }
    // So that nothing has to be synthesised, which would fail for most.
    it.network.add_machine("Idle", place(), Some(Role::Supervisor), vec![State::new("idle", 1)]);
    it.network.conditions.retain(|condition| condition.kind == Demand::Initial || condition.role == Some(Role::Plant));
    for kind in [Demand::Invariant, Demand::Invariant, Demand::Unforbidden, Demand::Marked, Demand::Marked] {
        if it.rng.u8(..3) > 0 {
            continue;
        }
        let mut predicate = it.predicate(2, false);
        let start = vec![0; it.network.variables.len()];
        if kind != Demand::Marked && !crate::semantics::Stepper::new(&it.network).holds(predicate, &start) {
            predicate = it.network.exprs.not(predicate);
        }
        let role = it.rng.choice(roles).copied().filter(|_| kind == Demand::Invariant);
        let owner = MachineId(it.rng.usize(..it.network.machines.len()));
        let of = (kind == Demand::Marked && it.rng.bool()).then_some(owner);
        let name = format!("C{}", it.network.conditions.len());
        it.network.add_condition(Condition { kind, predicate, name, place: place(), role, of });
    }
    it.network
}

pub fn sample(network: Network, controller: Controller) -> Result<ReadModel, InputError> {
    let format = if network.out_of_range == OutOfRange::Fault { Format::Cif } else { Format::Wmod };
    let mut design = Design { network: Some(network), ..Design::default() };
    for event in 0..EVENTS {
        design.events.intern(&format!("e{event}"), || DeclaredEvent::new(Some(Direction::BOTH[event % 2]), place()));
    }
    ReadModel::of(format, design, controller)
}

/// For whoever has to read a network on which a test fails.
pub fn shown(network: &Network) -> String {
    fn text(network: &Network, expr: Expr) -> String {
        let all =
            |operands: &[Expr], between| operands.iter().map(|&it| text(network, it)).collect::<Vec<_>>().join(between);
        match network.exprs.node(expr) {
            Node::Constant(value) => value.to_string(),
            Node::Variable(variable) => network.variables[variable.0].name.clone(),
            Node::Primed(variable) => format!("{}'", network.variables[variable.0].name),
            Node::Not(operand) => format!("not {}", text(network, *operand)),
            Node::Binary(op, [left, right]) => format!("({} {op:?} {})", text(network, *left), text(network, *right)),
            Node::And(operands) => format!("({})", all(operands, " and ")),
            Node::Or(operands) => format!("({})", all(operands, " or ")),
            Node::If(operands) => format!("if({})", all(operands, ", ")),
        }
    }
    let mut lines = Vec::new();
    for machine in &network.machines {
        let flags: Vec<_> = machine.locations.iter().map(|it| (it.marked, it.forbidden)).collect();
        lines.push(format!(
            "{:?} {} {:?}, marked and forbidden: {flags:?}",
            machine.role, machine.name, machine.alphabet
        ));
        for Edge { from, event, to, guard, updates, .. } in &machine.edges {
            let updates: Vec<_> = updates.iter().map(|it| format!("x{} := {}", it.0.0, text(network, it.1))).collect();
            lines.push(format!("  {from} e{} {to} when {} do {}", event.0, text(network, *guard), updates.join(", ")));
        }
    }
    let condition = |it: &Condition| {
        format!("{:?} {:?} {} of {:?}: {}", it.kind, it.role, it.name, it.of, text(network, it.predicate))
    };
    lines.extend(network.conditions.iter().map(condition));
    lines.join("\n")
}
