//! Variables: their domains, their initial values, and the responses that change an input.
//!
//! An array or a tuple becomes one variable of the network for each scalar in it.

use rustc_hash::FxHashMap;

use super::changes::{Change, changes};
use super::refusal::{Result, beyond_support, deferred, refuse, unsupported};
use super::scopes::{Model, Variable};
use super::sorts::{Container, Shape, ShapeId, Sort, Value};
use super::syntax::{Name, Start};
use crate::design::{DeclaredEvent, Domain, Edge, Expr, Node, VariableId, caps};
use crate::model::{Direction, Place, Role, State, brief};

/// The domains of `bool` and the enums, which variables share.
type Domains = FxHashMap<Sort, Domain>;

impl Model<'_> {
    /// One whose type is not finite is left out. That changes nothing unless it is read, and then it is refused.
    pub fn make_variables(&mut self) -> Result<()> {
        let mut domains = Domains::default();
        for index in 0..self.variables.len() {
            let Variable { name: Name { text, place }, scope, declared, .. } = self.variables[index];
            let (name, count) = (self.absolute(scope, text, place)?, self.network.variables.len());
            let shape = self.shape(scope, declared, place);
            let made = deferred(shape.and_then(|shape| Ok((self.make(name, shape, place, &mut domains)?, shape))))?;
            if made.is_err() {
                self.network.variables.truncate(count);
            }
            self.variables[index].made = Some(made);
        }
        Ok(())
    }

    fn make(&mut self, name: String, id: ShapeId, place: &Place, domains: &mut Domains) -> Result<Value> {
        let (container, parts): (_, Vec<(String, ShapeId)>) = match self.store.shape(id) {
            Shape::Scalar(sort, range) => {
                let domain = match (sort, range) {
                    (_, Some([low, high])) => Domain::range(low, high, place)?,
                    (Sort::Bool, _) => domains.entry(sort).or_insert_with(|| named(&["false", "true"])).clone(),
                    (Sort::Enum(id), _) => domains.entry(sort).or_insert_with(|| named(&self.enums[id])).clone(),
                    (Sort::Int, _) => {
                        let message = "variables of type `int` without a range are not supported";
                        return beyond_support(place, message, "give it one, as in `int[0..9]`");
                    }
                };
                let variable = self.network.add_variable(name, place.clone(), domain);
                return Ok(Value::Scalar(self.network.exprs.variable(variable), sort));
            }
            Shape::List(item, Some([least, most])) if least == most => {
                self.spend((least.max(0) as usize).saturating_mul(8), place)?;
                (Container::List, (0..least).map(|at| (at.to_string(), item)).collect())
            }
            Shape::Tuple(fields) => {
                self.spend(8 * fields.len(), place)?;
                (Container::Tuple(Some(id)), fields.iter().map(|&(field, shape)| (field.to_owned(), shape)).collect())
            }
            _ => return unsupported(place, "variables that hold a `set`, a `dict` or a `list` of no fixed size"),
        };
        let mut values = Vec::with_capacity(parts.len());
        for (index, shape) in parts {
            self.spend(name.len() / 16, place)?;
            values.push(self.deeper(place, |model| model.make(format!("{name}[{index}]"), shape, place, domains))?);
        }
        self.compound(container, &values, place)
    }

    /// The variables of the network that `stored` consists of, each with its part of `value`, which has that type.
    pub fn leaves(&mut self, stored: Value, value: Value, place: &Place) -> Result<Vec<(VariableId, Expr)>> {
        let (mut leaves, mut open) = (Vec::new(), vec![(stored, value)]);
        while let Some((stored, value)) = open.pop() {
            self.spend(1, place)?;
            match (stored, value) {
                (Value::Scalar(expr, sort), _) if let Node::Variable(variable) = *self.network.exprs.node(expr) => {
                    leaves.push((variable, self.scalar(value, sort, place)?));
                }
                (Value::Compound(_, ours), Value::Compound(_, theirs)) => {
                    let (ours, theirs) = (self.store.parts(ours), self.store.parts(theirs));
                    open.extend(ours.iter().copied().zip(theirs.iter().copied()).rev());
                }
                (Value::Compound(_, ours), _) => open.extend(self.store.parts(ours).iter().map(|&part| (part, value))),
                _ => unreachable!("a variable consists of variables"),
            }
        }
        Ok(leaves)
    }

    pub fn start_variables(&mut self) -> Result<()> {
        for index in 0..self.variables.len() {
            let Variable { name: Name { text, place }, scope, start, ref made, .. } = self.variables[index];
            let Some(Ok((stored, shape))) = *made else { continue };
            let name = self.absolute(scope, text, place)?;
            let predicate = match start {
                Some(Start::Any) => Expr::TRUE,
                Some(Start::Default) => {
                    let default = self.default_value(shape, place)?;
                    self.equal(stored, default, place)?
                }
                Some(Start::OneOf(values)) => {
                    let values = self.each(scope.into(), values)?;
                    self.one_of(stored, &values, place)?
                }
                None => self.sensor(stored, &name, place).map(|()| Expr::TRUE)?,
            };
            self.demand_at_start(scope, predicate, name, place);
        }
        Ok(())
    }

    /// A plant whose responses change an input variable.
    fn sensor(&mut self, stored: Value, name: &str, place: &Place) -> Result<()> {
        let parts: Vec<VariableId> = self.leaves(stored, stored, place)?.into_iter().map(|leaf| leaf.0).collect();
        let sizes = parts.iter().map(|part| self.network.variables[part.0].domain.size());
        let count = sizes.fold(1, usize::saturating_mul);
        if count > caps::CIF_INPUT_VALUES {
            let message = format!("the input `{}` has more than {} values", brief(name), caps::CIF_INPUT_VALUES);
            return refuse(place, message, "narrow its type: each value is a response of its own");
        }
        self.spend(count * (8 * parts.len() + name.len() / 16), place)?;
        let changes = match stored {
            Value::Scalar(..) => changes(&mut self.network, parts[0]),
            _ => (0..count).map(|index| self.joint_change(name, &parts, index)).collect(),
        };
        let machine =
            self.network.add_machine(name, place.clone(), Some(Role::Plant), vec![State::new("*", place.line)]);
        for Change { event, guard, updates } in changes {
            let declare = || DeclaredEvent::new(Some(Direction::Response), place.clone());
            let event = self.design.events.intern(&event, declare);
            self.network.add_edge(machine, Edge { from: 0, event, to: 0, guard, updates, line: place.line });
        }
        Ok(())
    }

    /// The change of an array or a tuple to its value of this index.
    fn joint_change(&mut self, name: &str, parts: &[VariableId], mut index: usize) -> Change {
        let (exprs, mut shown, mut tests, mut updates) = (&mut self.network.exprs, Vec::new(), Vec::new(), Vec::new());
        for &part in parts {
            let domain = &self.network.variables[part.0].domain;
            let value = domain.value(index % domain.size());
            index /= domain.size();
            shown.push(domain.show(value));
            tests.push(exprs.equals(part, value));
            updates.push((part, exprs.constant(value)));
        }
        let is_same = exprs.and(tests);
        Change { event: format!("{name}=({})", shown.join(",")), guard: exprs.not(is_same), updates }
    }
}

fn named(literals: &[&str]) -> Domain {
    Domain::named((0..).zip(literals.iter().map(|&literal| literal.to_owned())))
}
