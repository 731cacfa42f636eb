//! Integers that depend on the state, as one diagram for each bit.

use super::diagrams::{Bdd, BooleanFunction, Bounded, Diagrams};

/// Two's complement, the lowest bit first. The last bit is the sign, and repeats for ever.
#[derive(Clone)]
pub struct Word(Vec<Bdd>);

impl Word {
    fn new(mut bits: Vec<Bdd>) -> Self {
        while matches!(&bits[..], [.., one, other] if one == other) {
            bits.pop();
        }
        Self(bits)
    }

    pub fn constant(diagrams: &Diagrams, value: i64) -> Self {
        let width = 65 - if value < 0 { value.leading_ones() } else { value.leading_zeros() };
        Self((0..width).map(|bit| diagrams.constant(value >> bit & 1 == 1)).collect())
    }

    pub fn unsigned(diagrams: &Diagrams, mut bits: Vec<Bdd>) -> Self {
        bits.push(diagrams.nothing.clone());
        Self::new(bits)
    }

    fn bit(&self, index: usize) -> &Bdd {
        &self.0[index.min(self.0.len() - 1)]
    }

    fn is_negative(&self) -> &Bdd {
        self.bit(usize::MAX)
    }

    fn width_with(&self, other: &Self) -> usize {
        self.0.len().max(other.0.len())
    }

    pub fn is_true(&self, diagrams: &Diagrams) -> Bounded<Bdd> {
        diagrams.any(self.0.iter().filter(|&bit| *bit != diagrams.nothing).cloned())
    }

    pub fn choose(condition: &Bdd, then: &Self, otherwise: &Self) -> Bounded<Self> {
        let bits = (0..then.width_with(otherwise)).map(|index| condition.ite(then.bit(index), otherwise.bit(index)));
        Ok(Self::new(bits.collect::<Result<_, _>>()?))
    }

    pub fn equals(&self, diagrams: &Diagrams, other: &Self) -> Bounded<Bdd> {
        let bits = (0..self.width_with(other)).map(|index| self.bit(index).equiv(other.bit(index)));
        diagrams.all(bits.collect::<Result<Vec<_>, _>>()?)
    }

    pub fn is_less(&self, diagrams: &Diagrams, other: &Self) -> Bounded<Bdd> {
        let (width, mut less) = (self.width_with(other), diagrams.nothing.clone());
        for index in 0..width {
            diagrams.proceed()?;
            let decider = if index + 1 == width { self } else { other };
            less = self.bit(index).xor(other.bit(index))?.ite(decider.bit(index), &less)?;
        }
        Ok(less)
    }

    pub fn plus(&self, diagrams: &Diagrams, other: &Self) -> Bounded<Self> {
        self.sum(diagrams, other, false)
    }

    pub fn minus(&self, diagrams: &Diagrams, other: &Self) -> Bounded<Self> {
        self.sum(diagrams, &Self(other.0.iter().map(Bdd::not).collect::<Result<_, _>>()?), true)
    }

    fn sum(&self, diagrams: &Diagrams, other: &Self, carry: bool) -> Bounded<Self> {
        let (mut bits, mut carry) = (Vec::new(), diagrams.constant(carry));
        for index in 0..=self.width_with(other) {
            diagrams.proceed()?;
            let differ = self.bit(index).xor(other.bit(index))?;
            bits.push(differ.xor(&carry)?);
            carry = differ.ite(&carry, self.bit(index))?;
        }
        Ok(Self::new(bits))
    }

    pub fn times(&self, diagrams: &Diagrams, other: &Self) -> Bounded<Self> {
        let zero = Self::constant(diagrams, 0);
        let mut product = zero.minus(diagrams, &Self::choose(other.is_negative(), self, &zero)?)?;
        for bit in other.0.iter().rev().skip(1) {
            product = product.doubled(&diagrams.nothing).plus(diagrams, &Self::choose(bit, self, &zero)?)?;
        }
        Ok(product)
    }

    fn doubled(&self, lowest: &Bdd) -> Self {
        Self::new([lowest].into_iter().chain(&self.0).cloned().collect())
    }

    fn negated_where(&self, diagrams: &Diagrams, condition: &Bdd) -> Bounded<Self> {
        Self::choose(condition, &Self::constant(diagrams, 0).minus(diagrams, self)?, self)
    }

    /// The quotient, rounded towards zero, and the remainder. Where `other` is zero they mean nothing.
    pub fn divided(&self, diagrams: &Diagrams, other: &Self) -> Bounded<[Self; 2]> {
        let dividend = self.negated_where(diagrams, self.is_negative())?;
        let divisor = other.negated_where(diagrams, other.is_negative())?;
        let (mut quotient, mut rest) = (Self::constant(diagrams, 0), Self::constant(diagrams, 0));
        for bit in dividend.0.iter().rev() {
            rest = rest.doubled(bit);
            let fits = rest.is_less(diagrams, &divisor)?.not()?;
            rest = Self::choose(&fits, &rest.minus(diagrams, &divisor)?, &rest)?;
            quotient = quotient.doubled(&fits);
        }
        let signs_differ = self.is_negative().xor(other.is_negative())?;
        Ok([quotient.negated_where(diagrams, &signs_differ)?, rest.negated_where(diagrams, self.is_negative())?])
    }

    /// Cuts it to 64 bits, and gives the states in which that changes it.
    pub fn overflow(&mut self, diagrams: &Diagrams) -> Bounded<Bdd> {
        let excess = self.0.split_off(self.0.len().min(64));
        diagrams.any(excess.iter().map(|bit| bit.xor(self.is_negative())).collect::<Result<Vec<_>, _>>()?)
    }
}
