//! A supervisor's file may hold copies of the plant's automata. They are dropped, and whatever reads them reads the real
//! plant's variables, locations and values of the same names.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::likeness::{self, named_values, unlike};
use super::outline::FileNetwork;
use crate::design::{Condition, Demand, Expr, Exprs, Network, Node, Op, Variable, VariableId};
use crate::model::{Doubt, InputError, Role, Warning, brief};

/// No variable has this value, since each enumeration is numbered from zero.
const NO_VALUE: i64 = -1;

/// The variables of the real plant, by their [`key`].
pub type RealVariables = FxHashMap<(String, bool), VariableId>;

/// Its name, and whether it is a location: an input and the machine that changes it have one name.
pub fn key(variable: &Variable) -> (String, bool) {
    (variable.name.clone(), variable.location_of.is_some())
}

/// Per file and variable, whether it is a copy of one of the plant's.
pub fn copied_variables(files: &[Option<FileNetwork>]) -> Vec<Vec<bool>> {
    let is_plant = |file: &&FileNetwork| file.needs.takes(Some(Role::Plant)) && file.copies.is_empty();
    let variables = files.iter().flatten().filter(is_plant).flat_map(|file| &file.network.variables);
    let real: FxHashSet<&str> = variables.filter(|it| it.location_of.is_none()).map(|it| &*it.name).collect();
    let of_file = |file: &FileNetwork| {
        let network = &file.network;
        if is_plant(&file) {
            return vec![false; network.variables.len()];
        }
        let copies = || file.copies.iter().map(|id| &network.machines[id.0]);
        let written_by_copy: BTreeSet<_> = copies().flat_map(|it| network.written_by(it)).collect();
        let read_by_copy = network.exprs.support_of(copies().flat_map(|it| it.exprs()).collect()).variables;
        let written_by_own: BTreeSet<_> = file.machines().flat_map(|it| network.written_by(it.1)).collect();
        // A variable that no machine declares is the file's own if only its own machines keep it.
        let is_shared = |id: VariableId| {
            let is_used_by_plant = read_by_copy.binary_search(&id).is_ok() || !written_by_own.contains(&id);
            written_by_copy.contains(&id) || is_used_by_plant && real.contains(&*network.variables[id.0].name)
        };
        let owners = network.owners().into_iter().zip((0..).map(VariableId));
        owners.map(|(owner, id)| owner.map_or_else(|| is_shared(id), |owner| file.copies.contains(&owner))).collect()
    };
    files.iter().map(|file| file.as_ref().map(of_file).unwrap_or_default()).collect()
}

/// Warns of each variable that a file outside the plant keeps for itself, though the plant has one of that name.
pub fn namesakes(file: &FileNetwork, is_copy: &[bool], joint: &Network, real: &RealVariables) -> Vec<Warning> {
    let variables = file.network.variables.iter().zip(file.network.owners()).zip(is_copy);
    let own = variables.filter(|((_, owner), is_copy)| owner.is_none() && !**is_copy).map(|it| it.0.0);
    let has_namesake = |own: &&Variable| real.get(&key(own)).is_some_and(|id| joint.variables[id.0].place != own.place);
    own.filter(has_namesake)
        .map(|it| Doubt::VariableNotShared { variable: it.name.clone() }.at(it.place.clone()))
        .collect()
}

/// What the variables of one file are in the joint network.
pub struct Translation<'a> {
    file: &'a FileNetwork,
    is_copy: &'a [bool],
    /// `None` for a copy of what the real plant lacks.
    variables: Vec<Option<VariableId>>,
    /// Where a copy numbers its named values in another way: each of its numbers with the real one, sorted.
    renumbered: FxHashMap<VariableId, Vec<(i64, i64)>>,
}

/// The value that `pairs`, which are sorted, give for that of `expr`.
fn looked_up(exprs: &mut Exprs, expr: Expr, pairs: &[(i64, i64)]) -> Expr {
    if let [(_, only)] = pairs {
        return exprs.constant(*only);
    }
    let (lower, upper) = pairs.split_at(pairs.len() / 2);
    let middle = exprs.constant(upper[0].0);
    let is_lower = exprs.binary(Op::Less, expr, middle);
    let [lower, upper] = [lower, upper].map(|half| looked_up(exprs, expr, half));
    exprs.if_else(is_lower, lower, upper)
}

impl<'a> Translation<'a> {
    /// `variables` has the file's own. `real` has the plant's, by name.
    pub fn new(
        (file, is_copy): (&'a FileNetwork, &'a [bool]),
        mut variables: Vec<Option<VariableId>>,
        joint: &Network,
        real: &RealVariables,
    ) -> Result<Self, InputError> {
        let (own, mut renumbered) = (&file.network, FxHashMap::default());
        for id in (0..variables.len()).filter(|&index| is_copy[index]).map(VariableId) {
            variables[id.0] = real.get(&key(&own.variables[id.0])).copied();
            let real_values = variables[id.0].and_then(|real| named_values(joint, real));
            if let Some((values, real_values)) = named_values(own, id).zip(real_values).filter(|it| it.0 != it.1) {
                let mut numbers: FxHashMap<String, i64> = real_values.into_iter().map(|it| (it.1, it.0)).collect();
                let pair = |(value, name)| (value, numbers.remove(&name).unwrap_or(NO_VALUE));
                let mut pairs: Vec<(i64, i64)> = values.into_iter().map(pair).collect();
                // The values that the copy lacks still differ from one another.
                pairs.extend(numbers.into_values().map(|real| (NO_VALUE - 1 - real, real)));
                pairs.sort_unstable();
                renumbered.insert(id, pairs);
            }
        }
        let translation = Self { file, is_copy, variables, renumbered };
        translation.refuse_unlike_variables(joint)?;
        Ok(translation)
    }

    pub fn variable(&self, own: VariableId) -> Option<VariableId> {
        self.variables[own.0]
    }

    fn real_value(&self, own: VariableId, value: i64) -> i64 {
        let Some(pairs) = self.renumbered.get(&own) else { return value };
        pairs.binary_search_by_key(&value, |pair| pair.0).map_or(NO_VALUE, |at| pairs[at].1)
    }

    /// Whether it says how a copy starts, or where that is marked or forbidden. The real plant says so for itself.
    pub fn is_about_copy(&self, condition: &Condition) -> bool {
        let network = &self.file.network;
        let is_its_declaration = |id: &VariableId| self.is_copy[id.0] && network.variables[id.0].name == condition.name;
        match condition.of {
            Some(machine) => self.file.copies.contains(&machine),
            None if matches!(condition.kind, Demand::Invariant | Demand::Reachable) => false,
            None => network.exprs.support(condition.predicate).variables.iter().any(is_its_declaration),
        }
    }

    /// Copies the file's expressions, and gives what each became.
    pub fn import(&self, joint: &mut Network) -> Vec<Expr> {
        let (own, Network { exprs, variables, .. }) = (&self.file.network.exprs, joint);
        let read = |exprs: &mut Exprs, id: VariableId, leaf: fn(&mut Exprs, VariableId) -> Expr| {
            // Nothing that is needed reads it.
            let Some(real) = self.variable(id) else { return Expr::FALSE };
            let value = leaf(exprs, real);
            let Some(pairs) = self.renumbered.get(&id) else { return value };
            let back: FxHashMap<i64, i64> = pairs.iter().map(|&(own, real)| (real, own)).collect();
            let pair = |real| (real, back[&real]);
            looked_up(exprs, value, &variables[real.0].domain.values().map(pair).collect::<Vec<_>>())
        };
        exprs.import(own, |exprs, node| match *node {
            Node::Variable(id) => Some(read(exprs, id, Exprs::variable)),
            Node::Primed(id) => Some(read(exprs, id, Exprs::primed)),
            _ => {
                let (id, value) = tested_value(own, node).filter(|test| self.renumbered.contains_key(&test.0))?;
                Some(exprs.equals(self.variable(id)?, self.real_value(id, value)))
            }
        })
    }

    /// What an update assigns to the real variable, where it assigns `value` to the file's.
    pub fn assigned(&self, exprs: &mut Exprs, own: VariableId, value: Expr) -> Expr {
        self.renumbered.get(&own).map_or(value, |pairs| looked_up(exprs, value, pairs))
    }

    fn refuse_unlike_variables(&self, joint: &Network) -> Result<(), InputError> {
        if !self.is_copy.contains(&true) {
            return Ok(());
        }
        let (file, own) = (self.file, &self.file.network);
        let refuse = |place, message| Err(unlike(place, message));
        let real = |id: VariableId| self.variable(id).filter(|_| self.is_copy[id.0]).map(|real| (joint, real));
        for &id in &own.inlined.enumerated {
            real(id).map_or(Ok(()), |real| likeness::refuse_more_values((own, id), real))?;
        }
        for copy in file.copies.iter().map(|id| &own.machines[id.0]) {
            // Reading the file has made each test of a lone location true, so what reads it cannot be found.
            let real = self.variable(copy.location).map_or(1, |real| joint.variables[real.0].domain.size());
            if copy.locations.len() == 1 && real > 1 {
                let message = format!("`{}` has one location here, and {real} in the real plant", brief(&copy.name));
                return refuse(copy.place.clone(), message);
            }
        }
        let machines = file.machines().filter(|(_, machine)| file.is_needed(machine.role)).map(|(_, machine)| {
            let assigned: Vec<VariableId> = machine.edges.iter().flat_map(|it| &it.updates).map(|it| it.0).collect();
            (&machine.name, &machine.place, machine.exprs().collect(), assigned)
        });
        let counts = |it: &&Condition| match (it.kind, it.of) {
            (Demand::Invariant, _) => file.is_needed(it.role),
            (_, owner) => !self.is_about_copy(it) && owner.is_none_or(|id| file.is_needed(own.machines[id.0].role)),
        };
        let conditions = own.conditions.iter().filter(counts);
        let conditions = conditions.map(|it| (&it.name, &it.place, vec![it.predicate], Vec::new()));
        for (reader, place, read, assigned) in machines.chain(conditions) {
            let nodes: Vec<&Node> = own.exprs.parts_of(read).into_iter().map(|part| own.exprs.node(part)).collect();
            let read = nodes
                .iter()
                .filter_map(|node| if let Node::Variable(id) | Node::Primed(id) = node { Some(id) } else { None });
            for &id in read.chain(&assigned) {
                real(id).map_or(Ok(()), |real| likeness::refuse_other_type((own, id), real))?;
            }
            let missing = assigned.into_iter().find_map(|id| self.missing(&Node::Variable(id)));
            if let Some(name) = missing.or_else(|| nodes.iter().find_map(|node| self.missing(node))) {
                let message = format!("`{}` uses `{name}`, which the real plant does not have", brief(reader));
                return refuse(place.clone(), message);
            }
        }
        Ok(())
    }

    /// The name that `node` uses, and the real plant lacks.
    fn missing(&self, node: &Node) -> Option<String> {
        let own = &self.file.network;
        if let Node::Variable(id) | Node::Primed(id) = *node {
            return self.variable(id).is_none().then(|| own.variables[id.0].name.clone());
        }
        let (id, value) = tested_value(&own.exprs, node)?;
        let is_missing = self.renumbered.contains_key(&id) && self.real_value(id, value) == NO_VALUE;
        (is_missing && own.variables[id.0].domain.contains(value)).then(|| own.show(id, value, None))
    }
}

/// Recognises `x = 1`, which is also how a location is read.
fn tested_value(exprs: &Exprs, node: &Node) -> Option<(VariableId, i64)> {
    let Node::Binary(Op::Equal, [left, right]) = *node else { return None };
    let Node::Variable(variable) = *exprs.node(left) else { return None };
    Some((variable, exprs.value(right)?))
}
