//! Counter abstraction: counts run 0, 1, …, "`depth` or more".
//!
//! Every reachable pair has an abstract one whose known messages are really there. So if no abstract pair has an
//! unexpected event, and each can offer what the closed loop enables from its known messages alone, the loops are
//! bisimilar for unbounded buffers (`docs/deciding.md`). An alarm proves nothing until it replays.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::cover::{Cover, Expansion, Question};
use super::precision::Refinement;
use super::state::AbstractState;
use crate::engines::buffered::starvation::Offers;
use crate::engines::buffered::{ConfluentReceives, Counterexample, ViolationKind};
use crate::engines::closed_loop::Lockstep;
use crate::model::{Action, EventId, Limit, Method, Require, Step};
use crate::search::Budget;
use crate::semantics::{BufferedLoop, BufferedState};

/// Words of hidden states, per state of the budget, for asking what hidden steps can bring.
const OFFER_WORDS: usize = 1_000;
/// The local states that hidden sends lead to, in the search for a hidden receive. Giving up only keeps an alarm.
const MOST_SENDING_STATES: usize = 200;

#[derive(Clone, Copy)]
pub struct Abstraction<'a> {
    pub system: BufferedLoop<'a>,
    pub lockstep: &'a Lockstep,
    pub method: Method,
    pub require: Require,
    pub depth: usize,
    pub refinement: Refinement,
    /// Events of other parts of the model. The observer takes them at will, and no buffer is involved.
    pub foreign: &'a [bool],
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Conclusion {
    Proved,
    /// It replays.
    Violated(Counterexample),
    /// An alarm does not replay, or refining against it used the budget up. Another depth may do better.
    Inconclusive,
    Stopped(Limit),
}

#[derive(Clone, Debug)]
pub struct Abstracted {
    pub conclusion: Conclusion,
    pub states: usize,
    /// The flow invariants that ruled out false alarms.
    pub invariants: usize,
}

struct Violations<'a> {
    abstraction: Abstraction<'a>,
    offers: Offers<'a>,
    confluent: ConfluentReceives<'a>,
}

impl Abstraction<'_> {
    pub fn run(self, budget: Budget) -> Abstracted {
        let Self { system, lockstep, method, depth, refinement, foreign, .. } = self;
        let offers = Offers::new(system, method, budget.states.saturating_mul(OFFER_WORDS));
        let mut question = Violations { abstraction: self, offers, confluent: ConfluentReceives::new(system) };
        let start = AbstractState::new(system.initial(), lockstep.initial(), system.model.events.len());
        let mut cover = Cover::new(system, foreign, start, depth, budget);
        let conclusion = loop {
            let (number, mut alarm) = match cover.search(&mut question, budget) {
                Ok(Some(alarm)) => alarm,
                Ok(None) => break Conclusion::Proved,
                Err(Limit::States) if cover.precision.is_refined() => break Conclusion::Inconclusive,
                Err(limit) => break Conclusion::Stopped(limit),
            };
            alarm.steps.splice(0..0, cover.path(number));
            if alarm.replay(system, lockstep, method).is_some() {
                break Conclusion::Violated(alarm);
            }
            let guessed = cover.guessed_channels(number);
            if refinement == Refinement::None || !cover.precision.refine(system.link, &guessed) {
                break Conclusion::Inconclusive;
            }
        };
        Abstracted { conclusion, states: cover.states, invariants: cover.invariant_count() }
    }
}

impl Question for Violations<'_> {
    /// Without the path to its pair.
    type Alarm = Counterexample;
    const KEEPS_MOVES: bool = false;

    fn expand(&mut self, state: &AbstractState, budget: Budget) -> Result<Expansion<Counterexample>, Limit> {
        let Abstraction { system, lockstep, method, refinement, foreign, .. } = self.abstraction;
        let mut steps: Vec<Step> = system.steps(&state.buffered).filter(|step| !foreign[step.event.index()]).collect();
        let goes_first = |step: &&Step| !method.shows(**step) && self.confluent.contains(&state.buffered, **step);
        if refinement == Refinement::OnDemand
            && let Some(&first) = steps.iter().find(goes_first)
        {
            return Ok(Expansion::Steps(vec![first]));
        }
        if let Some(alarm) = self.alarm(state, &steps, budget)? {
            return Ok(Expansion::Alarm(alarm));
        }
        let at_will = lockstep.events().filter(|&it| foreign[it.index()] && lockstep.allows(&state.observers, it));
        steps.extend(at_will.map(|event| system.visible_step(event, method)));
        Ok(Expansion::Steps(steps))
    }

    fn take(&self, state: &mut AbstractState, step: Step) -> Vec<Step> {
        let Abstraction { system, lockstep, method, foreign, .. } = self.abstraction;
        if method.shows(step) {
            lockstep.advance(&mut state.observers, step.event);
        }
        if foreign[step.event.index()] {
            system.model.side(step.side).advance(state.buffered.side_mut(step.side), step.event);
            return Vec::new();
        }
        system.advance(&mut state.buffered, step);
        vec![step]
    }
}

impl Violations<'_> {
    /// What `state` seems to violate.
    fn alarm(
        &mut self,
        state: &AbstractState,
        steps: &[Step],
        budget: Budget,
    ) -> Result<Option<Counterexample>, Limit> {
        let Abstraction { lockstep, method, require, refinement, foreign, .. } = self.abstraction;
        let alarm = |kind, steps, starving| Ok(Some(Counterexample { kind, steps, starving, shortest: false }));
        let enabled = |event: EventId| lockstep.allows(&state.observers, event);
        if let Some(&step) = steps.iter().find(|step| method.shows(**step) && !enabled(step.event)) {
            return alarm(ViolationKind::UnexpectedEvent, vec![step], None);
        }
        for event in lockstep.events().filter(|&event| !foreign[event.index()] && enabled(event)) {
            budget.monitor.proceed()?;
            if steps.is_empty() {
                return alarm(ViolationKind::Deadlock, Vec::new(), None);
            } else if require == Require::Traces {
                break;
            } else if !self.offers.can_offer(&state.buffered, event).ok_or(Limit::States)? {
                // The tail may still bring the event. If it does not, the event also starves with a shorter backlog.
                if refinement == Refinement::OnDemand && state.has_tail() && self.can_drain(&state.buffered) {
                    break;
                }
                return alarm(ViolationKind::Starvation, Vec::new(), Some(event));
            }
        }
        Ok(None)
    }

    /// Whether a hidden receive is possible, now or after hidden sends.
    fn can_drain(&self, start: &BufferedState) -> bool {
        let Abstraction { system, method, foreign, .. } = self.abstraction;
        let mut reached = IndexSet::<_, FxBuildHasher>::from_iter([start.clone()]);
        for next in 0..MOST_SENDING_STATES {
            let Some(state) = reached.get_index(next).cloned() else { break };
            for step in system.steps(&state).filter(|&step| !method.shows(step) && !foreign[step.event.index()]) {
                if step.action == Action::Receive {
                    return true;
                }
                // No hidden step receives what is sent in hiding, so the buffers can stay as they are.
                let mut sent = state.clone();
                system.model.side(step.side).advance(sent.side_mut(step.side), step.event);
                reached.insert(sent);
            }
        }
        false
    }
}
