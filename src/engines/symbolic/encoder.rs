//! The variables of a network as bits, and its expressions as diagrams.

use std::ops::Range;
use std::sync::{Mutex, OnceLock, PoisonError};

use rustc_hash::FxHashMap;

use super::diagrams::{Bdd, BooleanFunction, Bounded, Diagrams, without};
use super::words::Word;
use crate::design::{Expr, Network, Node, Op, VariableId};
use crate::search::Limits;
use crate::system::Valuation;

pub struct Encoder<'a> {
    pub network: &'a Network,
    pub diagrams: Diagrams,
    /// Per variable, the bits of the index of its value, the highest first.
    pub bits: Vec<Range<u32>>,
    /// Per bit.
    pub owners: Vec<VariableId>,
    terms: Mutex<FxHashMap<Expr, Term>>,
    /// Per variable, now and in the next state.
    domains: Vec<[OnceLock<Bounded<Bdd>>; 2]>,
}

#[derive(Clone)]
pub struct Term {
    pub word: Word,
    /// Where it has no value, for a division by zero or an overflow.
    pub undefined: Bdd,
}

/// The bits that a variable with so many values takes.
pub fn width(values: usize) -> u32 {
    values.next_power_of_two().ilog2()
}

impl<'a> Encoder<'a> {
    pub fn new(network: &'a Network, order: &[VariableId], limits: &Limits) -> Self {
        let (mut bits, mut owners) = (vec![0..0; network.variables.len()], Vec::new());
        for &variable in order {
            let first = owners.len() as u32;
            bits[variable.0] = first..first + width(network.variables[variable.0].domain.size());
            owners.extend(bits[variable.0].clone().map(|_| variable));
        }
        let domains = vec![Default::default(); bits.len()];
        Self { network, diagrams: Diagrams::new(owners.len(), limits), bits, owners, terms: Mutex::default(), domains }
    }

    /// Sorted.
    pub fn bits_of(&self, variables: impl IntoIterator<Item = VariableId>) -> Vec<u32> {
        let mut bits: Vec<u32> = variables.into_iter().flat_map(|variable| self.bits[variable.0].clone()).collect();
        bits.sort_unstable();
        bits
    }

    pub fn valuation(&self, state: &[bool]) -> Valuation {
        let value = |(bits, variable): (&Range<u32>, &crate::design::Variable)| {
            let index = bits.clone().fold(0, |index, bit| 2 * index + usize::from(state[bit as usize]));
            variable.domain.value(index.min(variable.domain.size() - 1))
        };
        self.bits.iter().zip(&self.network.variables).map(value).collect()
    }

    fn index(&self, variable: VariableId, next: bool) -> Bounded<Word> {
        let bits = self.bits[variable.0].clone().rev().map(|bit| self.diagrams.bit(bit as usize, next));
        Ok(Word::unsigned(&self.diagrams, bits.collect::<Bounded<_>>()?))
    }

    /// Where the bits of `variable` spell a value.
    pub fn in_domain(&self, variable: VariableId, next: bool) -> Bounded<Bdd> {
        let size = self.network.variables[variable.0].domain.size();
        if size.is_power_of_two() {
            return Ok(self.diagrams.everything.clone());
        }
        let build =
            || self.index(variable, next)?.is_less(&self.diagrams, &Word::constant(&self.diagrams, size as i64));
        self.domains[variable.0][usize::from(next)].get_or_init(build).clone()
    }

    pub fn unchanged(&self, variable: VariableId) -> Bounded<Bdd> {
        self.index(variable, false)?.equals(&self.diagrams, &self.index(variable, true)?)
    }

    /// Where `variable` has this value.
    fn has(&self, variable: VariableId, value: i64, next: bool) -> Bounded<Bdd> {
        let Some(index) = self.network.variables[variable.0].domain.index_of(value) else {
            return Ok(self.diagrams.nothing.clone());
        };
        self.diagrams.unmetered().number(self.bits[variable.0].clone(), index, next)
    }

    fn value(&self, variable: VariableId, next: bool) -> Bounded<Word> {
        let (diagrams, domain) = (&self.diagrams, &self.network.variables[variable.0].domain);
        if domain.is_range() {
            return self.index(variable, next)?.plus(diagrams, &Word::constant(diagrams, domain.value(0)));
        }
        (0..domain.size()).map(|index| domain.value(index)).try_fold(Word::constant(diagrams, 0), |others, value| {
            Word::choose(&self.has(variable, value, next)?, &Word::constant(diagrams, value), &others)
        })
    }

    /// The pairs in which the next value of `variable` is that of `value`, whether that has one or not.
    pub fn assigned(&self, variable: VariableId, value: Expr) -> Bounded<Bdd> {
        if let Some(constant) = self.network.exprs.value(value) {
            return self.has(variable, constant, true);
        }
        let equal = self.value(variable, true)?.equals(&self.diagrams, &self.term(value)?.word)?;
        Ok(equal.and(&self.in_domain(variable, true)?)?)
    }

    /// Where `predicate` has a value, and is true.
    pub fn holds(&self, predicate: Expr) -> Bounded<Bdd> {
        let Term { word, undefined } = self.term(predicate)?;
        without(&word.is_true(&self.diagrams)?, &undefined)
    }

    pub fn term(&self, expr: Expr) -> Bounded<Term> {
        let terms = || self.terms.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = terms().get(&expr) {
            return Ok(known.clone());
        }
        self.diagrams.proceed()?;
        let term = self.encode(expr)?;
        terms().insert(expr, term.clone());
        Ok(term)
    }

    fn encode(&self, expr: Expr) -> Bounded<Term> {
        let diagrams = &self.diagrams;
        let defined = |word| Term { word, undefined: diagrams.nothing.clone() };
        Ok(match self.network.exprs.node(expr) {
            Node::Constant(value) => defined(Word::constant(diagrams, *value)),
            Node::Variable(variable) => defined(self.value(*variable, false)?),
            Node::Primed(variable) => defined(self.value(*variable, true)?),
            Node::Not(operand) => {
                let Term { word, undefined } = self.term(*operand)?;
                Term { word: self.truth(word.is_true(diagrams)?.not()?), undefined }
            }
            Node::Binary(op, operands) => self.binary(*op, *operands)?,
            Node::And(operands) => self.junction(operands, true)?,
            Node::Or(operands) => self.junction(operands, false)?,
            Node::If([condition, then, otherwise]) => {
                let (condition, then, otherwise) = (self.term(*condition)?, self.term(*then)?, self.term(*otherwise)?);
                let holds = condition.word.is_true(diagrams)?;
                let undefined = holds.ite(&then.undefined, &otherwise.undefined)?.or(&condition.undefined)?;
                Term { word: Word::choose(&holds, &then.word, &otherwise.word)?, undefined }
            }
        })
    }

    fn truth(&self, set: Bdd) -> Word {
        Word::unsigned(&self.diagrams, vec![set])
    }

    fn junction(&self, operands: &[Expr], all: bool) -> Bounded<Term> {
        let diagrams = &self.diagrams;
        let (mut truths, mut gaps) = (Vec::new(), Vec::new());
        for &operand in operands {
            let Term { word, undefined } = self.term(operand)?;
            let truth = word.is_true(diagrams)?;
            if undefined == diagrams.nothing {
                truths.push(truth);
            } else {
                // An operand without a value decides nothing.
                truths.push(undefined.ite(&diagrams.constant(all), &truth)?);
                gaps.push(undefined);
            }
        }
        let truth = if all { diagrams.all(truths)? } else { diagrams.any(truths)? };
        let gaps = diagrams.any(gaps)?;
        let undefined = match () {
            () if gaps == diagrams.nothing => gaps,
            () if all => gaps.and(&truth)?,
            () => without(&gaps, &truth)?,
        };
        Ok(Term { word: self.truth(truth), undefined })
    }

    fn binary(&self, op: Op, [left, right]: [Expr; 2]) -> Bounded<Term> {
        let (diagrams, exprs) = (&self.diagrams, &self.network.exprs);
        if let (Op::Equal, &Node::Variable(variable), Some(value)) = (op, exprs.node(left), exprs.value(right)) {
            return Ok(Term {
                word: self.truth(self.has(variable, value, false)?),
                undefined: diagrams.constant(false),
            });
        }
        let (left, right) = (self.term(left)?, self.term(right)?);
        let mut undefined = left.undefined.or(&right.undefined)?;
        let (left, right) = (&left.word, &right.word);
        let mut word = match op {
            Op::Add => left.plus(diagrams, right)?,
            Op::Subtract => left.minus(diagrams, right)?,
            Op::Multiply => left.times(diagrams, right)?,
            Op::Divide | Op::Remainder => {
                let [mut quotient, remainder] = left.divided(diagrams, right)?;
                undefined = diagrams.any([undefined, right.is_true(diagrams)?.not()?, quotient.overflow(diagrams)?])?;
                if op == Op::Divide { quotient } else { remainder }
            }
            Op::Min => Word::choose(&left.is_less(diagrams, right)?, left, right)?,
            Op::Max => Word::choose(&left.is_less(diagrams, right)?, right, left)?,
            Op::Equal => self.truth(left.equals(diagrams, right)?),
            Op::Unequal => self.truth(left.equals(diagrams, right)?.not()?),
            Op::Less => self.truth(left.is_less(diagrams, right)?),
            Op::AtMost => self.truth(right.is_less(diagrams, left)?.not()?),
            Op::Greater => self.truth(right.is_less(diagrams, left)?),
            Op::AtLeast => self.truth(left.is_less(diagrams, right)?.not()?),
        };
        let undefined = undefined.or(&word.overflow(diagrams)?)?;
        Ok(Term { word, undefined })
    }
}
