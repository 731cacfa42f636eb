//! Integer expressions, shared as a graph so that a name used twice costs once. Zero is false; all else is true.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct VariableId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Expr(u32);

impl Expr {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Add,
    Subtract,
    Multiply,
    /// Rounds towards zero.
    Divide,
    /// Has the sign of the left operand.
    Remainder,
    Min,
    Max,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

impl Op {
    /// `None` for a division by zero or an overflow.
    pub fn apply(self, left: i64, right: i64) -> Option<i64> {
        match self {
            Self::Add => left.checked_add(right),
            Self::Subtract => left.checked_sub(right),
            Self::Multiply => left.checked_mul(right),
            Self::Divide => left.checked_div(right),
            Self::Remainder => left.checked_rem(right),
            Self::Min => Some(left.min(right)),
            Self::Max => Some(left.max(right)),
            Self::Equal => Some((left == right).into()),
            Self::Unequal => Some((left != right).into()),
            Self::Less => Some((left < right).into()),
            Self::AtMost => Some((left <= right).into()),
            Self::Greater => Some((left > right).into()),
            Self::AtLeast => Some((left >= right).into()),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Constant(i64),
    Variable(VariableId),
    Primed(VariableId),
    Not(Expr),
    Binary(Op, [Expr; 2]),
    /// One false operand decides, even if another has no value.
    And(Box<[Expr]>),
    /// One true operand decides, even if another has no value.
    Or(Box<[Expr]>),
    If([Expr; 3]),
}

impl Node {
    fn with_operands(&self, new: impl Fn(Expr) -> Expr) -> Self {
        match self {
            Self::Constant(_) | Self::Variable(_) | Self::Primed(_) => self.clone(),
            Self::Not(operand) => Self::Not(new(*operand)),
            Self::Binary(op, operands) => Self::Binary(*op, operands.map(new)),
            Self::And(operands) => Self::And(operands.iter().copied().map(new).collect()),
            Self::Or(operands) => Self::Or(operands.iter().copied().map(new).collect()),
            Self::If(operands) => Self::If(operands.map(new)),
        }
    }

    fn operands(&self) -> &[Expr] {
        match self {
            Self::Constant(_) | Self::Variable(_) | Self::Primed(_) => &[],
            Self::Not(operand) => std::slice::from_ref(operand),
            Self::Binary(_, operands) => operands,
            Self::And(operands) | Self::Or(operands) => operands,
            Self::If(operands) => operands,
        }
    }
}

/// The variables that an expression mentions, sorted.
#[derive(Clone, Debug, Default)]
pub struct Support {
    /// Primed or not.
    pub variables: Vec<VariableId>,
    pub primed: Vec<VariableId>,
    /// The work of finding them.
    pub nodes: usize,
}

/// Builds expressions, and folds those that are constant.
#[derive(Clone, Debug)]
pub struct Exprs {
    nodes: IndexSet<Node, FxBuildHasher>,
    depths: Vec<u32>,
    primes: Vec<bool>,
    arithmetic: Vec<bool>,
}

impl Exprs {
    pub(super) fn new() -> Self {
        let nodes = [Node::Constant(0), Node::Constant(1)].into_iter().collect();
        Self { nodes, depths: vec![0; 2], primes: vec![false; 2], arithmetic: vec![false; 2] }
    }

    fn intern(&mut self, node: Node) -> Expr {
        let depth = node.operands().iter().map(|operand| self.depths[operand.0 as usize] + 1).max().unwrap_or(0);
        let primes = matches!(node, Node::Primed(_)) || node.operands().iter().any(|&operand| self.has_primes(operand));
        let calculates =
            matches!(node, Node::Binary(Op::Add | Op::Subtract | Op::Multiply | Op::Divide | Op::Remainder, _));
        let arithmetic = calculates || node.operands().iter().any(|&operand| self.has_arithmetic(operand));
        let (index, new) = self.nodes.insert_full(node);
        if new {
            self.depths.push(depth);
            self.primes.push(primes);
            self.arithmetic.push(arithmetic);
        }
        Expr(index as u32)
    }

    /// Copies all of `other`, and gives what each expression became. `replace` may give the copy of a node, and must
    /// for a variable.
    pub fn import(&mut self, other: &Self, mut replace: impl FnMut(&mut Self, &Node) -> Option<Expr>) -> Vec<Expr> {
        let mut copies: Vec<Expr> = Vec::with_capacity(other.nodes.len());
        for node in &other.nodes {
            let copy = replace(self, node).unwrap_or_else(|| self.intern(node.with_operands(|it| copies[it.index()])));
            copies.push(copy);
        }
        copies
    }

    /// `expr` as it reads in the next state.
    pub fn after_step(&mut self, expr: Expr) -> Expr {
        let mut copies = FxHashMap::default();
        for part in self.parts_of(vec![expr]) {
            let node = match self.node(part) {
                Node::Variable(variable) => Node::Primed(*variable),
                node => node.with_operands(|operand| copies[&operand]),
            };
            copies.insert(part, self.intern(node));
        }
        copies[&expr]
    }

    /// `roots` with all their operands, each after its own.
    pub fn parts_of(&self, mut roots: Vec<Expr>) -> BTreeSet<Expr> {
        let mut parts = BTreeSet::from_iter(roots.iter().copied());
        while let Some(expr) = roots.pop() {
            roots.extend(self.node(expr).operands().iter().filter(|&&operand| parts.insert(operand)));
        }
        parts
    }

    pub fn constant(&mut self, value: i64) -> Expr {
        self.intern(Node::Constant(value))
    }

    pub fn variable(&mut self, variable: VariableId) -> Expr {
        self.intern(Node::Variable(variable))
    }

    /// The variable's value after the transition.
    pub fn primed(&mut self, variable: VariableId) -> Expr {
        self.intern(Node::Primed(variable))
    }

    pub fn equals(&mut self, variable: VariableId, value: i64) -> Expr {
        let (left, right) = (self.variable(variable), self.constant(value));
        self.binary(Op::Equal, left, right)
    }

    pub fn not(&mut self, operand: Expr) -> Expr {
        match self.value(operand) {
            Some(value) => self.constant((value == 0).into()),
            None => self.intern(Node::Not(operand)),
        }
    }

    pub fn binary(&mut self, op: Op, left: Expr, right: Expr) -> Expr {
        match self.value(left).zip(self.value(right)).and_then(|(left, right)| op.apply(left, right)) {
            Some(value) => self.constant(value),
            None => self.intern(Node::Binary(op, [left, right])),
        }
    }

    /// Give a long chain in one call: nesting is limited.
    pub fn and(&mut self, operands: impl IntoIterator<Item = Expr>) -> Expr {
        self.junction(operands, false, Node::And)
    }

    pub fn or(&mut self, operands: impl IntoIterator<Item = Expr>) -> Expr {
        self.junction(operands, true, Node::Or)
    }

    fn junction(&mut self, all: impl IntoIterator<Item = Expr>, decider: bool, node: fn(Box<[Expr]>) -> Node) -> Expr {
        let mut open = Vec::new();
        for operand in all {
            match self.value(operand) {
                Some(value) if (value != 0) == decider => return self.constant(decider.into()),
                Some(_) => {}
                None => open.push(operand),
            }
        }
        match open.is_empty() {
            true => self.constant((!decider).into()),
            false => self.intern(node(open.into())),
        }
    }

    pub fn implies(&mut self, premise: Expr, conclusion: Expr) -> Expr {
        let unless = self.not(premise);
        self.or([unless, conclusion])
    }

    pub fn if_else(&mut self, condition: Expr, then: Expr, otherwise: Expr) -> Expr {
        match self.value(condition) {
            Some(0) => otherwise,
            Some(_) => then,
            None => self.intern(Node::If([condition, then, otherwise])),
        }
    }

    /// The value of an expression that is constant.
    pub fn value(&self, expr: Expr) -> Option<i64> {
        if let Node::Constant(value) = self.node(expr) { Some(*value) } else { None }
    }

    pub(super) fn count(&self) -> usize {
        self.nodes.len()
    }

    pub fn node(&self, expr: Expr) -> &Node {
        &self.nodes[expr.0 as usize]
    }

    pub fn has_primes(&self, expr: Expr) -> bool {
        self.primes[expr.0 as usize]
    }

    /// Without arithmetic, an expression always has a value.
    pub fn has_arithmetic(&self, expr: Expr) -> bool {
        self.arithmetic[expr.0 as usize]
    }

    /// Whether it divides by something other than a constant that is not zero.
    pub fn may_divide_by_zero(&self, expr: Expr) -> bool {
        let divides = |part| match *self.node(part) {
            Node::Binary(Op::Divide | Op::Remainder, [_, divisor]) => self.value(divisor).is_none_or(|it| it == 0),
            _ => false,
        };
        self.has_arithmetic(expr) && self.parts_of(vec![expr]).into_iter().any(divides)
    }

    pub fn depth(&self, expr: Expr) -> usize {
        self.depths[expr.0 as usize] as usize
    }

    pub fn greatest_depth(&self) -> usize {
        self.depths.iter().max().map_or(0, |&depth| depth as usize)
    }

    /// Predicates that all hold exactly when `predicate` does, and the work of finding them.
    pub fn conjuncts(&mut self, predicate: Expr) -> (Vec<Expr>, usize) {
        let (mut found, mut seen, mut open) = (Vec::new(), FxHashSet::default(), vec![(predicate, true)]);
        let mut work = 0;
        while let Some((expr, positive)) = open.pop() {
            work += 1;
            if (expr, positive) == (Expr::TRUE, true) || !seen.insert((expr, positive)) {
                continue;
            }
            match (self.node(expr), positive) {
                (Node::Not(operand), _) => open.push((*operand, !positive)),
                (Node::And(operands) | Node::Or(operands), _) if operands.len() == 1 => {
                    open.push((operands[0], positive));
                }
                (Node::And(operands), true) | (Node::Or(operands), false) => {
                    open.extend(operands.iter().rev().map(|&operand| (operand, positive)));
                }
                (_, true) => found.push(expr),
                (_, false) => found.push(self.not(expr)),
            }
        }
        (found, work)
    }

    /// The other side, if `expr` equates `side` with something.
    pub fn equated_with(&self, expr: Expr, side: &Node) -> Option<Expr> {
        match *self.node(expr) {
            Node::Binary(Op::Equal, [left, right]) if self.node(left) == side => Some(right),
            Node::Binary(Op::Equal, [left, right]) if self.node(right) == side => Some(left),
            _ => None,
        }
    }

    pub fn support(&self, expr: Expr) -> Support {
        self.support_of(vec![expr])
    }

    pub fn support_of(&self, mut open: Vec<Expr>) -> Support {
        let (mut support, mut seen) = (Support::default(), FxHashSet::default());
        while let Some(expr) = open.pop() {
            let node = self.node(expr);
            support.nodes += 1 + node.operands().len();
            match *node {
                Node::Variable(variable) => support.variables.push(variable),
                Node::Primed(variable) => support.primed.push(variable),
                _ => open.extend(node.operands().iter().filter(|&&operand| seen.insert(operand))),
            }
        }
        support.primed.sort_unstable();
        support.variables.extend(&support.primed);
        support.variables.sort_unstable();
        support.variables.dedup();
        support
    }
}
