//! One step of a system.
//!
//! A state gives each variable a value, and the location of a machine is a variable too. A view says which machines
//! *bind* in an event, and which only *follow*.
//!
//! - The event takes one move of each machine that binds. Guards and right-hand sides read the old state.
//! - Moves that assign one variable must agree. A variable that a guard primes, and that no move assigns, takes any
//!   value that the guards allow. All others keep their values.
//! - An update that leaves its range disables the move in Supremica. In CIF it makes the step undefined, as a division
//!   by zero does in both, unless another machine blocks the event.
//! - The target must meet the view's invariants. The step is undefined if two different targets do, or if an
//!   invariant has no value in a target.
//! - A follower blocks nothing. It stays behind if it cannot move with those that bind in exactly one way, or if it
//!   disagrees with another follower. Where only one of the two is part of the loop, just the other stays behind.

use std::cell::Cell;

use crate::design::{Evaluator, Expr, MachineId, Memo, Network, OutOfRange, VariableId};
use crate::model::EventId;
use crate::system::{Clause, Move, Party, Valuation, View};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Successor {
    Blocked,
    Next(Valuation),
    Undefined(Undefined),
}

/// A step that the model gives no single meaning, with the edge to blame.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Undefined {
    pub cause: Cause,
    pub machine: MachineId,
    pub line: u32,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Cause {
    /// A variable, and the value outside its range.
    Range(VariableId, i64),
    /// A division by zero, or an overflow of 64 bits.
    Arithmetic,
    /// The same, in an invariant.
    Invariant,
    /// A variable, and two values that it may take.
    Choice(VariableId, [i64; 2]),
}

pub struct Stepper<'a> {
    network: &'a Network,
    memo: Cell<Memo>,
    doubt: Cell<bool>,
}

type Reading<'a> = Evaluator<'a, &'a [i64]>;

/// One move for each of some machines, with what the old state says about them.
#[derive(Clone, Default)]
struct Chosen {
    updates: Vec<(VariableId, i64)>,
    /// The guards that read next values, and so are judged last.
    primed: Vec<(Expr, Undefined)>,
    fault: Option<Undefined>,
}

impl<'a> Stepper<'a> {
    pub fn new(network: &'a Network) -> Self {
        Self { network, memo: Cell::default(), doubt: Cell::new(false) }
    }

    fn evaluating<T>(&self, now: &[i64], next: &[i64], work: impl FnOnce(&mut Reading) -> T) -> T {
        let mut evaluator = Evaluator::reusing(&self.network.exprs, now, next, self.memo.take());
        let result = work(&mut evaluator);
        self.memo.set(evaluator.into_memo());
        result
    }

    /// A predicate without a value does not hold.
    pub fn holds(&self, predicate: Expr, state: &[i64]) -> bool {
        self.evaluating(state, &[], |evaluator| evaluator.all(&[predicate])) == Some(true)
    }

    pub fn meets<'c>(&self, clauses: impl IntoIterator<Item = &'c Clause>, state: &[i64]) -> bool {
        let predicates: Vec<Expr> = clauses.into_iter().map(|clause| clause.predicate).collect();
        predicates.is_empty() || self.evaluating(state, &[], |evaluator| evaluator.all(&predicates)) == Some(true)
    }

    pub fn is_initial(&self, view: &View, state: &[i64]) -> bool {
        self.meets(view.initial.iter().chain(&view.invariants), state)
    }

    pub fn successor(&self, view: &View, state: &[i64], event: EventId) -> Successor {
        let Some(parties) = view.events.get(&event) else { return Successor::Blocked };
        // A follower that writes nothing makes no difference to the target.
        let parties = parties.iter().map(|party| &**party).filter(|party| !party.follows || !party.writes.is_empty());
        let moving: Vec<&Party> =
            parties.filter(|it| !it.follows || !self.stays_behind(view, state, event, it)).collect();
        let successor =
            self.targets(&moving, state).and_then(|targets| self.only_target(view, state, event, &moving, targets));
        self.doubt.update(|doubt| doubt || successor.is_err());
        successor.map_or_else(Successor::Undefined, |next| next.map_or(Successor::Blocked, Successor::Next))
    }

    /// The one of `targets` that meets the invariants.
    fn only_target(
        &self,
        view: &View,
        state: &[i64],
        event: EventId,
        moving: &[&Party],
        mut targets: Vec<Valuation>,
    ) -> Result<Option<Valuation>, Undefined> {
        if targets.is_empty() {
            return Ok(None);
        }
        let invariants: Vec<&Clause> = view.invariants_at(event).collect();
        let has_no_value = |target: &Valuation| {
            self.evaluating(target, &[], |evaluator| {
                invariants.iter().any(|it| evaluator.value(it.predicate).is_none())
            })
        };
        if let Some(writer) = moving.iter().find(|it| !it.writes.is_empty())
            && targets.iter().any(has_no_value)
        {
            return Err(Undefined { cause: Cause::Invariant, machine: writer.machine, line: self.line(writer, state) });
        }
        targets.retain(|target| self.meets(invariants.iter().copied(), target));
        self.choice(moving, state, &targets).map_or(Ok(targets.pop()), Err)
    }

    /// Whether `follower` takes no part in the step.
    pub fn stays_behind(&self, view: &View, state: &[i64], event: EventId, follower: &Party) -> bool {
        let parties = view.parties(event);
        let is_able = |party: &Party| self.can_follow(view, state, event, party) == Ok(true);
        let disagrees = |other: &Party| {
            let together = || self.targets(&with_binding(view, event, &[follower, other]), state);
            other.shares_a_write(parties) && is_able(other) && !together().is_ok_and(|targets| !targets.is_empty())
        };
        let mut rivals = parties.iter().filter(|other| other.follows && follower.gives_way_to(other));
        !is_able(follower) || follower.shares_a_write(parties) && rivals.any(|other| disagrees(other))
    }

    /// Whether `follower` has a move that goes with the step. It is an error if that fails, or if it has two.
    pub fn can_follow(&self, view: &View, state: &[i64], event: EventId, follower: &Party) -> Result<bool, Undefined> {
        let is_tied = follower.shares_a_write(view.parties(event));
        let parties = if is_tied { with_binding(view, event, &[follower]) } else { vec![follower] };
        let targets = self.targets(&parties, state)?;
        self.choice(&[follower], state, &targets).map_or(Ok(!targets.is_empty()), Err)
    }

    /// A plant that reads a controller has a copy of it, which must know how to follow the steps of the `closed` loop.
    pub fn torn_copy(&self, [closed, plant]: [&View; 2], state: &[i64], event: EventId) -> Option<Undefined> {
        let Successor::Next(_) = self.successor(closed, state, event) else { return None };
        let moves = |copy: &Party| {
            let mut originals = closed.parties(event).iter().filter(|it| it.machine == copy.machine);
            originals.any(|it| !it.follows || !self.stays_behind(closed, state, event, it))
        };
        let copies = plant.parties(event).iter().filter(|party| party.follows && moves(party));
        let mut undefined = copies.filter_map(|copy| self.can_follow(plant, state, event, copy).err());
        undefined.find(|it| matches!(it.cause, Cause::Choice(..)))
    }

    /// The states to which the parties can go together, whatever the invariants say.
    fn targets(&self, parties: &[&Party], state: &[i64]) -> Result<Vec<Valuation>, Undefined> {
        let combinations = self.evaluating(state, &[], |evaluator| {
            let mut combinations = vec![Chosen::default()];
            for party in parties {
                match &self.moves(evaluator, party)[..] {
                    [] => return Vec::new(),
                    [only] => combinations.retain_mut(|chosen| chosen.add(only)),
                    several => {
                        let with = |chosen: &Chosen, own| {
                            let mut both = chosen.clone();
                            both.add(own).then_some(both)
                        };
                        let pairs = combinations.iter().flat_map(|it| several.iter().map(move |own| with(it, own)));
                        combinations = pairs.flatten().collect();
                    }
                }
            }
            combinations
        });
        let mut targets = Vec::new();
        for chosen in combinations {
            let guards: Vec<Expr> = chosen.primed.iter().map(|guard| guard.0).collect();
            for next in self.candidates(&chosen, &guards, state) {
                let holds =
                    if guards.is_empty() { Some(true) } else { self.evaluating(state, &next, |it| it.all(&guards)) };
                match (holds, &chosen.fault) {
                    (Some(false), _) => {}
                    (_, Some(fault)) => return Err(fault.clone()),
                    (None, None) => return Err(chosen.primed[0].1.clone()),
                    (Some(true), None) => targets.push(next),
                }
            }
        }
        Ok(targets)
    }

    /// The moves of `party` that the evaluator's state does not rule out.
    fn moves(&self, evaluator: &mut Reading, party: &Party) -> Vec<Chosen> {
        let here = evaluator.now[self.network.location(party.machine).0] as usize;
        let moves = &party.moves[party.moves.partition_point(|own| own.from < here)..];
        moves.iter().take_while(|own| own.from == here).filter_map(|own| self.attempt(evaluator, party, own)).collect()
    }

    fn attempt(&self, evaluator: &mut Reading, party: &Party, own: &Move) -> Option<Chosen> {
        let blame = |cause| Undefined { cause, machine: party.machine, line: own.line };
        let mut chosen = Chosen::default();
        if party.has_primes && self.network.exprs.has_primes(own.guard) {
            chosen.primed.push((own.guard, blame(Cause::Arithmetic)));
        } else {
            match evaluator.value(own.guard) {
                None => return Some(Chosen { fault: Some(blame(Cause::Arithmetic)), ..chosen }),
                Some(0) => return None,
                Some(_) => {}
            }
        }
        let mut is_disabled = false;
        for &(variable, value) in &own.updates {
            let cause = match evaluator.value(value) {
                None => Cause::Arithmetic,
                Some(value) if self.network.variables[variable.0].domain.contains(value) => {
                    is_disabled |= chosen.updates.iter().any(|other| other.0 == variable && other.1 != value);
                    chosen.updates.push((variable, value));
                    continue;
                }
                Some(value) if self.network.out_of_range == OutOfRange::Fault => Cause::Range(variable, value),
                Some(_) => {
                    is_disabled = true;
                    continue;
                }
            };
            return Some(Chosen { updates: Vec::new(), fault: Some(blame(cause)), ..chosen });
        }
        (!is_disabled).then_some(chosen)
    }

    /// The state after the updates, with every value of each variable that is only primed.
    fn candidates(&self, chosen: &Chosen, guards: &[Expr], state: &[i64]) -> Vec<Valuation> {
        let mut next = state.to_vec();
        chosen.updates.iter().for_each(|&(variable, value)| next[variable.0] = value);
        if guards.is_empty() {
            return vec![next];
        }
        let mut free = self.network.exprs.support_of(guards.to_vec()).primed;
        free.retain(|&variable| chosen.updates.iter().all(|update| update.0 != variable));
        free.into_iter().fold(vec![next], |all, free| {
            let with = |next: &Valuation, value| [&next[..free.0], &[value], &next[free.0 + 1..]].concat();
            let values = || self.network.variables[free.0].domain.values();
            all.iter().flat_map(|next| values().map(move |value| with(next, value))).collect()
        })
    }

    /// Finds two targets that differ in a variable which one of `parties` writes.
    fn choice(&self, parties: &[&Party], state: &[i64], targets: &[Valuation]) -> Option<Undefined> {
        let (first, others) = targets.split_first()?;
        let mut written = parties.iter().flat_map(|party| party.writes.iter().map(move |variable| (party, variable)));
        written.find_map(|(party, &variable)| {
            let other = others.iter().find(|other| other[variable.0] != first[variable.0])?;
            let cause = Cause::Choice(variable, [first[variable.0], other[variable.0]]);
            Some(Undefined { cause, machine: party.machine, line: self.line(party, state) })
        })
    }

    /// That of the last move of `party` from its location.
    fn line(&self, party: &Party, state: &[i64]) -> u32 {
        let here = state[self.network.location(party.machine).0] as usize;
        let lines = party.moves.iter().filter(|own| own.from == here).map(|own| own.line);
        lines.max().unwrap_or(self.network.machines[party.machine.0].place.line)
    }

    /// Whether `party` has no move in `state`, whatever the others do.
    pub fn blocks(&self, party: &Party, state: &[i64]) -> bool {
        !self.targets(&[party], state).is_ok_and(|targets| !targets.is_empty())
    }

    /// How many different effects the updates of `party` can have in `state`.
    pub fn effects(&self, party: &Party, state: &[i64]) -> usize {
        let mut effects = self.evaluating(state, &[], |evaluator| self.moves(evaluator, party));
        effects.iter_mut().for_each(|chosen| chosen.updates.retain(|update| state[update.0.0] != update.1));
        std::collections::BTreeSet::from_iter(effects.into_iter().map(|chosen| chosen.updates)).len()
    }

    /// Whether `party` leaves the next value of `variable` open in `state`.
    pub fn frees(&self, party: &Party, state: &[i64], variable: VariableId) -> bool {
        self.targets(&[party], state).is_ok_and(|all| all.iter().any(|it| it[variable.0] != all[0][variable.0]))
    }

    /// Whether an undefined step was asked for since the last call.
    pub fn take_doubt(&self) -> bool {
        self.doubt.take()
    }
}

fn with_binding<'a>(view: &'a View, event: EventId, followers: &[&'a Party]) -> Vec<&'a Party> {
    let binding = view.parties(event).iter().map(|party| &**party).filter(|party| !party.follows);
    binding.chain(followers.iter().copied()).collect()
}

impl Chosen {
    /// False if the two assign one variable different values.
    fn add(&mut self, other: &Self) -> bool {
        let agrees = |new: &(VariableId, i64)| self.updates.iter().all(|old| old.0 != new.0 || old.1 == new.1);
        let is_consistent = other.updates.iter().all(agrees);
        self.updates.extend(&other.updates);
        self.primed.extend_from_slice(&other.primed);
        self.fault = self.fault.take().or_else(|| other.fault.clone());
        is_consistent
    }
}
