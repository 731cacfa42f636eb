//! Unfolds a piece into its states, breadth first.

use std::collections::BTreeMap;
use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::influence::Influence;
use super::owner::{Owner, Participation};
use super::pieces::Piece;
use super::step::{self, Move, Outcome, Scratch, Stepper};
use crate::design::{Evaluator, MachineId, Network, VariableId, caps};
use crate::model::{Automaton, AutomatonBuilder, EventId, Role, State, StateId};
use crate::system::DEAD_END;
use crate::unfold::{Budget, Exhausted};

/// The moves worth trying in a state: without this, a large plain automaton would cost states times events.
struct Agenda {
    location: Option<VariableId>,
    by_location: Vec<Vec<usize>>,
    anywhere: Vec<usize>,
}

impl Agenda {
    fn new(network: &Network, moves: &[Move]) -> Self {
        let binding =
            moves.iter().flat_map(|step| &step.parties).filter(|party| party.participation != Participation::Follows);
        let size = |location: VariableId| network.variables[location.0].domain.size();
        let location = binding.filter_map(|party| party.location).max_by_key(|&location| size(location));
        let mut agenda = Self { location, by_location: vec![Vec::new(); location.map_or(1, size)], anywhere: vec![] };
        for (index, step) in moves.iter().enumerate() {
            match step
                .parties
                .iter()
                .find(|it| location.is_some() && it.location == location && it.participation != Participation::Follows)
            {
                Some(party) => party.sources().for_each(|from| agenda.by_location[from].push(index)),
                None => agenda.anywhere.push(index),
            }
        }
        agenda
    }

    fn moves(&self, values: &[i64]) -> impl Iterator<Item = usize> + use<'_> {
        let here = self.location.map_or(0, |location| values[location.0] as usize);
        self.by_location[here].iter().chain(&self.anywhere).copied()
    }
}

/// The states of a piece, as the values of its cone, in one block.
struct Found {
    width: usize,
    values: Vec<i64>,
    numbers: HashTable<u32>,
}

impl Found {
    fn get(&self, number: usize) -> &[i64] {
        &self.values[number * self.width..][..self.width]
    }

    fn number(&mut self, state: &[i64]) -> u32 {
        let (values, count) = (&self.values, self.numbers.len() as u32);
        let stored = |&number: &u32| &values[number as usize * self.width..][..self.width];
        let rehash = |number: &u32| FxBuildHasher.hash_one(stored(number));
        let entry = self.numbers.entry(FxBuildHasher.hash_one(state), |number| stored(number) == state, rehash);
        let number = *entry.or_insert(count).get();
        if number == count {
            self.values.extend(state);
        }
        number
    }
}

/// A piece on its way to being an automaton.
pub(super) struct Unfolding<'a> {
    piece: &'a Piece,
    moves: Vec<Move>,
    agenda: Agenda,
    found: Found,
    /// Of the states that have been expanded.
    edges: Vec<Box<[(EventId, StateId)]>>,
}

pub(super) struct Explorer<'a> {
    pub network: &'a Network,
    influence: &'a Influence,
    dead_ends: &'a BTreeMap<VariableId, MachineId>,
    initial: &'a [i64],
    evaluator: Evaluator<'a>,
}

impl<'a> Explorer<'a> {
    pub fn new(
        network: &'a Network,
        influence: &'a Influence,
        dead_ends: &'a BTreeMap<VariableId, MachineId>,
        initial: &'a [i64],
    ) -> Self {
        Self { network, influence, dead_ends, evaluator: Evaluator::new(&network.exprs, initial.to_vec()), initial }
    }

    fn load(&mut self, piece: &Piece, values: &[i64]) {
        piece.cone.iter().zip(values).for_each(|(variable, &value)| self.evaluator.now[variable.0] = value);
    }

    pub fn start<'p>(&self, piece: &'p Piece, budget: &mut Budget) -> Result<Unfolding<'p>, Exhausted> {
        let moves = step::moves(self.network, self.influence, piece, budget)?;
        let agenda = Agenda::new(self.network, &moves);
        budget.work(agenda.by_location.len())?;
        let mut found = Found { width: piece.cone.len(), values: Vec::new(), numbers: HashTable::new() };
        found.number(&piece.cone.iter().map(|variable| self.initial[variable.0]).collect::<Vec<_>>());
        Ok(Unfolding { piece, moves, agenda, found, edges: Vec::new() })
    }

    /// Goes on for about this many steps, and says whether all states are found.
    pub fn advance(&mut self, unfolding: &mut Unfolding, steps: usize, budget: &mut Budget) -> Result<bool, Exhausted> {
        let Unfolding { piece, moves, agenda, found, edges } = unfolding;
        let (forbids, pause) = (piece.owner.forbids(), budget.steps.saturating_sub(steps));
        let (scratch, mut out) = (&mut Scratch::default(), Vec::new());
        while edges.len() < found.numbers.len() {
            if budget.steps < pause {
                return Ok(false);
            }
            let known = found.numbers.len();
            self.load(piece, found.get(edges.len()));
            let expands = !forbids || self.evaluator.all(&piece.invariants) == Some(true);
            for Move { event, parties } in agenda.moves(&self.evaluator.now).filter(|_| expands).map(|at| &moves[at]) {
                let (network, evaluator) = (self.network, &mut self.evaluator);
                let mut stepper = Stepper { network, cone: &piece.cone, evaluator, scratch, budget };
                if stepper.step(parties)? == Outcome::Next
                    && (forbids || self.may_enter(piece, &scratch.next, found.get(edges.len())))
                {
                    out.push((*event, StateId(found.number(&scratch.next))));
                }
            }
            if found.numbers.len() > caps::STATES {
                return Err(Exhausted::Cap);
            }
            out.sort_unstable_by_key(|edge| edge.0);
            budget.keep(24 * out.len() + (found.numbers.len() - known) * (96 + 16 * found.width))?;
            edges.push(out.drain(..).collect());
        }
        Ok(true)
    }

    pub fn finish(&mut self, unfolding: Unfolding, budget: &mut Budget) -> Result<Automaton, Exhausted> {
        let Unfolding { piece, moves, found, edges, .. } = unfolding;
        let mut builder = AutomatonBuilder::new(&piece.name, piece.place.clone());
        moves.iter().for_each(|step| builder.add_to_alphabet(step.event));
        for (number, edges) in edges.into_iter().enumerate() {
            self.load(piece, found.get(number));
            let state = self.describe(piece);
            budget.slow_work(found.width + piece.subjects.len())?;
            budget.work(std::mem::take(&mut self.evaluator.work))?;
            budget.keep(state.name.len())?;
            let from = builder.add_state(state);
            edges.into_iter().for_each(|(event, to)| builder.add_transition(from, event, to));
        }
        budget.bytes += 16 * (found.values.len() - found.width);
        Ok(builder.finish_deterministic())
    }

    fn may_enter(&mut self, piece: &Piece, next: &[i64], now: &[i64]) -> bool {
        if piece.invariants.is_empty() {
            return true;
        }
        self.load(piece, next);
        let holds = self.evaluator.all(&piece.invariants) == Some(true);
        self.load(piece, now);
        holds
    }

    /// The state in `evaluator.now`: the subject's location first, as in `Busy, n=2, Belt.Running`.
    fn describe(&mut self, piece: &Piece) -> State {
        let (network, first) = (self.network, piece.subjects.first().copied());
        let mut state = State::new("", piece.place.line);
        state.marked = self.evaluator.all(&piece.marking) == Some(true);
        state.forbidden = self.evaluator.all(&piece.invariants) != Some(true);
        let (mut parts, mut named) = (Vec::new(), None);
        for &subject in &piece.subjects {
            let machine = &network.machines[subject.0];
            let tracked = piece.covers(&[machine.location]);
            if !tracked && machine.locations.len() > 1 {
                continue;
            }
            let location =
                &machine.locations[if tracked { self.evaluator.now[machine.location.0] as usize } else { 0 }];
            state.marked &= location.marked;
            state.forbidden |= location.forbidden;
            if Some(subject) == first && (tracked || piece.cone.is_empty()) {
                parts.push(location.name.to_string());
                (state.line, named) = (location.line, Some(machine.location));
            }
        }
        let others = piece.cone.iter().filter(|&&it| Some(it) != named && !self.dead_ends.contains_key(&it));
        parts.extend(others.map(|&variable| network.show(variable, self.evaluator.now[variable.0], first)));
        state.name = if parts.is_empty() { "*".into() } else { parts.join(", ").into() };
        let has_failed = |(&flag, machine): (&VariableId, _)| {
            piece.subjects.contains(machine) && piece.covers(&[flag]) && self.evaluator.now[flag.0] != 0
        };
        if self.dead_ends.iter().any(has_failed) {
            // Synthesis must keep away from the plant's.
            let forbidden = state.forbidden || piece.owner == Owner::Loop(Role::Plant);
            state = State { marked: false, forbidden, failed: true, ..State::new(DEAD_END, state.line) };
        }
        state
    }
}
