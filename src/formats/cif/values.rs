//! Translates expressions, and works out the names that stand for them.

use super::refusal::{Kind, Result, beyond_support, deferred, postponed, refuse, unsupported};
use super::scopes::{Model, Named, ScopeId, Symbol};
use super::sorts::{Container, ShapeId, Sort, Value};
use super::syntax::{Expression, Form, Type};
use super::types::not_constant;
use crate::design::{Expr, caps};
use crate::model::{Place, brief};

/// Where an expression stands.
#[derive(Clone, Copy)]
pub struct Context {
    pub scope: ScopeId,
    /// What `?` stands for.
    pub received: Option<Value>,
    /// In the innermost call. Its variables are in sight, and what it does not reach is not translated.
    pub in_function: bool,
}

impl From<ScopeId> for Context {
    fn from(scope: ScopeId) -> Self {
        Self { scope, received: None, in_function: false }
    }
}

impl<'a> Model<'a> {
    pub fn typed(&mut self, context: Context, expression: &'a Expression, sort: Sort) -> Result<Expr> {
        let value = self.value(context, expression)?;
        self.scalar(value, sort, &expression.place)
    }

    pub fn shaped(&mut self, context: Context, expression: &'a Expression, shape: ShapeId) -> Result<Value> {
        let value = self.value(context, expression)?;
        self.conform(value, shape, &expression.place)
    }

    pub fn each(&mut self, context: Context, expressions: &'a [Expression]) -> Result<Vec<Value>> {
        let mut values = Vec::with_capacity(expressions.len());
        for expression in expressions {
            values.push(self.value(context, expression)?);
        }
        Ok(values)
    }

    pub fn value(&mut self, context: Context, Expression { place, form }: &'a Expression) -> Result<Value> {
        self.deeper(place, |model| match form {
            Form::Bool(truth) => Ok(model.literal((*truth).into(), Sort::Bool)),
            Form::Number(number) => Ok(model.literal(*number, Sort::Int)),
            Form::Name(name) => model.reference(context, name, place),
            Form::Received => context.received.map_or_else(|| nothing_received(place), Ok),
            Form::Chain(first, rest) => model.chain(context, first, rest),
            Form::Apply(builtin, arguments) => model.apply(context, *builtin, arguments),
            Form::Call(name, arguments) => model.call(context, name, arguments, place),
            Form::Select(subject, selectors) => model.select(context, subject, selectors),
            Form::Cast(cast) => model.cast(context, &cast.0, &cast.1),
            Form::If(branches, otherwise) => model.conditional(context, branches, otherwise),
            Form::Switch(subject, cases) => model.switch(context, subject, cases),
            Form::List(items) => model.written_out(context, Container::List, items, place),
            Form::Set(items) => model.written_out(context, Container::Set, items, place),
            Form::Dictionary(items) => model.written_out(context, Container::Dictionary, items, place),
            Form::Tuple(items) => model.written_out(context, Container::Tuple(None), items, place),
            Form::Own => unsupported(place, "automata as values (`self`), except after `switch`,"),
            Form::Unsupported(construct) => unsupported(place, construct),
        })
    }

    /// Between finite types, CIF casts only to the type that a value has already.
    fn cast(&mut self, context: Context, declared: &'a Type, operand: &'a Expression) -> Result<Value> {
        let shape = self.shape(context.scope, declared, &operand.place)?;
        self.shaped(context, operand, shape)
    }

    fn reference(&mut self, context: Context, name: &str, place: &Place) -> Result<Value> {
        if context.in_function
            && let Some(value) = self.functions.read(name, place)?
        {
            return Ok(value);
        }
        match self.resolve(context.scope, name, place)? {
            Symbol::Value(index) => {
                self.values[index].is_read_outside |= self.is_outside(context.scope, self.values[index].scope);
                self.named(index)
            }
            symbol @ Symbol::Variable(index) => {
                self.variables[index].is_read_outside |= self.is_outside(context.scope, self.variables[index].scope);
                self.plain_reference(symbol, name, place)
            }
            symbol => self.plain_reference(symbol, name, place),
        }
    }

    fn plain_reference(&mut self, symbol: Symbol, name: &str, place: &Place) -> Result<Value> {
        match symbol {
            Symbol::Literal(id, index) => Ok(self.literal(index as i64, Sort::Enum(id))),
            Symbol::Location(machine, index) => Ok(Value::Scalar(self.network.at(machine, index), Sort::Bool)),
            Symbol::Variable(index) => match &self.variables[index].made {
                Some(Ok((value, _))) => Ok(*value),
                Some(Err(refusal)) => {
                    let message = format!("`{}` is read here, but {}", brief(name), refusal.error.message);
                    beyond_support(place, message, &refusal.error.remedy)
                }
                None => not_constant(place),
            },
            Symbol::Function(_) => unsupported(place, "functions as values"),
            _ => refuse(place, format!("`{}` has no value", brief(name)), "name a variable, constant or location"),
        }
    }

    /// The value of a constant or an algebraic variable, worked out once.
    ///
    /// A chain of names may be longer than the stack is deep. So the work is dropped where it gets deep, and the
    /// outermost call takes the open values up again, the innermost first.
    pub fn named(&mut self, index: usize) -> Result<Value> {
        let Named { name, ref value, in_progress, .. } = self.values[index];
        if let Some(value) = value {
            return value.clone();
        }
        if in_progress {
            return defined_by_itself(&name.text, &name.place);
        }
        self.values[index].in_progress = true;
        self.open_values.push(index);
        if self.open_values.len() > 1 {
            return if self.depth < caps::NESTING / 2 { self.work_out(index) } else { postponed(&name.place) };
        }
        while let Some(&innermost) = self.open_values.last() {
            match self.work_out(innermost) {
                Err(refusal) if refusal.kind == Kind::Fault => return Err(refusal),
                _ => {}
            }
        }
        self.named(index)
    }

    /// Closes the innermost open value, unless it is at fault or has to wait.
    fn work_out(&mut self, index: usize) -> Result<Value> {
        let Named { name, scope, declared, expression, .. } = self.values[index];
        let value = self.shape(scope, declared, &name.place).and_then(|shape| match expression {
            Some((expression, scope)) => self.shaped(scope.into(), expression, shape),
            None => self.by_location(index, shape),
        });
        let value = deferred(value)?;
        let closed = self.open_values.pop();
        debug_assert_eq!(closed, Some(index));
        self.values[index].value.insert(value).clone()
    }

    /// An algebraic variable with an equation in each location.
    fn by_location(&mut self, index: usize, shape: ShapeId) -> Result<Value> {
        let Named { name, scope, .. } = self.values[index];
        let lacking = |place| refuse(place, format!("`{}` has no value here", brief(&name.text)), "add an equation");
        let Some((machine, automaton)) = self.scopes[scope].automaton else { return lacking(&name.place) };
        let mut cases: Vec<(Expr, Value)> = Vec::new();
        for (at, location) in automaton.locations.iter().enumerate() {
            self.spend(location.equations.len() / 8, &name.place)?;
            let mut equations = location.equations.iter().filter(|equation| equation.0.text == name.text);
            let Some((_, expression)) = equations.next() else { return lacking(&location.name.place) };
            if let Some((again, _)) = equations.next() {
                return refuse(&again.place, format!("`{}` has two equations", brief(&name.text)), "keep one");
            }
            cases.push((self.network.at(machine, at), self.shaped(scope.into(), expression, shape)?));
        }
        let last = cases.pop().map_or(Value::Undefined, |case| case.1);
        self.first_of(&cases, last, &name.place)
    }
}

fn defined_by_itself<T>(name: &str, place: &Place) -> Result<T> {
    refuse(place, format!("`{}` is defined by itself", brief(name)), "break the circle")
}

fn nothing_received<T>(place: &Place) -> Result<T> {
    refuse(place, "`?` stands where nothing is received", "use it in the updates of an edge that receives a value")
}
