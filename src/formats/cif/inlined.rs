//! Notes what the translation has taken from each automaton without leaving its name.

use super::scopes::{Model, ScopeId};
use super::sorts::{Sort, Value};
use super::syntax::Name;
use crate::design::{Definition, Expr, Op};
use crate::model::Role;

/// Of one definition.
const MOST_PARTS: usize = 10_000;

impl Model<'_> {
    /// Whether what stands in `reader` may outlive the automaton of `owner`, when the plant is replaced.
    pub fn is_outside(&self, reader: ScopeId, owner: ScopeId) -> bool {
        reader != owner && self.scopes[reader].automaton.is_none_or(|(_, it)| it.role != Some(Role::Plant))
    }

    pub fn note_inlined(&mut self) {
        let values = self.values.iter().map(|it| (it.name, it.scope, it.value.clone(), it.is_read_outside));
        let variables = self.variables.iter().filter_map(|it| match it.made {
            Some(Ok((value @ Value::Compound(..), _))) => {
                Some((it.name, it.scope, Some(Ok(value)), it.is_read_outside))
            }
            _ => None,
        });
        for (Name { text, place }, scope, value, is_read_outside) in values.chain(variables).collect::<Vec<_>>() {
            let (Some((of, _)), Some(Ok(value))) = (self.scopes[scope].automaton, value) else { continue };
            let (name, parts) = (format!("{}.{text}", self.scopes[scope].name), self.labelled_parts(value));
            self.network.inlined.definitions.push(Definition {
                name,
                place: place.clone(),
                of,
                parts,
                is_read_outside,
            });
        }
        self.network.inlined.enumerated.extend(self.bounds.variables(&self.network.exprs).collect::<Vec<_>>());
    }

    /// A container gives its size and then its parts, and an enumeration a test for each literal.
    fn labelled_parts(&mut self, value: Value) -> Option<Vec<(String, Expr)>> {
        let (mut parts, mut open) = (Vec::new(), vec![value]);
        while let Some(value) = open.pop() {
            let exprs = &mut self.network.exprs;
            match value {
                Value::Scalar(expr, Sort::Enum(id)) => {
                    let mut literals: Vec<(&str, i64)> = self.enums[id].iter().copied().zip(0..).collect();
                    literals.sort_unstable();
                    for (literal, number) in literals {
                        let number = exprs.constant(number);
                        parts.push((literal.to_owned(), exprs.binary(Op::Equal, expr, number)));
                    }
                }
                Value::Scalar(expr, _) => parts.push((String::new(), expr)),
                Value::Compound(container, inner) => {
                    let inner = self.store.parts(inner);
                    parts.push((container.noun().to_owned(), exprs.constant(inner.len() as i64)));
                    open.extend(inner.iter());
                }
                Value::Undefined => parts.push((value.noun().to_owned(), Expr::FALSE)),
            }
            if parts.len() + open.len() > MOST_PARTS {
                return None;
            }
        }
        Some(parts)
    }
}
