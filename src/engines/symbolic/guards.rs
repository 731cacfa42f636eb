//! Diagrams as expressions over the user's variables.

use std::collections::BTreeMap;
use std::ops::Range;

use super::diagrams::{Bdd, Bounded, Branch};
use super::encoder::Encoder;
use crate::design::{Expr, Exprs, Op, VariableId};
use crate::system::Supervisor;

/// Adds to `exprs` an expression for each diagram of `supervisor`. What the diagrams share, the expressions share.
pub fn expressions(encoder: &Encoder, supervisor: &Supervisor<Bdd>, exprs: &mut Exprs) -> Bounded<Supervisor<Expr>> {
    let Supervisor { guards, start, invariant } = supervisor;
    let sets: Vec<&Bdd> = [start, invariant].into_iter().chain(guards.iter().map(|guard| &guard.1)).collect();
    let written = predicates(encoder, &sets, exprs)?;
    let guards = guards.iter().map(|guard| guard.0).zip(written[2..].iter().copied()).collect();
    Ok(Supervisor { guards, start: written[0], invariant: written[1] })
}

/// The same for any diagrams.
pub fn predicates(encoder: &Encoder, sets: &[&Bdd], exprs: &mut Exprs) -> Bounded<Vec<Expr>> {
    let (list, roots) = encoder.diagrams.unmetered().branches(sets)?;
    let mut known = vec![None; list.len()];
    (known[0], known[1]) = (Some(Expr::FALSE), Some(Expr::TRUE));
    let mut writer = Writer { encoder, list: &list, exprs, known };
    roots.into_iter().map(|root| writer.expression(root)).collect()
}

struct Writer<'a> {
    encoder: &'a Encoder<'a>,
    list: &'a [Branch],
    exprs: &'a mut Exprs,
    known: Vec<Option<Expr>>,
}

impl Writer<'_> {
    fn expression(&mut self, node: usize) -> Bounded<Expr> {
        if let Some(known) = self.known[node] {
            return Ok(known);
        }
        self.encoder.diagrams.proceed()?;
        let variable = self.encoder.owners[self.list[node].bit];
        let mut cases = BTreeMap::new();
        self.cases(node, variable, self.encoder.bits[variable.0].clone(), 0, &mut cases);
        let is_only = cases.len() == 1;
        let mut alternatives = Vec::new();
        for (target, runs) in cases.into_iter().filter(|case| case.0 != 0) {
            let test = if is_only { Expr::TRUE } else { self.test(variable, &runs) };
            let then = self.expression(target)?;
            alternatives.push(if then == Expr::TRUE { test } else { self.exprs.and([test, then]) });
        }
        let expression = self.any(alternatives);
        self.known[node] = Some(expression);
        Ok(expression)
    }

    fn any(&mut self, alternatives: Vec<Expr>) -> Expr {
        if let [only] = alternatives[..] { only } else { self.exprs.or(alternatives) }
    }

    /// Per node below `variable`, the runs of indices from `first` on that lead there by the values of `bits`.
    fn cases(
        &self,
        node: usize,
        variable: VariableId,
        bits: Range<u32>,
        first: usize,
        cases: &mut BTreeMap<usize, Vec<Range<usize>>>,
    ) {
        let (size, branch) = (self.encoder.network.variables[variable.0].domain.size(), self.list[node]);
        if first >= size {
            return;
        }
        if branch.bit >= bits.end as usize {
            let (runs, end) = (cases.entry(node).or_default(), size.min(first + (1 << bits.len())));
            match runs.last_mut() {
                Some(last) if last.end == first => last.end = end,
                _ => runs.push(first..end),
            }
            return;
        }
        let rest = bits.start + 1..bits.end;
        let [off, on] = if branch.bit == bits.start as usize { branch.halves } else { [node; 2] };
        self.cases(off, variable, rest.clone(), first, cases);
        self.cases(on, variable, rest.clone(), first + (1 << rest.len()), cases);
    }

    fn test(&mut self, id: VariableId, runs: &[Range<usize>]) -> Expr {
        let variable = &self.encoder.network.variables[id.0];
        let (domain, mut tests) = (&variable.domain, Vec::new());
        for run in runs {
            if run.len() == 1 || !domain.is_numeric() || variable.location_of.is_some() {
                tests.extend(run.clone().map(|index| self.exprs.equals(id, domain.value(index))));
                continue;
            }
            let ends = [(run.start > 0, Op::AtLeast, run.start), (run.end < domain.size(), Op::AtMost, run.end - 1)];
            let mut bounds = Vec::new();
            for (_, op, index) in ends.into_iter().filter(|end| end.0) {
                let (value, bound) = (self.exprs.variable(id), self.exprs.constant(domain.value(index)));
                bounds.push(self.exprs.binary(op, value, bound));
            }
            tests.push(self.exprs.and(bounds));
        }
        self.any(tests)
    }
}
