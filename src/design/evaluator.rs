//! The value of an expression in one state.

use std::ops::Deref;

use super::expr::{Expr, Exprs, Node};

/// Evaluates each shared operand once a call.
pub struct Evaluator<'a, V = Vec<i64>> {
    exprs: &'a Exprs,
    /// By variable.
    pub now: V,
    /// What primed variables read.
    pub next: V,
    /// Operations since this was last reset.
    pub work: usize,
    memo: Memo,
}

/// Per expression, the last call that needed it, and its value then.
#[derive(Default)]
pub struct Memo {
    call: u64,
    known: Vec<(u64, Option<i64>)>,
}

impl<'a> Evaluator<'a> {
    pub fn new(exprs: &'a Exprs, now: Vec<i64>) -> Self {
        Self::reusing(exprs, now.clone(), now, Memo::default())
    }
}

impl<'a, V: Deref<Target = [i64]>> Evaluator<'a, V> {
    /// With the memo of an earlier one, which is as long as all expressions.
    pub fn reusing(exprs: &'a Exprs, now: V, next: V, mut memo: Memo) -> Self {
        memo.known.resize(exprs.count(), (0, None));
        Self { exprs, now, next, work: 0, memo }
    }

    pub fn into_memo(self) -> Memo {
        self.memo
    }

    /// `None` for a division by zero or an overflow.
    pub fn value(&mut self, expr: Expr) -> Option<i64> {
        self.memo.call += 1;
        self.visit(expr)
    }

    /// The conjunction of `predicates`.
    pub fn all(&mut self, predicates: &[Expr]) -> Option<bool> {
        self.memo.call += 1;
        self.junction(predicates, false)
    }

    fn junction(&mut self, operands: &[Expr], decider: bool) -> Option<bool> {
        let mut result = Some(!decider);
        for &operand in operands {
            match self.visit(operand) {
                Some(value) if (value != 0) == decider => return Some(decider),
                Some(_) => {}
                None => result = None,
            }
        }
        result
    }

    fn visit(&mut self, expr: Expr) -> Option<i64> {
        self.work += 1;
        let (call, known) = self.memo.known[expr.index()];
        if call == self.memo.call {
            return known;
        }
        let value = match self.exprs.node(expr) {
            Node::Constant(value) => Some(*value),
            Node::Variable(variable) => Some(self.now[variable.0]),
            Node::Primed(variable) => Some(self.next[variable.0]),
            Node::Not(operand) => self.visit(*operand).map(|value| (value == 0).into()),
            Node::Binary(op, [left, right]) => match (self.visit(*left), self.visit(*right)) {
                (Some(left), Some(right)) => op.apply(left, right),
                _ => None,
            },
            Node::And(operands) => self.junction(operands, false).map(i64::from),
            Node::Or(operands) => self.junction(operands, true).map(i64::from),
            Node::If([condition, then, otherwise]) => match self.visit(*condition) {
                Some(0) => self.visit(*otherwise),
                Some(_) => self.visit(*then),
                None => None,
            },
        };
        self.memo.known[expr.index()] = (self.memo.call, value);
        value
    }
}
