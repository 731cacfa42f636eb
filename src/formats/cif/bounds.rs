//! The least and the greatest value that an expression may have, by interval arithmetic.

use rustc_hash::FxHashMap;

use crate::design::{Domain, Expr, Exprs, Network, Node, Op, VariableId};

/// Both ends are included.
pub type Interval = [i64; 2];

pub fn ends(domain: &Domain) -> Interval {
    [domain.value(0), domain.value(domain.size() - 1)]
}

pub fn is_comparison(op: Op) -> bool {
    matches!(op, Op::Equal | Op::Unequal | Op::Less | Op::AtMost | Op::Greater | Op::AtLeast)
}

/// Remembers its answers, so that all questions about one network take linear time together.
#[derive(Default)]
pub struct Bounds(FxHashMap<Expr, Option<Interval>>);

impl Bounds {
    /// `None` if `expr` never has a value.
    pub fn of(&mut self, network: &Network, expr: Expr) -> Option<Interval> {
        let mut open = vec![expr];
        while let Some(&next) = open.last() {
            let node = network.exprs.node(next);
            let operands = match node {
                Node::Binary(op, operands) if !is_comparison(*op) => &operands[..],
                Node::If([_, branches @ ..]) => &branches[..],
                _ => &[],
            };
            if let Some(&unknown) = operands.iter().find(|operand| !self.0.contains_key(operand)) {
                open.push(unknown);
                continue;
            }
            let interval = self.combine(network, node);
            self.0.insert(next, interval);
            open.pop();
        }
        self.0[&expr]
    }

    /// Those on whose range some answer rests.
    pub fn variables(&self, exprs: &Exprs) -> impl Iterator<Item = VariableId> {
        self.0.keys().filter_map(|&expr| if let Node::Variable(id) = *exprs.node(expr) { Some(id) } else { None })
    }

    fn combine(&self, network: &Network, node: &Node) -> Option<Interval> {
        match *node {
            Node::Constant(value) => Some([value; 2]),
            Node::Variable(variable) | Node::Primed(variable) => Some(ends(&network.variables[variable.0].domain)),
            Node::Binary(op, [left, right]) if !is_comparison(op) => calculate(op, self.0[&left]?, self.0[&right]?),
            Node::If([_, then, otherwise]) => match (self.0[&then], self.0[&otherwise]) {
                (Some(one), Some(other)) => Some([one[0].min(other[0]), one[1].max(other[1])]),
                (one, other) => one.or(other),
            },
            Node::Binary(..) | Node::Not(_) | Node::And(_) | Node::Or(_) => Some([0, 1]),
        }
    }
}

fn calculate(op: Op, [low, high]: Interval, [least, most]: Interval) -> Option<Interval> {
    let magnitude = |low: i64, high: i64| low.saturating_abs().max(high.saturating_abs());
    Some(match op {
        Op::Add => [low.saturating_add(least), high.saturating_add(most)],
        Op::Subtract => [low.saturating_sub(most), high.saturating_sub(least)],
        Op::Multiply => {
            let corners = [(low, least), (low, most), (high, least), (high, most)].map(|(a, b)| a.saturating_mul(b));
            [corners.into_iter().min()?, corners.into_iter().max()?]
        }
        Op::Divide | Op::Remainder if [least, most] == [0, 0] => return None,
        // No wider than in CIF's type checker, so that the writer foresees what that refuses.
        Op::Divide => {
            let divisors = [least, -1, 1, most].into_iter().filter(|&it| it != 0 && (least..=most).contains(&it));
            let quotients = divisors.flat_map(|divisor| [low, high].map(|it| it.saturating_div(divisor)));
            [quotients.clone().min()?, quotients.max()?]
        }
        Op::Remainder => {
            let largest = magnitude(least, most) - 1;
            [low.clamp(-largest, 0), high.clamp(0, largest)]
        }
        Op::Min => [low.min(least), high.min(most)],
        Op::Max => [low.max(least), high.max(most)],
        Op::Equal | Op::Unequal | Op::Less | Op::AtMost | Op::Greater | Op::AtLeast => [0, 1],
    })
}
