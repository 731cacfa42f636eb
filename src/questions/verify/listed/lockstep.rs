//! The faults of the loop with at most one message on its way. No link bears on them.

use std::sync::Arc;

use super::verifier::Verifier;
use crate::conditions::{Condition, ConditionEngine, Modular, Outcome, Pattern, Scope};
use crate::engines::buffered::lockstep_steps;
use crate::engines::closed_loop::Lockstep;
use crate::engines::safety::{Extent, Probe};
use crate::model::{Automaton, Controller, Direction, Event, EventId, Link, LinkOptions, Model, Origin, Stage, Step};
use crate::questions::failure::Failure;
use crate::questions::findings::SearchedLoop;
use crate::questions::verify::judgement::Judgement;
use crate::questions::verify::question::{Aim, one_queue_each_way};
use crate::semantics::{Fault, FaultId, FaultKind, Pace};

/// Without enumeration, so many requirements are found broken before the rest is left undecided.
const MOST_BROKEN: usize = 8;

impl Verifier<'_> {
    pub fn lockstep(&self) -> Result<&Judgement, Failure> {
        if let Some(known) = self.lockstep.get() {
            return Ok(known);
        }
        let link = self.link(&one_queue_each_way(), &[])?;
        let mut found = Judgement::default();
        let at_start = |watcher: usize| Fault {
            id: FaultId::Broken(self.objective.owners[watcher]),
            steps: Vec::new(),
            events: Vec::new(),
        };
        found.add(self.objective.forbidding_the_start().map(at_start));
        if found.faults.is_empty() {
            self.argue(&link, &mut found);
        }
        let starts_broken = self.objective.forbidding_the_start().next().is_some();
        if !starts_broken && !found.open(self.objective).is_empty() {
            self.synchronous.limits.monitor.begin(Stage::Requirements);
            let probe = Probe {
                subject: self.subject(&link, Pace::Lockstep),
                extent: Extent::AllFaults,
                prefix: &[],
                followed: None,
            };
            let explored = self.probe(probe, self.budget(Aim::Report, &Judgement::default()))?;
            found.record(SearchedLoop::Lockstep, 1, &explored);
            found.settle(&explored, self.objective);
        }
        if !starts_broken && found.open(self.objective).contains(&FaultKind::Broken) && self.is_well_posed(&link) {
            self.compare_by_parts(&link, &mut found)?;
        }
        Ok(self.lockstep.get_or_init(|| found))
    }

    pub fn is_well_posed(&self, link: &Link) -> bool {
        !self.objective.has_acknowledgements() && self.outcome(Condition::WellPosed, link) == Outcome::Holds
    }

    /// What needs no search. In a loop that is well posed every message is received, and the plant's traces are those
    /// of the closed loop.
    fn argue(&self, link: &Link, found: &mut Judgement) {
        if !self.is_well_posed(link) {
            return;
        }
        let marks_all = |automaton: &Arc<Automaton>| automaton.state_ids().all(|state| automaton.state(state).marked);
        let all_marked =
            self.model().plant.components().iter().chain(self.objective.watchers.components()).all(marks_all);
        found.settled.push(FaultKind::Stale);
        found.settled.extend(all_marked.then_some(FaultKind::Blocking));
        found.settled.extend(self.gives_goals.then_some(FaultKind::Dying));
        found.settled.extend(self.doubtful_watchers().is_empty().then_some(FaultKind::Broken));
    }

    /// Those that may block the closed loop: they are none of its components, and know an event that can occur.
    fn doubtful_watchers(&self) -> Vec<usize> {
        let lockstep = self.synchronous.lockstep;
        let is_doubtful = |&watcher: &usize| {
            let automaton = &self.objective.watchers.components()[watcher];
            let Some(&event) = automaton.alphabet().iter().find(|&&event| !lockstep.owners(event).is_empty()) else {
                return false;
            };
            !lockstep.owners(event).iter().any(|&owner| lockstep.components()[owner] == *automaton)
        };
        (0..self.objective.owners.len()).filter(is_doubtful).collect()
    }

    /// Lets the modular engine ask whether the watchers can take whatever the closed loop does.
    fn compare_by_parts(&self, link: &Link, found: &mut Judgement) -> Result<(), Failure> {
        let subject = self.subject(link, Pace::Lockstep);
        let mut doubtful = self.doubtful_watchers();
        for _ in 0..=MOST_BROKEN {
            doubtful.retain(|&watcher| !found.faults.contains_key(&FaultId::Broken(self.objective.owners[watcher])));
            let model = self.closed_loop_against(&doubtful);
            let (own_link, lockstep) = (Link::new(&model, &LinkOptions::default())?, Lockstep::new(&model));
            let scope = Scope::new(&model, &own_link, &lockstep, &self.synchronous.limits);
            let fault = match Modular::new(scope, self.effort()).nowhere(Pattern::Unreceivable) {
                Outcome::Holds => {
                    found.settled.push(FaultKind::Broken);
                    break;
                }
                Outcome::Undecided => break,
                Outcome::Fails(fault) => fault,
            };
            let steps: Vec<Step> = lockstep_steps(subject.system, &[fault.trace, fault.events].concat()).collect();
            let known = found.faults.len();
            found.add(subject.faults_at(&subject.walk(&steps)));
            // A requirement that is known to be broken came first on that run.
            if found.faults.len() == known {
                break;
            }
        }
        Ok(())
    }

    /// A model whose plant is the closed loop, and sends every event, to the `watchers` as its supervisor.
    fn closed_loop_against(&self, watchers: &[usize]) -> Model {
        let (model, lockstep) = (self.model(), self.synchronous.lockstep);
        let place = &lockstep.components()[0].place;
        let response = |event: &Event| Event { direction: Direction::Response, ..event.clone() };
        let (never, occurring): (Vec<EventId>, Vec<EventId>) =
            model.event_ids().partition(|&event| lockstep.owners(event).is_empty());
        let mut plant = lockstep.components().to_vec();
        plant.extend(Automaton::blocking("", place, &never));
        let mut own: Vec<_> =
            watchers.iter().map(|&watcher| self.objective.watchers.components()[watcher].clone()).collect();
        own.push(Automaton::allowing("", place, &occurring));
        Model::new(
            model.events.iter().map(response).collect(),
            plant,
            own,
            Vec::new(),
            Origin::without_files(Controller::AsGiven),
        )
    }
}
