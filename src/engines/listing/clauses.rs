//! Splits a predicate into conjuncts that each read few variables.
//!
//! Beyond its top-level conjuncts, `a or (b and c)` becomes `a or b` and `a or c`, as far as that lowers the number of
//! valuations that their components must track in all.

use std::collections::BTreeSet;

use super::sets::sorted;
use crate::design::{Expr, Exprs, Network, Variable};
use crate::unfold::{Budget, Exhausted};

/// How often one conjunct may be split.
const SPLITS: usize = 300;

/// Predicates that all hold exactly when `predicate` does, each with few valuations if that can be had.
pub(super) fn clauses(
    network: &mut Network,
    predicate: Expr,
    small: u64,
    budget: &mut Budget,
) -> Result<Vec<Expr>, Exhausted> {
    Splitter { exprs: &mut network.exprs, variables: &network.variables, small, budget }.split(predicate)
}

struct Splitter<'a> {
    pub exprs: &'a mut Exprs,
    pub variables: &'a [Variable],
    /// A conjunct with at most this many valuations is left as it is.
    pub small: u64,
    pub budget: &'a mut Budget,
}

impl Splitter<'_> {
    pub fn split(&mut self, predicate: Expr) -> Result<Vec<Expr>, Exhausted> {
        let mut clauses = Vec::new();
        for conjunct in self.conjuncts(predicate)? {
            match self.valuations(conjunct)? {
                size if size <= self.small => clauses.push(conjunct),
                size => clauses.extend(self.distribute(conjunct, size)?),
            }
        }
        Ok(clauses)
    }

    fn conjuncts(&mut self, predicate: Expr) -> Result<Vec<Expr>, Exhausted> {
        let (conjuncts, work) = self.exprs.conjuncts(predicate);
        self.budget.slow_work(work)?;
        Ok(conjuncts)
    }

    fn disjuncts(&mut self, predicate: Expr) -> Result<Vec<Expr>, Exhausted> {
        let negation = self.exprs.not(predicate);
        Ok(self.conjuncts(negation)?.into_iter().map(|part| self.exprs.not(part)).collect())
    }

    fn valuations(&mut self, expr: Expr) -> Result<u64, Exhausted> {
        let support = self.exprs.support(expr);
        self.budget.slow_work(support.nodes)?;
        Ok(support.variables.iter().map(|it| self.variables[it.0].domain.size() as u64).fold(1, u64::saturating_mul))
    }

    /// Splits the largest clause again and again, and returns the cheapest set of clauses on the way.
    fn distribute(&mut self, predicate: Expr, size: u64) -> Result<Vec<Expr>, Exhausted> {
        let (mut open, mut closed) = (BTreeSet::from([(size, predicate)]), BTreeSet::new());
        // What a component costs apart from its states.
        let overhead = u128::from(self.small / 64);
        let (mut lowest, mut best) = (u128::from(size) + overhead, vec![predicate]);
        for _ in 0..SPLITS {
            let Some((size, clause)) = open.pop_last().filter(|&(size, _)| size > self.small / 16) else { break };
            let parts = self.split_once(clause)?;
            if parts.is_empty() {
                closed.insert((size, clause));
            }
            for part in parts {
                open.insert((self.valuations(part)?, part));
            }
            self.budget.work(open.len() + closed.len())?;
            let cost = open.union(&closed).map(|&(size, _)| u128::from(size) + overhead).sum();
            if cost < lowest {
                (lowest, best) = (cost, open.union(&closed).map(|clause| clause.1).collect());
            }
        }
        Ok(best)
    }

    /// Distributes over the disjunct that reads most. Empty if no disjunct is a conjunction.
    fn split_once(&mut self, clause: Expr) -> Result<Vec<Expr>, Exhausted> {
        let mut disjuncts = self.disjuncts(clause)?;
        let mut widest = None;
        for (index, &disjunct) in disjuncts.iter().enumerate() {
            let conjuncts = self.conjuncts(disjunct)?;
            if conjuncts.len() > 1 {
                widest = widest.max(Some((self.valuations(disjunct)?, index, conjuncts)));
            }
        }
        let Some((_, index, conjuncts)) = widest else { return Ok(Vec::new()) };
        disjuncts.swap_remove(index);
        self.budget.keep(conjuncts.len() * (64 + 4 * disjuncts.len()))?;
        Ok(conjuncts.into_iter().map(|part| self.exprs.or(sorted(disjuncts.iter().copied().chain([part])))).collect())
    }
}
