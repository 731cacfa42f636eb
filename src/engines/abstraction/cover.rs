//! The search of the abstract states, for any question about them.
//!
//! Invariant: once it ends without an alarm, each state that the question's steps really reach is covered by an abstract
//! state that was expanded, and each of its steps leads to a state that a target of that move covers (`docs/deciding.md`).

use super::flow::{self, Invariant};
use super::precision::Precision;
use super::state::AbstractState;
use crate::model::{Action, ChannelId, Limit, Step};
use crate::search::{Budget, Trail};
use crate::semantics::BufferedLoop;

/// Linear programs for one abstraction, and for the states that lead to one alarm.
const MOST_PROGRAMS: usize = 150;
const ANCESTORS_TRIED: usize = 12;
const FIRST_CHECKPOINT: usize = 300;
/// Where states have more successors than this, they use the budget up sooner.
const SUCCESSORS_PER_STATE: usize = 12;
/// The successors of one state can outgrow any budget.
const STEPS_BETWEEN_CHECKS: usize = 128;
/// A move with its two small lists.
const BYTES_PER_MOVE: usize = 128;

pub trait Question {
    type Alarm;
    /// Whether the answer needs the whole graph.
    const KEEPS_MOVES: bool;

    fn expand(&mut self, state: &AbstractState, budget: Budget) -> Result<Expansion<Self::Alarm>, Limit>;

    /// Takes `step` on the known messages. Gives the sends and receives that it made, each on another channel.
    fn take(&self, state: &mut AbstractState, step: Step) -> Vec<Step>;
}

pub enum Expansion<Alarm> {
    Steps(Vec<Step>),
    Alarm(Alarm),
}

/// A step of an abstract state, with every state that it may lead to.
pub struct Move {
    pub source: usize,
    pub step: Step,
    /// What it does to the buffers.
    pub changes: Vec<Step>,
    pub targets: Vec<usize>,
}

pub struct Cover<'a> {
    system: BufferedLoop<'a>,
    /// Events for which no buffer is involved.
    foreign: &'a [bool],
    start: AbstractState,
    pub precision: Precision,
    invariants: Vec<Invariant>,
    programs_left: usize,
    /// Of the last search.
    found: Trail<Box<[u32]>, Step>,
    pub moves: Vec<Move>,
    /// Of all searches together.
    pub states: usize,
    successors: usize,
}

impl<'a> Cover<'a> {
    pub fn new(
        system: BufferedLoop<'a>,
        foreign: &'a [bool],
        start: AbstractState,
        depth: usize,
        budget: Budget,
    ) -> Self {
        Self {
            system,
            foreign,
            found: Trail::new(start.encode()),
            start,
            precision: Precision::new(system.link, depth),
            invariants: Vec::new(),
            programs_left: MOST_PROGRAMS.min(budget.states / flow::cost_in_states(system)),
            moves: Vec::new(),
            states: 0,
            successors: 0,
        }
    }

    /// Gives the first alarm that no flow invariant rules out, with the number of its state.
    pub fn search<Q: Question>(
        &mut self,
        question: &mut Q,
        budget: Budget,
    ) -> Result<Option<(usize, Q::Alarm)>, Limit> {
        let mut state = self.start.clone();
        let state_bytes = 64 + 4 * state.encode().len() + 8 * state.tails.len();
        'search: loop {
            (self.found, self.moves) = (Trail::new(self.start.encode()), Vec::new());
            let (states_before, mut checkpoint) = (self.states, FIRST_CHECKPOINT);
            for number in 0.. {
                let Some(code) = self.found.get(number) else { break };
                state.decode(self.system.link, code);
                self.states = states_before + self.found.len();
                let mut left = budget;
                left.spend(BYTES_PER_MOVE * self.moves.len())?;
                left.admits(self.states.max(self.successors / SUCCESSORS_PER_STATE), state_bytes)?;
                if self.is_excluded(&state) {
                    continue;
                }
                // A search that keeps growing may be lost among unreachable states, without any alarm to say so.
                if number >= checkpoint && self.programs_left > ANCESTORS_TRIED {
                    let learned = self.learn(&state);
                    checkpoint = number + if learned { 10 } else { number / 8 };
                    if learned {
                        continue;
                    }
                }
                let steps = match question.expand(&state, budget)? {
                    Expansion::Steps(steps) => steps,
                    Expansion::Alarm(alarm) => match self.rule_out(number) {
                        Some(excluded) if excluded == number => continue,
                        // That state was expanded already.
                        Some(_) => continue 'search,
                        None => return Ok(Some((number, alarm))),
                    },
                };
                self.successors += steps.len();
                for (taken, step) in (1..).zip(steps) {
                    if taken % STEPS_BETWEEN_CHECKS == 0 {
                        left.admits(states_before + self.found.len(), state_bytes)?;
                    }
                    self.follow(question, &state, number, step);
                }
            }
            return Ok(None);
        }
    }

    fn follow<Q: Question>(&mut self, question: &Q, state: &AbstractState, source: usize, step: Step) {
        let mut next = state.clone();
        let changes = question.take(&mut next, step);
        let (found, invariants, mut targets) = (&mut self.found, &self.invariants, Vec::new());
        settle_all(self.system, &self.precision, next, &changes, &mut |target| {
            if !invariants.iter().any(|invariant| invariant.excludes(&target)) {
                let number = found.enter(target.encode(), source, step);
                targets.extend(Q::KEEPS_MOVES.then_some(number));
            }
        });
        if Q::KEEPS_MOVES {
            self.moves.push(Move { source, step, changes, targets });
        }
    }

    /// The states of the last search.
    pub fn state_count(&self) -> usize {
        self.found.len()
    }

    pub fn state(&self, number: usize) -> AbstractState {
        let mut state = self.start.clone();
        state.decode(self.system.link, self.found.get(number).expect("the search found so many states"));
        state
    }

    pub fn path(&self, number: usize) -> Vec<Step> {
        self.found.path(number)
    }

    pub fn invariant_count(&self) -> usize {
        self.invariants.len()
    }

    /// Whether `state` covers no reachable state, by a known invariant.
    pub fn is_excluded(&self, state: &AbstractState) -> bool {
        self.invariants.iter().any(|invariant| invariant.excludes(state))
    }

    /// Looks for a flow invariant against the state of this number or one just before it, and gives that one's number.
    pub fn rule_out(&mut self, number: usize) -> Option<usize> {
        let ancestors: Vec<usize> = self.found.ancestors(number).collect();
        let nearest = || ancestors.iter().copied().take(ANCESTORS_TRIED);
        if let Some(known) = nearest().find(|&ancestor| self.is_excluded(&self.state(ancestor))) {
            return Some(known);
        }
        // A state that is reached without a tail is real, and so are those before it.
        let guessed = ancestors.iter().rposition(|&ancestor| self.state(ancestor).has_tail()).unwrap_or(0);
        nearest().take(guessed).find(|&ancestor| self.learn(&self.state(ancestor)))
    }

    /// Adds an invariant that excludes `state`, and says whether one was found.
    fn learn(&mut self, state: &AbstractState) -> bool {
        let Some(left) = self.programs_left.checked_sub(1) else { return false };
        self.programs_left = left;
        let found = flow::separate(self.system, self.foreign, state);
        let learned = found.is_some();
        self.invariants.extend(found);
        learned
    }

    /// The channels at whose tails the path to the state of this number has guessed.
    pub fn guessed_channels(&self, number: usize) -> Vec<ChannelId> {
        let link = self.system.link;
        let sources = self.found.ancestors(number).skip(1);
        let is_guess = |(source, step): &(usize, Step)| {
            let tails = self.state(*source).tails;
            step.action == Action::Receive
                && link.channel(step.event).events.iter().any(|it| tails[it.index()].is_some())
        };
        let guesses = sources.zip(self.path(number).into_iter().rev()).filter(is_guess);
        guesses.map(|(_, step)| link.channel_of(step.event)).collect()
    }
}

fn settle_all(
    system: BufferedLoop,
    precision: &Precision,
    state: AbstractState,
    changes: &[Step],
    emit: &mut dyn FnMut(AbstractState),
) {
    match changes.split_first() {
        None => emit(state),
        Some((&first, rest)) => {
            state.settle(system.link, first, precision, &mut |next| settle_all(system, precision, next, rest, emit))
        }
    }
}
