//! Values that depend on a condition: `if`, `switch`, and cases for the values of an integer.

use rustc_hash::FxHashSet;

use super::bounds::Interval;
use super::refusal::{Result, refuse, unsupported};
use super::scopes::{Model, ScopeId, Symbol};
use super::sorts::{Container, Sort, Value};
use super::syntax::{Expression, Form};
use super::types::mismatch;
use super::values::Context;
use crate::design::{Expr, Op};
use crate::model::Place;

pub const STATE_DEPENDENT_SIZE: &str = "lists, sets and dictionaries whose size depends on the state";

/// What a `switch` is over.
#[derive(Clone, Copy)]
enum Subject {
    Automaton(ScopeId),
    Value(Value),
}

impl<'a> Model<'a> {
    pub fn choose(&mut self, condition: Expr, then: Value, otherwise: Value, place: &Place) -> Result<Value> {
        match (then, otherwise, self.network.exprs.value(condition)) {
            (_, Value::Scalar(_, sort), _) | (Value::Scalar(_, sort), _, _) => {
                let branches = [self.scalar(then, sort, place)?, self.scalar(otherwise, sort, place)?];
                Ok(match self.network.exprs.value(condition) {
                    Some(0) => otherwise,
                    Some(_) => then,
                    None => Value::Scalar(self.network.exprs.if_else(condition, branches[0], branches[1]), sort),
                })
            }
            (.., Some(0)) => Ok(otherwise),
            (.., Some(_)) => Ok(then),
            _ if then == otherwise => Ok(then),
            _ => self.deeper(place, |model| model.choose_parts(condition, [then, otherwise], place)),
        }
    }

    fn choose_parts(&mut self, condition: Expr, branches: [Value; 2], place: &Place) -> Result<Value> {
        let container = match branches {
            [Value::Compound(one, _), Value::Compound(other, _)] if !one.is_like(other) => {
                return mismatch(place, other.noun(), branches[0]);
            }
            [Value::Compound(Container::Tuple(None), _), Value::Compound(container, _)]
            | [Value::Compound(container, _), _]
            | [_, Value::Compound(container, _)] => container,
            _ => return Ok(Value::Undefined),
        };
        let [then, otherwise] = branches.map(|branch| match branch {
            Value::Compound(_, parts) => Some(self.store.parts(parts)),
            _ => None,
        });
        let mut sizes = then.iter().chain(&otherwise).map(|parts| parts.len());
        let size = sizes.next().unwrap_or(0);
        if sizes.any(|other| other != size) {
            return unsupported(place, STATE_DEPENDENT_SIZE);
        }
        let mut chosen = Vec::with_capacity(size);
        for at in 0..size {
            let [then, otherwise] =
                [&then, &otherwise].map(|parts| parts.as_ref().map_or(Value::Undefined, |it| it[at]));
            chosen.push(if then == otherwise { then } else { self.choose(condition, then, otherwise, place)? });
        }
        self.compound(container, &chosen, place)
    }

    /// The value of the first case whose condition holds.
    pub fn first_of(&mut self, cases: &[(Expr, Value)], otherwise: Value, place: &Place) -> Result<Value> {
        cases.iter().try_rfold(otherwise, |rest, &(condition, then)| self.choose(condition, then, rest, place))
    }

    /// What `case` gives for the value that `number` has within the interval. Halving keeps the result shallow.
    pub fn by_value(
        &mut self,
        number: Expr,
        [low, high]: Interval,
        place: &Place,
        case: &mut dyn FnMut(&mut Self, i64) -> Result<Value>,
    ) -> Result<Value> {
        self.spend(2, place)?;
        if low == high {
            return case(self, low);
        }
        let (middle, condition) = self.halve(number, [low, high]);
        let lower = self.by_value(number, [low, middle], place, case)?;
        let upper = self.by_value(number, [middle + 1, high], place, case)?;
        self.choose(condition, lower, upper, place)
    }

    /// The last value of the lower half, and whether `number` lies in that half.
    pub fn halve(&mut self, number: Expr, [low, high]: Interval) -> (i64, Expr) {
        let middle = low + (high.abs_diff(low) / 2) as i64;
        let bound = self.network.exprs.constant(middle);
        (middle, self.network.exprs.binary(if middle == low { Op::Equal } else { Op::AtMost }, number, bound))
    }

    pub fn conditional(
        &mut self,
        context: Context,
        branches: &'a [(Vec<Expression>, Expression)],
        otherwise: &'a Expression,
    ) -> Result<Value> {
        let (mut cases, mut last) = (Vec::with_capacity(branches.len()), otherwise);
        for (guards, then) in branches {
            match self.all(context, guards)? {
                Expr::FALSE if context.in_function => {}
                Expr::TRUE if context.in_function => {
                    last = then;
                    break;
                }
                condition => cases.push((condition, self.value(context, then)?)),
            }
        }
        let value = self.value(context, last)?;
        self.first_of(&cases, value, &last.place)
    }

    pub fn switch(
        &mut self,
        context: Context,
        written: &'a Expression,
        cases: &'a [(Option<Expression>, Expression)],
    ) -> Result<Value> {
        let subject = self.subject(context, written)?;
        let (mut translated, mut keys) = (Vec::with_capacity(cases.len()), FxHashSet::default());
        for (key, then) in cases {
            let test = match key {
                Some(key) => self.case(context, subject, key, &mut keys)?,
                None => Expr::TRUE,
            };
            if !context.in_function || test != Expr::FALSE {
                translated.push((test, self.value(context, then)?));
            }
            if context.in_function && test == Expr::TRUE {
                break;
            }
        }
        let is_decided = translated.iter().any(|case| case.0 == Expr::TRUE);
        let is_complete = is_decided || self.is_covered(subject, &keys);
        let has_few_values =
            matches!(subject, Subject::Automaton(_) | Subject::Value(Value::Scalar(_, Sort::Bool | Sort::Enum(_))));
        if !is_complete && has_few_values && keys.len() == cases.len() {
            return refuse(&written.place, "this `switch` lacks a case", "add it, or add `else`");
        }
        if let Subject::Automaton(scope) = subject
            && let Some((machine, _)) = self.scopes[scope].automaton
            && keys.len() == cases.len()
            && self.is_outside(context.scope, scope)
        {
            self.network.inlined.enumerated.insert(self.network.machines[machine.0].location);
        }
        let last = translated.pop_if(|_| is_complete).map_or(Value::Undefined, |case| case.1);
        self.first_of(&translated, last, &written.place)
    }

    fn subject(&mut self, context: Context, subject: &'a Expression) -> Result<Subject> {
        let component = match &subject.form {
            _ if context.in_function => None,
            Form::Own => Some(context.scope),
            Form::Name(name) if let Symbol::Component(inner) = self.resolve(context.scope, name, &subject.place)? => {
                Some(inner)
            }
            _ => None,
        };
        match component.filter(|&inner| self.scopes[inner].automaton.is_some()) {
            Some(scope) => Ok(Subject::Automaton(scope)),
            None => self.value(context, subject).map(Subject::Value),
        }
    }

    /// Whether the case applies. Adds its key to `keys` if that is a constant.
    fn case(
        &mut self,
        context: Context,
        subject: Subject,
        key: &'a Expression,
        keys: &mut FxHashSet<i64>,
    ) -> Result<Expr> {
        match (subject, &key.form) {
            (Subject::Value(value), _) => {
                let other = self.value(context, key)?;
                if let Value::Scalar(expr, _) = other {
                    keys.extend(self.network.exprs.value(expr));
                }
                self.equal(value, other, &key.place)
            }
            (Subject::Automaton(scope), Form::Name(name))
                if let Some(Symbol::Location(machine, at)) = self.local(scope, name) =>
            {
                keys.insert(at as i64);
                Ok(self.network.at(machine, at))
            }
            _ => refuse(&key.place, "this case is no location of the automaton", "give the location's bare name"),
        }
    }

    fn is_covered(&mut self, subject: Subject, keys: &FxHashSet<i64>) -> bool {
        let values = match subject {
            Subject::Automaton(scope) => self.scopes[scope].automaton.map(|(_, it)| [0, it.locations.len() as i64 - 1]),
            Subject::Value(Value::Scalar(expr, _)) => self.bounds.of(&self.network, expr),
            Subject::Value(_) => None,
        };
        values.is_some_and(|[low, high]| (low..=high).all(|value| keys.contains(&value)))
    }
}
