//! One model of plain automata under verification: what does not depend on the link, and what a question may spend.

use std::cell::{Cell, OnceCell, RefCell};

use crate::conditions::{Condition, Effort, Explicit, Modular, Outcome, Outcomes, Scope};
use crate::engines::safety::{Explored, Probe};
use crate::model::{Direction, EventId, InputError, Link, LinkOptions, Model, Stage};
use crate::questions::bounds::states_for_endless;
use crate::questions::failure::Failure;
use crate::questions::options::Engine;
use crate::questions::screening::Synchronous;
use crate::questions::verify::judgement::Judgement;
use crate::questions::verify::question::{Aim, laid_out};
use crate::search::Budget;
use crate::semantics::{BufferedLoop, Objective, Pace, WatchedLoop};

/// The states of one search while the verdict is open, which answers within seconds.
const STATES: usize = 3_000_000;
/// Once there is a fault, a search only makes the list longer.
const FURTHER_STATES: usize = 150_000;
/// For each of the many links that are tried as remedies.
const TRIAL_STATES: usize = 100_000;
/// For a side question, a search gets so many states per transition of the closed loop, up to those of a trial.
const BRIEF_STATES: usize = 100;
/// A loop that is too large to enumerate will not be explored in full anyway, and gets one in so many states.
const TOO_LARGE_SHARE: usize = 150;

pub struct Verifier<'a> {
    /// The loop that runs.
    pub synchronous: &'a Synchronous<'a>,
    pub objective: &'a Objective<'a>,
    /// Its closed loop is the one that the live events come from.
    pub gives_goals: bool,
    pub max_bound: usize,
    pub raise_bound: bool,
    /// The aim of the whole analysis, which limits that of each question.
    pub aim: Aim,
    /// States explored so far.
    pub work: Cell<usize>,
    pub(super) lockstep: OnceCell<Judgement>,
    /// Conditions that no layout bears on, each with the slow responses for which it was decided.
    outcomes: RefCell<Vec<(Condition, Vec<EventId>, Outcome)>>,
    /// A link that `check` has screened.
    pub screened: Option<(&'a Link, &'a Outcomes)>,
}

impl<'a> Verifier<'a> {
    pub fn new(synchronous: &'a Synchronous<'a>, objective: &'a Objective<'a>, max_bound: usize, aim: Aim) -> Self {
        let (work, lockstep, outcomes) = Default::default();
        Self {
            synchronous,
            objective,
            gives_goals: true,
            max_bound,
            raise_bound: false,
            aim,
            work,
            lockstep,
            outcomes,
            screened: None,
        }
    }

    pub fn model(&self) -> &'a Model {
        self.synchronous.model
    }

    pub fn is_enumerated(&self) -> bool {
        self.synchronous.closed_loop.is_some()
    }

    pub fn is_stopped(&self) -> bool {
        self.synchronous.limits.monitor.stopped().is_some()
    }

    pub fn link(&self, options: &LinkOptions, slow: &[EventId]) -> Result<Link, InputError> {
        laid_out(self.model(), options, slow)
    }

    pub fn subject<'s>(&'s self, link: &'s Link, pace: Pace) -> WatchedLoop<'s> {
        WatchedLoop { system: BufferedLoop { model: self.model(), link }, objective: self.objective, pace }
    }

    pub fn scope<'s>(&'s self, link: &'s Link) -> Scope<'s> {
        let Synchronous { model, lockstep, closed_loop, limits, .. } = self.synchronous;
        Scope { closed_loop: closed_loop.as_ref(), ..Scope::new(model, link, lockstep, limits) }
    }

    /// The budget of one search, after what is `known`.
    pub fn budget(&self, aim: Aim, known: &Judgement) -> Budget<'a> {
        let Synchronous { closed_loop, limits, .. } = self.synchronous;
        let one_in = if closed_loop.is_some() { 1 } else { TOO_LARGE_SHARE };
        // A higher limit from the user raises every budget in proportion.
        let share = |states: usize| {
            limits.at_most(states.saturating_mul(limits.max_states.map_or(1, |most| most.div_ceil(STATES))) / one_in)
        };
        match if self.aim == Aim::Aside { Aim::Aside } else { aim } {
            Aim::Report | Aim::Causes if !known.faults.is_empty() => share(FURTHER_STATES),
            Aim::Report | Aim::Causes if closed_loop.is_some() => limits.budget(STATES),
            Aim::Report | Aim::Causes => share(STATES),
            Aim::Trial => share(TRIAL_STATES),
            Aim::Aside => {
                let transitions = closed_loop.as_ref().map_or(TRIAL_STATES, |closed| closed.transition_count());
                share((BRIEF_STATES * transitions.max(20)).min(TRIAL_STATES))
            }
        }
    }

    /// The same for a search at `pace`, where the model is worth fewer states because that search cannot end.
    pub fn scaled(&self, budget: Budget<'a>, link: &Link, pace: Pace) -> Budget<'a> {
        let Synchronous { closed_loop, limits, .. } = self.synchronous;
        let Some(closed) = closed_loop.as_ref().filter(|_| limits.max_states.is_none()) else { return budget };
        let fewer = states_for_endless(closed.transition_count(), budget.states);
        let is_endless = || {
            let Outcome::Fails(cycle) = self.outcome(Condition::BoundedBursts, link) else { return false };
            let has_commands = self.model().direction(cycle.events[0]) == Direction::Command;
            has_commands || matches!(pace, Pace::Buffered(_)) && link.slow.is_empty()
        };
        if fewer < budget.states && is_endless() { limits.at_most(fewer) } else { budget }
    }

    pub fn probe(&self, probe: Probe, budget: Budget) -> Result<Explored, Failure> {
        let explored = probe.run(budget).map_err(|fault| Failure::unreplayed(&fault))?;
        self.work.set(self.work.get() + explored.states);
        Ok(explored)
    }

    pub fn outcome(&self, condition: Condition, link: &Link) -> Outcome {
        let (ordered, slow) = match condition {
            Condition::CommandOrder => (link.keeps_order(Direction::Command), None),
            Condition::ResponseOrder => (link.keeps_order(Direction::Response), None),
            Condition::Crossing => (false, Some(&link.slow[..])),
            Condition::WellPosed | Condition::BoundedBursts => (false, Some(&[][..])),
            _ => (false, None),
        };
        if ordered {
            return Outcome::Holds;
        }
        if let Some((screened, outcomes)) = self.screened
            && (screened == link || slow == Some(&[]))
            && (self.aim == Aim::Aside || outcomes.holds(condition).is_some())
        {
            return outcomes.of(condition).clone();
        }
        if let Some(known) =
            self.outcomes.borrow().iter().find(|known| known.0 == condition && Some(&known.1[..]) == slow)
        {
            return known.2.clone();
        }
        let scope = self.scope(link);
        scope.limits.monitor.begin(Stage::Conditions);
        let outcome = match self.synchronous.engine {
            Engine::Modular => condition.decide(&Modular::new(scope, self.effort())),
            Engine::Explicit | Engine::Auto | Engine::Symbolic => condition.decide(&Explicit(scope)),
        };
        self.work.set(self.work.get() + scope.closed_loop.map_or(TRIAL_STATES, |closed| closed.state_count()));
        self.outcomes.borrow_mut().extend(slow.map(|slow| (condition, slow.to_vec(), outcome.clone())));
        outcome
    }

    pub fn effort(&self) -> Effort {
        if self.aim == Aim::Aside { Effort::Quick } else { Effort::Full }
    }
}
