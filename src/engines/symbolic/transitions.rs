//! One relation for each event of a view.

use std::collections::{BTreeMap, BTreeSet};

use super::diagrams::{Bdd, BooleanFunction, Bounded, Relation, without};
use super::encoder::Encoder;
use crate::design::{MachineId, OutOfRange, VariableId};
use crate::model::EventId;
use crate::system::{Party, View};

#[derive(Clone)]
pub struct Transition {
    pub relation: Relation,
    /// Without the large invariants of its view.
    pub unfenced: Relation,
    pub enabled: Bdd,
    /// Where an expression has no value, or an update leaves its range and that is an error. It has no step there.
    pub faulty: Bdd,
    /// Where that is because an invariant has no value in a target.
    pub unjudged: Bdd,
    /// Where it has two successors.
    pub ambiguous: Bdd,
    /// One for each machine that only follows.
    pub followers: Vec<Follower>,
}

#[derive(Clone)]
pub struct Follower {
    pub machine: MachineId,
    /// Where it takes no part in the step, if there is one.
    pub left_behind: Bdd,
    /// Where that is because it has two ways to.
    pub torn: Bdd,
}

/// Pairs of states, by the variables whose next values they settle. The others are left open.
type Settling = BTreeMap<BTreeSet<VariableId>, Bdd>;

/// The moves of one party, and where one of them is at fault.
#[derive(Clone)]
struct Moves<'a> {
    party: &'a Party,
    pairs: Settling,
    fails: Bdd,
}

/// The steps that some parties take together.
struct Joint {
    pairs: Bdd,
    faulty: Bdd,
    written: Vec<u32>,
}

impl Encoder<'_> {
    fn sources(&self, pairs: Bdd, written: &[u32]) -> Bounded<Bdd> {
        self.diagrams.unmetered().before(&Relation::bare(pairs, written.to_vec()), &self.diagrams.everything)
    }

    /// Where two steps of `relation` differ in one of `bits`.
    fn differing(&self, relation: &Relation, bits: &[u32]) -> Bounded<Bdd> {
        let (work, mut differing) = (self.diagrams.unmetered(), Vec::new());
        for &bit in bits {
            let on = self.diagrams.bit(bit as usize, false)?;
            differing.push(work.before(relation, &on)?.and(&work.before(relation, &on.not()?)?)?);
        }
        self.diagrams.any(differing)
    }

    fn joint(&self, all: &[&Moves]) -> Bounded<Joint> {
        let diagrams = &self.diagrams;
        let last_writers: BTreeMap<VariableId, usize> =
            all.iter().enumerate().flat_map(|(at, own)| own.party.writes.iter().map(move |&it| (it, at))).collect();
        let mut joint = Settling::from([(BTreeSet::new(), diagrams.constant(true))]);
        for (at, Moves { party, pairs: own, .. }) in all.iter().enumerate() {
            let mut next = Settling::new();
            for ((settled, pairs), (more, own)) in joint.iter().flat_map(|it| own.iter().map(move |own| (it, own))) {
                let (mut settled, mut own) = (settled | more, own.clone());
                for &variable in party.writes.iter().filter(|variable| last_writers[variable] == at) {
                    if !settled.remove(&variable) {
                        own = own.and(&self.unchanged(variable)?)?;
                    }
                }
                let all = next.entry(settled).or_insert_with(|| diagrams.constant(false));
                *all = all.or(&pairs.and(&own)?)?;
            }
            joint = next;
        }
        let written = self.bits_of(last_writers.into_keys());
        let (pairs, faulty) = (diagrams.any(joint.into_values())?, diagrams.constant(false));
        if all.iter().all(|own| !own.fails.satisfiable()) {
            return Ok(Joint { pairs, faulty, written });
        }
        let mut demands = vec![diagrams.any(all.iter().map(|own| own.fails.clone()))?];
        for own in all {
            demands.push(diagrams.any(own.pairs.values().chain([&own.fails]).cloned())?);
        }
        let faulty = self.sources(diagrams.all(demands)?, &written)?;
        Ok(Joint { pairs: without(&pairs, &faulty)?, faulty, written })
    }

    fn followers(&self, view: &View, event: EventId, binding: &[Moves], following: &[Moves]) -> Bounded<Vec<Follower>> {
        let is_tied = |own: &Moves| own.party.shares_a_write(view.parties(event));
        let with_binding = |own: &[&Moves]| self.joint(&binding.iter().chain(own.iter().copied()).collect::<Vec<_>>());
        let mut able = Vec::new();
        for own in following {
            let Joint { pairs, written, .. } = if is_tied(own) { with_binding(&[own])? } else { self.joint(&[own])? };
            let may_differ = own.party.may_choose || is_tied(own);
            let bits = if may_differ { self.bits_of(own.party.writes.clone()) } else { Vec::new() };
            let torn = self.differing(&Relation::bare(pairs.clone(), written.clone()), &bits)?;
            able.push((without(&self.sources(pairs, &written)?, &torn)?, torn));
        }
        let mut followers = Vec::new();
        for (own, (is_able, torn)) in following.iter().zip(&able) {
            let mut left_behind = is_able.not()?;
            for (other, (is_able, _)) in following.iter().zip(&able).filter(|_| is_tied(own)) {
                if own.party.gives_way_to(other.party) && is_tied(other) {
                    let Joint { pairs, written, .. } = with_binding(&[own, other])?;
                    left_behind = left_behind.or(&without(is_able, &self.sources(pairs, &written)?)?)?;
                }
            }
            followers.push(Follower { machine: own.party.machine, left_behind, torn: torn.clone() });
        }
        Ok(followers)
    }

    pub fn transition(&self, view: &View, event: EventId) -> Bounded<Transition> {
        let (diagrams, work, parties) = (&self.diagrams, self.diagrams.unmetered(), view.parties(event));
        let moves = parties.iter().map(|party| self.moves(party)).collect::<Bounded<Vec<_>>>()?;
        let (following, mut moving): (Vec<_>, Vec<_>) = moves.into_iter().partition(|own| own.party.follows);
        let followers = self.followers(view, event, &moving, &following)?;
        for (mut own, Follower { left_behind, .. }) in following.into_iter().zip(&followers) {
            if !own.party.writes.is_empty() {
                for pairs in own.pairs.values_mut() {
                    *pairs = without(pairs, left_behind)?;
                }
                let staying = own.pairs.entry(BTreeSet::new()).or_insert_with(|| diagrams.constant(false));
                *staying = staying.or(left_behind)?;
                moving.push(Moves { fails: diagrams.constant(false), ..own });
            }
        }
        let Joint { pairs, faulty, written } = self.joint(&moving.iter().collect::<Vec<_>>())?;
        let pairs = pairs.and(&diagrams.constant(view.events.contains_key(&event)))?;
        let mut unjudged = diagrams.constant(false);
        for clause in view.invariants_at(event).filter(|clause| self.network.exprs.has_arithmetic(clause.predicate)) {
            let without_value = work.shifted(&self.term(clause.predicate)?.undefined, &written)?;
            unjudged = unjudged.or(&self.sources(pairs.and(&without_value)?, &written)?)?;
        }
        let (pairs, faulty) = (without(&pairs, &unjudged)?, faulty.or(&unjudged)?);
        let (mut guards, mut fences) = (vec![pairs.clone()], Vec::new());
        for clause in view.invariants_at(event) {
            let invariant = self.holds(clause.predicate)?;
            let kept = work.shifted(&invariant, &written)?;
            if clause.is_large {
                fences.push(kept);
            } else {
                // What a step cannot break from a state that meets the invariant leaves no trace.
                guards.push(work.simplified(&kept, &pairs.and(&invariant)?)?);
            }
        }
        let unfenced = work.relation(diagrams.all(guards)?, written.clone())?;
        let relation = match fences.is_empty() {
            true => unfenced.clone(),
            false => work.relation(unfenced.pairs.and(&diagrams.all(fences)?)?, written)?,
        };
        let may_choose = parties.iter().any(|party| party.may_choose && !party.follows);
        let ambiguous = self.differing(&relation, if may_choose { &relation.written } else { &[] })?;
        let enabled = work.before(&relation, &diagrams.everything)?;
        Ok(Transition { relation, unfenced, enabled, faulty, unjudged, ambiguous, followers })
    }

    /// Where a move of `party` is at fault, whatever the others do.
    pub fn failing(&self, party: &Party) -> Bounded<Bdd> {
        self.sources(self.moves(party)?.fails, &self.bits_of(party.writes.clone()))
    }

    fn moves<'p>(&self, party: &'p Party) -> Bounded<Moves<'p>> {
        let diagrams = &self.diagrams;
        let mut moves: BTreeMap<BTreeSet<VariableId>, Vec<Bdd>> = BTreeMap::new();
        let mut failing = Vec::new();
        for own in party.moves.iter() {
            let mut settled: BTreeSet<VariableId> = own.updates.iter().map(|update| update.0).collect();
            let (guard, undefined) = (self.holds(own.guard)?, self.term(own.guard)?.undefined);
            failing.extend(undefined.satisfiable().then_some(undefined));
            let mut demands = vec![guard.clone()];
            for &(variable, value) in &own.updates {
                let (assigned, mut wrong) = (self.assigned(variable, value)?, self.term(value)?.undefined);
                let is_safe = self.network.exprs.value(value).is_some() && assigned.satisfiable();
                if self.network.out_of_range == OutOfRange::Fault && !is_safe {
                    let alone = Relation::bare(assigned.clone(), self.bits_of([variable]));
                    wrong = wrong.or(&diagrams.unmetered().before(&alone, &diagrams.everything)?.not()?)?;
                }
                if wrong.satisfiable() {
                    failing.push(guard.and(&wrong)?);
                    demands.push(wrong.not()?);
                }
                demands.push(assigned);
            }
            if self.network.exprs.has_primes(own.guard) {
                for free in self.network.exprs.support(own.guard).primed.into_iter().filter(|&it| settled.insert(it)) {
                    demands.push(self.in_domain(free, true)?);
                }
            }
            moves.entry(settled).or_default().push(diagrams.all(demands)?);
        }
        let moves = moves.into_iter().map(|(settled, all)| Ok((settled, diagrams.any(all)?)));
        Ok(Moves { party, pairs: moves.collect::<Bounded<_>>()?, fails: diagrams.any(failing)? })
    }
}
