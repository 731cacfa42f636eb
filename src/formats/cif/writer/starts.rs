//! Sorts the initial conditions into what a declaration can say and the rest.

use rustc_hash::{FxHashMap, FxHashSet};

use super::inputs::Inputs;
use crate::design::{Condition, Demand, Expr, Exprs, Network, Node, Op, VariableId};

/// The sorted values that variables and locations start with. One that is not listed starts with any.
pub struct Starts(FxHashMap<VariableId, Vec<i64>>);

impl Starts {
    /// Leaves the rest in `network`.
    pub fn take(network: &mut Network, inputs: &Inputs) -> Self {
        let inputs: FxHashSet<VariableId> = inputs.values().copied().collect();
        let mut starts = FxHashMap::default();
        // What a controller asks of the plant's start stays a condition of that controller.
        let is_declared = |it: &mut Condition| it.kind == Demand::Initial && it.role.is_none();
        let initial: Vec<_> = network.conditions.extract_if(.., is_declared).collect();
        for condition in initial {
            let (mut conjuncts, _) = network.exprs.conjuncts(condition.predicate);
            conjuncts.retain(|&conjunct| {
                let Some((variable, values)) = listed_values(&network.exprs, conjunct) else { return true };
                let domain = &network.variables[variable.0].domain;
                let can_be_declared = !inputs.contains(&variable) && values.iter().all(|&it| domain.contains(it));
                !can_be_declared || *starts.entry(variable).or_insert_with(|| values.clone()) != values
            });
            let predicate = network.exprs.and(conjuncts);
            network.add_condition(Condition { predicate, ..condition });
        }
        Self(starts)
    }

    pub fn of(&self, variable: VariableId) -> Option<&[i64]> {
        self.0.get(&variable).map(Vec::as_slice)
    }
}

/// Recognises `x = 1 or x = 2`.
fn listed_values(exprs: &Exprs, predicate: Expr) -> Option<(VariableId, Vec<i64>)> {
    let tests = if let Node::Or(tests) = exprs.node(predicate) { &tests[..] } else { &[predicate] };
    let (mut subject, mut values) = (None, Vec::new());
    for &test in tests {
        let test = if let Node::And(parts) = exprs.node(test)
            && parts.len() == 1
        {
            parts[0]
        } else {
            test
        };
        let Node::Binary(Op::Equal, [left, right]) = *exprs.node(test) else { return None };
        let Node::Variable(variable) = *exprs.node(left) else { return None };
        if *subject.get_or_insert(variable) != variable {
            return None;
        }
        values.push(exprs.value(right)?);
    }
    values.sort_unstable();
    values.dedup();
    Some((subject?, values))
}
