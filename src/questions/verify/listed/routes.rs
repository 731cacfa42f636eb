//! The faults of the loop over one link, by the routes of `docs/safety.md`, cheapest first.

use super::verifier::Verifier;
use crate::conditions::{self, Condition, Outcome};
use crate::engines::abstraction::Depths;
use crate::engines::safety::{Explored, Probe};
use crate::model::{Direction, Link, Stage};
use crate::questions::bounds::{RAISED_SHARE, raised_bounds};
use crate::questions::directed;
use crate::questions::failure::Failure;
use crate::questions::findings::{Proof, SearchedLoop};
use crate::questions::verify::judgement::Judgement;
use crate::questions::verify::question::Aim;
use crate::search::Budget;
use crate::semantics::{Fault, FaultId, FaultKind, Pace};

/// Together they keep the plant to the traces of the closed loop.
pub const CONDITIONS: [Condition; 4] =
    [Condition::WellPosed, Condition::Crossing, Condition::CommandOrder, Condition::ResponseOrder];
/// How many components away from a failed condition the directed search follows events, in turn.
const RADII: [usize; 2] = [1, 3];
/// A crossing or an overtaking needs two messages on their way.
const DIRECTED_BOUND: usize = 2;
/// There is one directed search for each failed condition, each way to act it out, and each radius.
const DIRECTED_STATES: usize = 5_000;
/// An abstract state costs about so many packed ones.
const ABSTRACT_STATE: usize = 20;

struct Routes<'a> {
    verifier: &'a Verifier<'a>,
    link: &'a Link,
    aim: Aim,
    found: Judgement,
}

impl Verifier<'_> {
    pub fn judge(&self, link: &Link, aim: Aim) -> Result<Judgement, Failure> {
        let lockstep = self.lockstep()?;
        let mut routes = Routes {
            verifier: self,
            link,
            aim,
            found: Judgement { searches: lockstep.searches.clone(), ..Judgement::default() },
        };
        // That a goal is lost does not carry over: more runs may reach it.
        let simpler = lockstep.faults.values();
        routes.found.add(simpler.filter(|fault| matches!(fault.id, FaultId::Broken(_) | FaultId::Stale)).cloned());
        if self.objective.forbidding_the_start().next().is_some() {
            // Every run has broken that requirement before it can break another.
            return Ok(routes.found);
        }
        if !routes.is_done() {
            routes.by_conditions(lockstep);
        }
        if !self.is_enumerated() {
            routes.act_out()?;
        }
        let unfinished = routes.explore()?;
        if unfinished && self.is_enumerated() {
            routes.act_out()?;
        }
        if self.is_enumerated() {
            routes.cover();
        }
        if !unfinished {
            routes.raise_bound()?;
        }
        Ok(routes.found)
    }
}

impl<'a> Routes<'a> {
    fn is_done(&self) -> bool {
        let is_enough = self.aim == Aim::Trial && !self.found.faults.is_empty();
        is_enough || self.found.open(self.verifier.objective).is_empty() || self.verifier.is_stopped()
    }

    /// The later routes are for the verdict, and not for a longer list of faults.
    fn is_decided(&self) -> bool {
        self.is_done() || !self.found.faults.is_empty()
    }

    /// The budget of one of `one_in` searches of the buffered loop.
    fn share(&self, one_in: usize) -> Budget<'a> {
        let verifier = self.verifier;
        let whole = verifier.scaled(verifier.budget(self.aim, &self.found), self.link, Pace::Buffered(usize::MAX));
        verifier.synchronous.limits.at_most(whole.states / one_in)
    }

    /// Route 1: the plant keeps to the closed loop and the buffers can always be drained, so the faults are those of
    /// lockstep. Only where commands may overtake can one be stale all the same.
    fn by_conditions(&mut self, lockstep: &Judgement) {
        let (verifier, link) = (self.verifier, self.link);
        if !verifier.is_well_posed(link)
            || !CONDITIONS.into_iter().all(|condition| verifier.outcome(condition, link) == Outcome::Holds)
        {
            return;
        }
        // A run to a lost goal may end with the send of a slow response, which over this link is one with its receive.
        let subject = verifier.subject(link, Pace::Lockstep);
        let lost_goals =
            lockstep.faults.values().filter(|fault| matches!(fault.id, FaultId::Blocking | FaultId::Dying));
        self.found.add(lost_goals.map(|fault| Fault { steps: subject.walk(&fault.steps).steps, ..fault.clone() }));
        let carries_over = |kind: &FaultKind| *kind != FaultKind::Stale || link.keeps_order(Direction::Command);
        self.found.settled.extend(lockstep.settled.iter().copied().filter(carries_over));
        if self.is_done() && !verifier.is_stopped() {
            self.found.proof = Some(Proof::Conditions);
        }
    }

    /// Route 2: acts out each failed condition, and searches from there among the events nearby.
    fn act_out(&mut self) -> Result<(), Failure> {
        let verifier = self.verifier;
        let mut total = Explored { held_back: true, ..Explored::default() };
        for condition in CONDITIONS {
            if self.is_done() {
                break;
            }
            if let Outcome::Fails(fault) = verifier.outcome(condition, self.link) {
                verifier.synchronous.limits.monitor.begin(Stage::DirectedSearch);
                total.states += self.search_from(&fault)?;
            }
        }
        if total.states > 0 {
            self.found.record(SearchedLoop::Directed, DIRECTED_BOUND, &total);
        }
        Ok(())
    }

    /// Gives the number of states that it looked at.
    fn search_from(&mut self, fault: &conditions::Fault) -> Result<usize, Failure> {
        let verifier = self.verifier;
        let (subject, lockstep) =
            (verifier.subject(self.link, Pace::Buffered(DIRECTED_BOUND)), verifier.synchronous.lockstep);
        let mut states = 0;
        for steps in directed::act_out(subject.system, fault) {
            let walk = subject.walk(&steps);
            self.found.add(subject.faults_at(&walk));
            states += walk.steps.len() + 1;
            for radius in RADII.into_iter().filter(|_| walk.breaking.is_none()) {
                let followed = directed::events_around(lockstep, fault, radius);
                let probe =
                    Probe { subject, extent: self.aim.extent(), prefix: &walk.steps, followed: Some(&followed) };
                let explored = verifier.probe(probe, verifier.synchronous.limits.at_most(DIRECTED_STATES))?;
                states += explored.states;
                let broke = explored.faults.iter().any(|fault| fault.id.kind() == FaultKind::Broken);
                self.found.add(explored.faults);
                if broke {
                    break;
                }
            }
        }
        Ok(states)
    }

    /// Routes 3 and 4, at growing bounds. Says whether a limit ended a search.
    fn explore(&mut self) -> Result<bool, Failure> {
        let mut unfinished = false;
        if self.link.keeps_order(Direction::Response) {
            let last = self.at_growing_bounds(SearchedLoop::Prompt, Pace::Prompt, Proof::PromptLoop)?;
            unfinished = last.limit.is_some();
            // The buffered loop is larger, and has other faults only where a response must wait.
            if !last.refused {
                return Ok(unfinished);
            }
        }
        Ok(self.at_growing_bounds(SearchedLoop::Buffered, Pace::Buffered, Proof::BufferedLoop)?.limit.is_some()
            || unfinished)
    }

    /// Gives the last search.
    fn at_growing_bounds(
        &mut self,
        searched: SearchedLoop,
        pace: fn(usize) -> Pace,
        proof: Proof,
    ) -> Result<Explored, Failure> {
        let verifier = self.verifier;
        let mut last = Explored::default();
        for bound in 1..=verifier.max_bound {
            if self.is_done() {
                break;
            }
            verifier.synchronous.limits.monitor.begin_step(Stage::Exploration, bound);
            last = self.search(pace(bound))?;
            self.note(searched, bound, &last, proof);
            if !last.held_back || last.limit.is_some() {
                break;
            }
        }
        Ok(last)
    }

    /// Route 5: counter abstraction, of the prompt loop for as long as that has the same faults.
    fn cover(&mut self) {
        let verifier = self.verifier;
        let is_prompt = self.link.keeps_order(Direction::Response);
        let mut pace = if is_prompt { Pace::Prompt(usize::MAX) } else { Pace::Buffered(usize::MAX) };
        let mut depths = Depths::up_to(verifier.max_bound);
        while let Some(depth) = depths.next().filter(|_| !self.is_decided()) {
            verifier.synchronous.limits.monitor.begin_step(Stage::Abstraction, depth);
            let open = self.found.open(verifier.objective);
            let covered = verifier.subject(self.link, pace).cover(depth, &open, self.share(ABSTRACT_STATE));
            verifier.work.set(verifier.work.get() + covered.states * ABSTRACT_STATE);
            self.found.record_cover(depth, &covered, verifier.objective);
            if self.found.open(verifier.objective).is_empty() {
                self.found.proof = Some(Proof::CounterAbstraction);
            } else if covered.refused {
                (pace, depths) = (Pace::Buffered(usize::MAX), Depths::up_to(verifier.max_bound));
            } else if covered.limit.is_some() {
                depths.too_large(depth);
            }
        }
    }

    /// Route 4 again, past the usual bound.
    fn raise_bound(&mut self) -> Result<(), Failure> {
        let verifier = self.verifier;
        let mut spent = 0;
        for bound in raised_bounds(verifier.max_bound, verifier.raise_bound) {
            if self.is_decided() {
                break;
            }
            verifier.synchronous.limits.monitor.begin_step(Stage::Exploration, bound);
            let mut budget = self.share(RAISED_SHARE);
            budget.states = budget.states.saturating_sub(spent);
            let explored = verifier.probe(self.probe_at(Pace::Buffered(bound)), budget)?;
            spent += explored.states;
            // A search that is too large says no more than the last one did.
            if explored.limit.is_some() && explored.faults.is_empty() {
                break;
            }
            self.note(SearchedLoop::Buffered, bound, &explored, Proof::BufferedLoop);
        }
        Ok(())
    }

    fn note(&mut self, searched: SearchedLoop, bound: usize, explored: &Explored, proof: Proof) {
        let objective = self.verifier.objective;
        self.found.record(searched, bound, explored);
        if self.found.settle(explored, objective) {
            self.found.proof = Some(proof).filter(|_| self.found.open(objective).is_empty());
        }
    }

    fn probe_at(&self, pace: Pace) -> Probe<'a> {
        Probe {
            subject: self.verifier.subject(self.link, pace),
            extent: self.aim.extent(),
            prefix: &[],
            followed: None,
        }
    }

    /// A short look comes first: with a fault in hand, the large budget would only make the list longer.
    fn search(&mut self, pace: Pace) -> Result<Explored, Failure> {
        let verifier = self.verifier;
        let probe = self.probe_at(pace);
        let (full, short): (Budget, Budget) =
            (verifier.budget(self.aim, &self.found), verifier.budget(Aim::Trial, &self.found));
        if self.found.faults.is_empty() && short.states < full.states {
            let look = verifier.probe(probe, short)?;
            if look.limit.is_none() {
                return Ok(look);
            }
            self.found.add(look.faults);
        }
        verifier.probe(probe, verifier.scaled(verifier.budget(self.aim, &self.found), self.link, pace))
    }
}
