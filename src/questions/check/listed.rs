//! `check` on plain automata: the conditions on the enumerated closed loop or on groups of components, and the ladder.

use super::engine::{CheckEngine, Decided, Rank, Setting};
use super::remedies;
use crate::conditions::Condition;
use crate::engines::buffered::{Counterexample, Pair, ViolationKind};
use crate::engines::closed_loop::{Lockstep, requirement};
use crate::model::{Automaton, Link, Method, Model, Require, Side, Stage, Step};
use crate::questions::failure::Failure;
use crate::questions::findings::{
    ConditionResult, Remedy, RequirementResult, RequirementWitness, SafetyNote, Violation,
};
use crate::questions::ladder::Ladder;
use crate::questions::screening::{Screening, Synchronous};
use crate::questions::{CheckOptions, evidence, verify};
use crate::search::Limits;
use crate::semantics::{BufferedLoop, Runner, Running, Stepper};
use crate::system::System;

const REQUIREMENT_PAIRS: usize = 5_000_000;

pub struct Listed<'a> {
    synchronous: &'a Synchronous<'a>,
    screening: Screening<'a>,
    options: &'a CheckOptions,
    /// The system that the automata were listed from, and its initial state, unless they are all there is to it.
    source: Option<(&'a System, &'a [i64])>,
}

impl<'a> Listed<'a> {
    pub fn new(synchronous: &'a Synchronous<'a>, link: &'a Link, options: &'a CheckOptions) -> Self {
        Self { synchronous, screening: Screening::new(synchronous, link, options), options, source: None }
    }

    pub fn with<T>(
        model: &Model,
        source: Option<(&System, &[i64])>,
        options: &CheckOptions,
        limits: &Limits,
        work: impl FnOnce(&Listed) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        let (link, lockstep) = (Link::new(model, &options.link)?, Lockstep::new(model));
        let synchronous = &Synchronous::new(model, &lockstep, options.engine, limits);
        work(&Listed { source, ..Listed::new(synchronous, &link, options) })
    }

    pub fn synchronous(&self) -> &Synchronous<'_> {
        self.synchronous
    }

    fn told(&self, method: Method, found: &Counterexample) -> Result<Violation, Failure> {
        if let Some((system, start)) = self.source
            && !replays_on(system, start, self.screening.scope.link, method, found)
        {
            return Err(Failure::Internal(format!("the witness of a {:?} does not replay on the system", found.kind)));
        }
        evidence::violation(self.screening.system(), self.synchronous.lockstep, method, found)
    }
}

fn replays_on(system: &System, start: &[i64], link: &Link, method: Method, found: &Counterexample) -> bool {
    let (stepper, views) = (
        Stepper::new(&system.network),
        [system.side(Side::Plant), system.side(Side::Supervisor), system.closed_loop()],
    );
    let [plant, supervisor, closed] =
        views.each_ref().map(|view| Runner { system, stepper: &stepper, view, start: start.to_vec() });
    let running = Running { plant, supervisor, rules: &[], marking: &[], open: &[] };
    let system = BufferedLoop { model: &running, link };
    // That an event never comes again is shown on the components, which tell what can bear on it.
    if found.kind == ViolationKind::Starvation {
        let mut pair = Pair::initial(system, &closed);
        return found.steps.iter().all(|&step| pair.advance(system, &closed, method, step));
    }
    found.replay(system, &closed, method).is_some()
}

impl CheckEngine for Listed<'_> {
    fn screening(&self) -> &Screening<'_> {
        &self.screening
    }

    fn setting(&self) -> Result<Setting, Failure> {
        let Synchronous { model, lockstep, closed_loop, limit, engine, limits } = self.synchronous;
        Ok(Setting {
            engine: *engine,
            model: evidence::model_summary(model),
            closed_loop: closed_loop.as_ref().map(evidence::closed_loop_summary),
            closed_loop_limit: *limit,
            cannot_move: !lockstep.can_move(),
            requirement: model.required_process.as_ref().map(|it| check_requirement(model, lockstep, it, limits)),
        })
    }

    fn condition(&self, condition: Condition) -> Result<ConditionResult, Failure> {
        evidence::condition_result(&self.screening, condition)
    }

    fn decide(&self, method: Method, require: Require, rank: Rank) -> Result<Decided, Failure> {
        let ladder = Ladder::new(&self.screening, self.options);
        let decision = match rank {
            Rank::Main => ladder.decide()?,
            Rank::Aside => ladder.aside(method, require).decide()?,
            Rank::Brief => ladder.briefly().aside(method, require).decide()?,
        };
        let witness = decision.violation.as_ref().map(|found| self.told(method, found)).transpose()?;
        let stall = decision.stall.as_ref().filter(|_| witness.is_none() && rank == Rank::Main);
        Ok(Decided { stall: stall.map(|found| self.told(method, found)).transpose()?, witness, decision })
    }

    fn safety(&self, runs: &[&[Step]]) -> Result<SafetyNote, Failure> {
        verify::note_on_automata(self.synchronous, &self.screening, self.options, runs)
    }

    fn remedies(&self, conditions: &mut [ConditionResult]) -> Result<Vec<Remedy>, Failure> {
        remedies::find(self.synchronous, self.options, conditions)
    }
}

pub fn check_requirement(
    model: &Model,
    lockstep: &Lockstep,
    requirement: &Automaton,
    limits: &Limits,
) -> RequirementResult {
    limits.monitor.begin(Stage::Requirements);
    match requirement::compare(lockstep, requirement, limits.budget(REQUIREMENT_PAIRS)) {
        Ok(None) => RequirementResult { holds: Some(true), limit: None, witness: None },
        Err(limit) => RequirementResult { holds: None, limit: Some(limit), witness: None },
        Ok(Some(difference)) => {
            let witness = RequirementWitness {
                trace: model.names(&difference.trace),
                event: model.name(difference.event).to_owned(),
                in_closed_loop: difference.in_closed_loop,
                position: evidence::position(model, Side::Supervisor, requirement.stand(difference.requirement_state)),
            };
            RequirementResult { holds: Some(false), limit: None, witness: Some(witness) }
        }
    }
}
