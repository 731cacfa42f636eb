//! What one event does to the cone of one piece.

use std::ops::Range;

use super::influence::{Influence, Rule};
use super::owner::Participation;
use super::pieces::Piece;
use super::sets::sorted;
use crate::design::{Evaluator, Expr, Network, OutOfRange, VariableId};
use crate::model::{EventId, Role};
use crate::unfold::{Budget, Exhausted};

/// A rule, as far as the cone can see it.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct View {
    from: usize,
    /// Conjuncts on the old state.
    before: Vec<Expr>,
    /// Conjuncts with primed variables.
    after: Vec<Expr>,
    /// Invariants that choose the target.
    deciding: Vec<Expr>,
    updates: Vec<(VariableId, Expr)>,
    primed: Vec<VariableId>,
}

/// A machine's part in an event.
pub(super) struct Party {
    pub participation: Participation,
    /// It is no part of the loop.
    yields: bool,
    /// `None` if the cone lacks it; the views then all have the same effect.
    pub location: Option<VariableId>,
    /// Sorted by location.
    views: Vec<View>,
    /// What any of them assigns or primes.
    written: Vec<VariableId>,
}

impl Party {
    pub fn sources(&self) -> impl Iterator<Item = usize> {
        self.views.chunk_by(|one, other| one.from == other.from).map(|group| group[0].from)
    }
}

pub(super) struct Move {
    pub event: EventId,
    pub parties: Vec<Party>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Outcome {
    Blocked,
    Next,
    /// An expression has no value, or an update leaves its range.
    Fails,
    /// It has two targets.
    Choice,
}

/// Why the options are combined.
#[derive(Clone, Copy)]
enum Purpose<'a> {
    Target,
    /// Whether followers can move, with one value for each of these variables. Invariants have no say in that.
    Following(&'a [VariableId]),
}

/// The events that change the piece's cone or that it must enforce, in order.
pub(super) fn moves(
    network: &Network,
    influence: &Influence,
    piece: &Piece,
    budget: &mut Budget,
) -> Result<Vec<Move>, Exhausted> {
    let writers = piece.cone.iter().flat_map(|variable| &influence.writers[variable.0]);
    let parts = sorted(writers.chain(&piece.enforced).map(|&(machine, event)| (event, machine)));
    let mut moves: Vec<Move> = Vec::new();
    for (event, id) in parts {
        let machine = &network.machines[id.0];
        let location = piece.covers(&[machine.location]).then_some(machine.location);
        let rules = influence.behaviours[id.0].rules_on(event);
        let lost = location.is_none() && machine.locations.len() > 1;
        let participation = piece.owner.participation(network, id);
        let mut views = Vec::with_capacity(rules.len());
        for rule in rules {
            budget.slow_work(1 + rule.conjuncts.len() + rule.updates.len())?;
            let from = if location.is_some() { rule.from } else { 0 };
            views.push(View { from, ..view(influence, piece, rule, participation) });
        }
        views.sort_unstable();
        views.dedup_by(|one, other| lost && one == other);
        let assigned = views.iter().flat_map(|view| &view.updates).map(|update| update.0);
        let written = sorted(assigned.chain(views.iter().flat_map(|view| &view.primed).copied()));
        let party = Party { participation, yields: machine.role == Some(Role::Property), location, views, written };
        match moves.last_mut() {
            Some(last) if last.event == event => last.parties.push(party),
            _ => moves.push(Move { event, parties: vec![party] }),
        }
    }
    Ok(moves)
}

fn view(influence: &Influence, piece: &Piece, rule: &Rule, participation: Participation) -> View {
    let is_seen = |expr: &&Expr| piece.covers(&influence.support(**expr).variables);
    let deciding = rule.deciding.iter().filter(|_| participation == Participation::Binds).filter(is_seen);
    let seen = rule.conjuncts.iter().filter(is_seen);
    let (before, after): (Vec<_>, Vec<_>) = seen.partition(|&&conjunct| influence.support(conjunct).primed.is_empty());
    View {
        from: rule.from,
        before,
        after,
        deciding: deciding.copied().collect(),
        updates: rule.updates.iter().filter(|update| piece.covers(&[update.0])).copied().collect(),
        primed: rule.primed.iter().filter(|&&variable| piece.covers(&[variable])).copied().collect(),
    }
}

/// Kept from one step to the next, to spare allocations.
#[derive(Default)]
pub(super) struct Scratch<'v> {
    /// Each with whether its guard has a value.
    enabled: Vec<(&'v View, bool)>,
    /// For each party that moves, its part of `enabled`.
    options: Vec<Range<usize>>,
    /// The same for those that do not bind, and whose guards let them move.
    followers: Vec<(&'v Party, Range<usize>)>,
    picks: Vec<usize>,
    taken: Vec<(&'v View, bool)>,
    assigned: Vec<(VariableId, i64)>,
    has_next: bool,
    /// The values of the cone after [`Outcome::Next`].
    pub next: Vec<i64>,
}

/// Steps from the state in `evaluator.now`.
pub(super) struct Stepper<'a, 'e, 'v> {
    pub network: &'a Network,
    pub cone: &'a [VariableId],
    pub evaluator: &'a mut Evaluator<'e>,
    pub scratch: &'a mut Scratch<'v>,
    pub budget: &'a mut Budget,
}

impl<'v> Stepper<'_, '_, 'v> {
    pub fn step(&mut self, parties: &'v [Party]) -> Result<Outcome, Exhausted> {
        let Scratch { enabled, options, followers, .. } = &mut *self.scratch;
        enabled.clear();
        options.clear();
        followers.clear();
        for party in parties {
            let from = party.location.map_or(0, |location| self.evaluator.now[location.0] as usize);
            let (rest, start) = (&party.views[party.views.partition_point(|view| view.from < from)..], enabled.len());
            for view in rest.iter().take_while(|view| view.from == from) {
                let holds = self.evaluator.all(&view.before);
                let is_same = |last: &View| {
                    (&last.updates, &last.after, &last.primed) == (&view.updates, &view.after, &view.primed)
                };
                match enabled[start..].last_mut().filter(|last| is_same(last.0)) {
                    _ if holds == Some(false) => {}
                    // The cone cannot tell which of the two is taken. If the one without a value is, the system has no step.
                    Some(last) => last.1 |= holds.is_some(),
                    None => enabled.push((view, holds.is_some())),
                }
                self.budget.work(1 + std::mem::take(&mut self.evaluator.work))?;
            }
            self.budget.work(2)?;
            match (party.participation, enabled.len() > start) {
                (Participation::Binds | Participation::Watches, false) => return Ok(Outcome::Blocked),
                (Participation::Follows, false) => {}
                (Participation::Binds, true) => options.push(start..enabled.len()),
                (_, true) => followers.push((party, start..enabled.len())),
            }
        }
        if let [(party, own)] = &followers[..]
            && party.participation == Participation::Watches
        {
            options.push(own.clone());
        } else if !followers.is_empty() && !self.add_followers()? {
            return Ok(Outcome::Blocked);
        }
        self.combine(Purpose::Target)
    }

    /// Adds to the options the followers that the kernel does not leave behind. False if one that watches is.
    fn add_followers(&mut self) -> Result<bool, Exhausted> {
        let followers = self.scratch.followers.clone();
        let mut able = Vec::new();
        for (party, own) in &followers {
            if self.combine_with(&[own], &party.written)? == Outcome::Next {
                able.push((party.yields, own));
            }
        }
        let mut moving = Vec::new();
        for (party, own) in &followers {
            let mut moves = able.contains(&(party.yields, own));
            for (_, other) in able.iter().filter(|&&(yields, other)| other != own && (party.yields || !yields)) {
                moves = moves && self.combine_with(&[own, other], &[])? != Outcome::Blocked;
            }
            if !moves && party.participation == Participation::Watches {
                return Ok(false);
            }
            moving.extend(moves.then(|| own.clone()));
        }
        self.scratch.options.extend(moving);
        Ok(true)
    }

    fn combine_with(&mut self, followers: &[&Range<usize>], written: &[VariableId]) -> Result<Outcome, Exhausted> {
        let binding = self.scratch.options.len();
        self.scratch.options.extend(followers.iter().copied().cloned());
        let outcome = self.combine(Purpose::Following(written));
        self.scratch.options.truncate(binding);
        outcome
    }

    /// Tries every way to pick one option of each party, and every value of the variables left free.
    fn combine(&mut self, purpose: Purpose) -> Result<Outcome, Exhausted> {
        if self.scratch.options.is_empty() {
            self.scratch.next.clear();
            self.scratch.next.extend(self.cone.iter().map(|variable| self.evaluator.now[variable.0]));
            return self.budget.work(self.cone.len()).map(|()| Outcome::Next);
        }
        self.scratch.has_next = false;
        self.scratch.picks.clear();
        self.scratch.picks.resize(self.scratch.options.len(), 0);
        loop {
            let Scratch { enabled, options, picks, taken, .. } = &mut *self.scratch;
            taken.clear();
            taken.extend(options.iter().zip(&*picks).map(|(range, pick)| enabled[range.start + pick]));
            let work = 16 + self.cone.len() / 2 + taken.len();
            let refusal = self.assign();
            self.budget.work(work + std::mem::take(&mut self.evaluator.work))?;
            match refusal {
                Some(Outcome::Blocked) => {}
                Some(fault) => return Ok(fault),
                None => {
                    if let Some(fault) = self.choose(purpose)? {
                        return Ok(fault);
                    }
                }
            }
            let Scratch { options, picks, has_next, .. } = &mut *self.scratch;
            if !count_up(picks, |party| options[party].len()) {
                return Ok(if *has_next { Outcome::Next } else { Outcome::Blocked });
            }
        }
    }

    /// Does the updates in `evaluator.next`, or says why they cannot be done.
    fn assign(&mut self) -> Option<Outcome> {
        let Scratch { taken, assigned, .. } = &mut *self.scratch;
        assigned.clear();
        let mut error = None;
        for &(view, has_value) in &*taken {
            error = error.or((!has_value).then_some(Outcome::Fails));
            for &(variable, value) in &view.updates {
                match self.evaluator.value(value) {
                    Some(value) if self.network.variables[variable.0].domain.contains(value) => {
                        assigned.push((variable, value));
                    }
                    Some(_) if self.network.out_of_range == OutOfRange::Disables => return Some(Outcome::Blocked),
                    Some(_) | None => error = Some(Outcome::Fails),
                }
            }
        }
        assigned.sort_unstable();
        if assigned.windows(2).any(|pair| pair[0].0 == pair[1].0 && pair[0].1 != pair[1].1) {
            return Some(Outcome::Blocked);
        }
        self.cone.iter().for_each(|variable| self.evaluator.next[variable.0] = self.evaluator.now[variable.0]);
        assigned.iter().for_each(|&(variable, value)| self.evaluator.next[variable.0] = value);
        error
    }

    /// Records the successor that the primed guards allow; a second one is a fault.
    fn choose(&mut self, purpose: Purpose) -> Result<Option<Outcome>, Exhausted> {
        let Scratch { taken, assigned, has_next, next, .. } = &mut *self.scratch;
        let mut free = sorted(taken.iter().flat_map(|(view, _)| &view.primed).copied());
        free.retain(|variable| assigned.binary_search_by_key(variable, |update| update.0).is_err());
        let mut after: Vec<Expr> = taken.iter().flat_map(|(view, _)| &view.after).copied().collect();
        if let Purpose::Target = purpose {
            after.extend(taken.iter().flat_map(|(view, _)| &view.deciding));
        }
        let domain = |at: usize| &self.network.variables[free[at].0].domain;
        let counts = |variable: &VariableId| match purpose {
            Purpose::Target => true,
            Purpose::Following(written) => written.contains(variable),
        };
        let mut picks = vec![0; free.len()];
        loop {
            for (at, &pick) in picks.iter().enumerate() {
                self.evaluator.next[free[at].0] = domain(at).value(pick);
            }
            let holds = self.evaluator.all(&after);
            self.budget.work(1 + free.len() + self.cone.len() / 2 + std::mem::take(&mut self.evaluator.work))?;
            let values = self.cone.iter().map(|variable| self.evaluator.next[variable.0]);
            if holds.is_none() {
                return Ok(Some(Outcome::Fails));
            } else if holds == Some(true) && !std::mem::replace(has_next, true) {
                next.clear();
                next.extend(values);
            } else if holds == Some(true)
                && self.cone.iter().zip(values.zip(&*next)).any(|(it, (value, first))| value != *first && counts(it))
            {
                return Ok(Some(Outcome::Choice));
            }
            if !count_up(&mut picks, |at| domain(at).size()) {
                return Ok(None);
            }
        }
    }
}

/// Advances an odometer; false once it has gone round.
fn count_up(digits: &mut [usize], base: impl Fn(usize) -> usize) -> bool {
    for (at, digit) in digits.iter_mut().enumerate() {
        *digit += 1;
        if *digit < base(at) {
            return true;
        }
        *digit = 0;
    }
    false
}
