//! Decides a pattern without building the closed loop.
//!
//! Each suspect is looked for in a small part of the model. A part has every behaviour of the whole, so what it does
//! not show is not there. What it does show is replayed on the whole; where that fails, the components in the way join
//! the part. This is incremental verification, as Brandin, Malik and Malik did it for controllability. A suspect that
//! outgrows small parts goes to the planner, which finds faults far from the start, and to the pair invariants.

use std::sync::OnceLock;

use rayon::prelude::*;

use super::pair_invariants::PairInvariants;
use super::planner::{Goal, Plan, Planner};
use super::scanner::Scanner;
use super::suspects::{self, Suspect};
use super::{Effort, Fault, Flaw, Outcome, Pattern, Scope};
use crate::engines::closed_loop::{ClosedLoop, Lockstep};
use crate::model::{EventId, StateId};

/// States of all parts for one suspect, at first and as a last resort.
const SMALL_PARTS: usize = 2_000;
const LARGE_PARTS: usize = 1_500_000;
/// So many transitions, of a part or of its members, count as one more state.
const TRANSITIONS_PER_STATE: usize = 8;
/// States of all small parts for one pattern, per component of the model and in any case.
const QUICK_STATES: usize = 400;
const QUICK_STATES_AT_LEAST: usize = 200_000;
/// The full effort turns to the pair invariants where the quick one ends, and goes on for so many times as long.
const FULL_FACTOR: usize = 12;
const PLAN_WORK: usize = 4_000_000;
const MOST_QUEUE_PAIRS: usize = 2_000_000;

/// Inferred when first needed, and then kept for the other patterns. `None` where the model is too large.
pub type LazyInvariants = OnceLock<Option<PairInvariants>>;

enum Finding {
    Cleared,
    Real(Fault),
    /// With the last fault that a part showed.
    Open(Option<Fault>),
}

struct Inquiry<'a> {
    scope: &'a Scope<'a>,
    pattern: Pattern,
    effort: Effort,
    planner: Planner<'a>,
    plans_left: usize,
    quick_states: usize,
    /// Spent on small parts.
    states: usize,
    invariants: &'a LazyInvariants,
    use_invariants: bool,
    open: Vec<(Suspect, Option<Fault>)>,
    /// Some suspect was never looked at.
    incomplete: bool,
}

pub fn nowhere(scope: &Scope, pattern: Pattern, effort: Effort, invariants: &LazyInvariants) -> Outcome {
    if scope.limits.monitor.stopped().is_some() {
        return Outcome::Undecided;
    }
    let components = scope.lockstep.components().len();
    let mut inquiry = Inquiry {
        scope,
        pattern,
        effort,
        planner: Planner::new(scope.lockstep),
        plans_left: 3,
        quick_states: QUICK_STATES_AT_LEAST + QUICK_STATES * components,
        states: 0,
        invariants,
        use_invariants: false,
        open: Vec::new(),
        incomplete: false,
    };
    match inquiry.run() {
        Err(fault) => Outcome::Fails(Fault { shortest: fault.trace.is_empty(), ..fault }),
        Ok(()) if inquiry.incomplete || !inquiry.open.is_empty() => Outcome::Undecided,
        Ok(()) => Outcome::Holds,
    }
}

impl Inquiry<'_> {
    /// Ends at the first real fault.
    fn run(&mut self) -> Result<(), Fault> {
        let (scope, pattern, effort) = (self.scope, self.pattern, self.effort);
        for components in doubling(0..scope.lockstep.components().len()) {
            let found: Vec<_> =
                components.par_iter().map(|&index| suspects::of_component(scope, pattern, effort, index)).collect();
            self.incomplete |= found.iter().any(|(_, complete)| !complete);
            if !self.sift(found.into_iter().flat_map(|(suspects, _)| suspects))? {
                return Ok(());
            }
        }
        let mut pairs = suspects::of_queues(scope, pattern);
        if self.sift(pairs.by_ref().take(MOST_QUEUE_PAIRS))? && self.effort == Effort::Full {
            self.last_resort()?;
        }
        self.incomplete |= pairs.next().is_some();
        Ok(())
    }

    /// Returns whether it is worth going on.
    fn sift(&mut self, suspects: impl Iterator<Item = Suspect>) -> Result<bool, Fault> {
        let full = self.effort == Effort::Full;
        let (most_open, most_states) =
            if full { (1_000, FULL_FACTOR * self.quick_states) } else { (50, self.quick_states) };
        for mut batch in doubling(suspects) {
            self.use_invariants |= full && self.states > self.quick_states;
            batch.retain(|suspect| !self.is_excluded(suspect));
            let spent = self.states > most_states || self.open.len() > most_open;
            if spent && !batch.is_empty() || self.scope.limits.monitor.stopped().is_some() {
                self.incomplete = true;
                return Ok(false);
            }
            let findings: Vec<_> = batch.par_iter().map(|suspect| self.refine(suspect, SMALL_PARTS)).collect();
            let mut open = Vec::new();
            for (suspect, (finding, states)) in batch.into_iter().zip(findings) {
                self.states += states;
                match finding {
                    Finding::Cleared => {}
                    Finding::Real(fault) => return Err(fault),
                    Finding::Open(last) => open.push((suspect, last)),
                }
            }
            for (suspect, last) in open {
                if !self.plan(&suspect, last.as_ref())? {
                    self.use_invariants |= full;
                    if !self.is_excluded(&suspect) {
                        self.open.push((suspect, last));
                    }
                }
            }
        }
        Ok(true)
    }

    fn last_resort(&mut self) -> Result<(), Fault> {
        let mut states_left = 4 * LARGE_PARTS;
        self.plans_left = 24;
        for (suspect, last) in std::mem::take(&mut self.open) {
            if self.plan(&suspect, last.as_ref())? {
                continue;
            }
            let (finding, states) = self.refine(&suspect, states_left.min(LARGE_PARTS));
            states_left = states_left.saturating_sub(states);
            match finding {
                Finding::Cleared => {}
                Finding::Real(fault) => return Err(fault),
                Finding::Open(last) => self.open.push((suspect, last)),
            }
        }
        Ok(())
    }

    fn is_excluded(&self, suspect: &Suspect) -> bool {
        if !self.use_invariants {
            return false;
        }
        let invariants = self.invariants.get_or_init(|| PairInvariants::infer(self.scope.lockstep, self.scope.limits));
        invariants.as_ref().is_some_and(|invariants| invariants.excludes(&suspect.goal(self.scope, self.pattern)))
    }

    /// Grows a part around `suspect` until it decides or `most_states` are spent, and says how many were.
    fn refine(&self, suspect: &Suspect, most_states: usize) -> (Finding, usize) {
        let (scope, pattern) = (self.scope, self.pattern);
        let mut members = suspect.seed(scope);
        let size = |members: &[usize]| -> usize {
            members.iter().map(|&member| scope.lockstep.components()[member].transition_count()).sum()
        };
        // A large component is no reason to give up before the first neighbours have joined it.
        let most_states = most_states + 4 * size(&members).min(16 * most_states);
        let (mut last, mut states) = (None, 0);
        while states < most_states {
            let part = suspects::part_for(scope, pattern, &members);
            let lockstep = Lockstep::new(&part.model);
            let Ok(closed) = ClosedLoop::new(&part.model, &lockstep, scope.limits.at_most(most_states - states)) else {
                return (Finding::Open(last), most_states);
            };
            states += closed.state_count()
                + 8
                + members.len()
                + (size(&members) + closed.transition_count()) / TRANSITIONS_PER_STATE;
            let focus: Vec<EventId> = suspect.focus.iter().filter_map(|&event| part.in_part(event)).collect();
            let fault = match Scanner::new(pattern, &closed, &part.link, scope.limits).first(Some(&focus)) {
                Outcome::Holds => return (Finding::Cleared, states),
                Outcome::Undecided => break,
                Outcome::Fails(fault) => fault,
            };
            let fault = fault.in_whole(&part);
            if scope.lockstep.run(&fault.trace).is_some_and(|state| self.shows(&state, &fault)) {
                return (Finding::Real(fault), states);
            }
            let obstacles = self.obstacles(&fault, &members);
            last = Some(fault);
            if obstacles.is_empty() {
                break;
            }
            members.extend(obstacles);
        }
        (Finding::Open(last), states)
    }

    fn shows(&self, state: &[StateId], fault: &Fault) -> bool {
        self.pattern.shows(self.scope.world(), state, &fault.events, &fault.between)
    }

    /// For each step of `fault` that the whole does not follow, the smallest component that keeps it from doing so.
    fn obstacles(&self, fault: &Fault, members: &[usize]) -> Vec<usize> {
        let Scope { model, lockstep, .. } = *self.scope;
        let components = lockstep.components();
        let mut obstacles = Vec::new();
        let mut visit = |state: &mut [StateId], event: EventId, owners: &mut dyn Iterator<Item = usize>, stay: bool| {
            let mut blockers = Vec::new();
            for owner in owners {
                match components[owner].step(state[owner], event).filter(|&to| !stay || to == state[owner]) {
                    Some(to) => state[owner] = to,
                    None => blockers.extend(Some(owner).filter(|owner| !members.contains(owner))),
                }
            }
            if !blockers.iter().any(|blocker| obstacles.contains(blocker)) {
                obstacles.extend(blockers.into_iter().min_by_key(|&blocker| components[blocker].state_count()));
            }
        };
        let owners = |event| lockstep.owners(event).iter().copied();
        let mut state = lockstep.initial();
        fault.trace.iter().for_each(|&event| visit(&mut state, event, &mut owners(event), false));
        match (self.pattern, &fault.events[..]) {
            (Pattern::Unreceivable, &[event]) => {
                visit(&mut state, event, &mut lockstep.owners_on(model, model.direction(event).sender(), event), false);
            }
            (Pattern::Overtaking(direction), &[first, late]) => {
                visit(&mut state.clone(), late, &mut lockstep.owners_on(model, direction.receiver(), late), false);
                for &event in [first].iter().chain(&fault.between).chain([&late]) {
                    visit(&mut state, event, &mut owners(event), false);
                }
            }
            (pattern, events) => events.iter().for_each(|&event| {
                visit(&mut state.clone(), event, &mut owners(event), pattern == Pattern::SelfLoop);
            }),
        }
        obstacles
    }

    /// Tries to steer the whole model to `suspect`, and returns whether that proves impossible.
    fn plan(&mut self, suspect: &Suspect, last: Option<&Fault>) -> Result<bool, Fault> {
        if self.plans_left == 0 || self.scope.limits.monitor.stopped().is_some() {
            return Ok(false);
        }
        self.plans_left -= 1;
        let work = if self.effort == Effort::Full { PLAN_WORK } else { PLAN_WORK / 8 };
        let (lockstep, initial) = (self.scope.lockstep, self.scope.lockstep.initial());
        let enabling = |mut goal: Goal, event| {
            goal.enable(lockstep, event, lockstep.owners(event).iter().copied());
            goal
        };
        let mut goal = suspect.goal(self.scope, self.pattern);
        let events = last.map_or(&suspect.focus, |last| &last.events).clone();
        if let (Pattern::Overtaking(_), &[first, _]) = (self.pattern, &events[..]) {
            goal = enabling(goal, first);
        }
        let trace = match self.planner.reach(&initial, &goal, &|_| true, work) {
            Plan::Found(trace) => trace,
            // For overtaking the goal named one `first` of many.
            plan => return Ok(plan == Plan::Impossible && !matches!(self.pattern, Pattern::Overtaking(_))),
        };
        let Some(state) = lockstep.run(&trace) else { return Ok(false) };
        let mut fault = Fault::new(Flaw::Shows(self.pattern), trace, events);
        if let (Pattern::Overtaking(direction), &[first, late]) = (self.pattern, &fault.events[..]) {
            let in_burst = |event| self.scope.model.direction(event) == direction;
            let burst =
                |next: Vec<_>| self.planner.reach(&next, &enabling(Goal::default(), late), &in_burst, work).found();
            fault.between = lockstep.step(&state, first).and_then(burst).unwrap_or_default();
        }
        if self.shows(&state, &fault) { Err(fault) } else { Ok(false) }
    }
}

/// Batches of growing size: an early fault ends the work early, and later batches keep all cores busy.
fn doubling<T>(mut items: impl Iterator<Item = T>) -> impl Iterator<Item = Vec<T>> {
    let sizes = std::iter::successors(Some(4usize), |size| Some((size * 2).min(256)));
    sizes.map_while(move |size| Some(items.by_ref().take(size).collect::<Vec<_>>()).filter(|batch| !batch.is_empty()))
}
