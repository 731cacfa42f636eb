//! `check` on diagrams: they decide the conditions and suggest runs, and single states confirm those.

mod deciding;
mod exploring;
mod listing;
mod mirroring;

use std::borrow::Cow;

use deciding::Decider;

use super::engine::{CheckEngine, Decided, Rank, Setting};
use super::listed::check_requirement;
use crate::conditions::guarantees::Guarantees;
use crate::conditions::{self, Condition, Fault, Outcomes, Scene, Scope, Subject, Symbolic};
use crate::engines::closed_loop::Lockstep;
use crate::engines::symbolic::{Bounded, Spaces};
use crate::model::{Limit, Link, Method, Require, Sides, Stage, Step, Steps};
use crate::questions::choice_of_engine::{stopped, with_spaces};
use crate::questions::failure::Failure;
use crate::questions::findings::{ClosedLoopSummary, ConditionResult, Remedy, RequirementResult, SafetyNote};
use crate::questions::screening::Screening;
use crate::questions::{CheckOptions, Engine, evidence, verify};
use crate::search::Limits;
use crate::semantics::{BufferedLoop, Cause, Stepper, Successor, Undefined};
use crate::system::System;

/// Exploring one part of the closed loop may take so many `steps`.
pub fn with<T: Send>(
    system: &System,
    steps: u64,
    options: &CheckOptions,
    limits: &Limits,
    work: impl FnOnce(&dyn CheckEngine) -> Result<T, Failure> + Send,
) -> Result<T, Failure> {
    // The guarantees ask the outline only about alphabets, and about what can never happen.
    let (link, lockstep) = (Link::new(&system.outline, &options.link)?, Lockstep::new(&system.outline));
    with_spaces(system, steps, limits, |spaces| {
        match spaces.closed.explore() {
            Err(limit) if steps < u64::MAX => return Err(stopped(system, limit)),
            // The report says what it can without the size of the closed loop.
            Ok(()) | Err(_) => {}
        }
        let engine = Symbolic { spaces: &spaces.with_components(), link: &link };
        limits.monitor.begin(Stage::Conditions);
        let scope = Scope::new(&system.outline, &link, &lockstep, limits);
        let outcomes = Outcomes::decide(&scope, &engine);
        let screening = &Screening { scope, guarantees: Guarantees::derive(&scope, &engine, &outcomes), outcomes };
        work(&Decider { engine, screening, options, mirrored: Default::default(), listed: Default::default() })
    })
}

impl CheckEngine for Decider<'_> {
    fn screening(&self) -> &Screening<'_> {
        self.screening
    }

    fn setting(&self) -> Result<Setting, Failure> {
        let (spaces, Scope { model, lockstep, limits, .. }) = (self.engine.spaces, self.screening.scope);
        let requirement = model.required_process.as_ref().map(|required| match spaces.system.is_plain() {
            true => check_requirement(model, lockstep, required, limits),
            false => RequirementResult { holds: None, limit: Some(Limit::States), witness: None },
        });
        let closed_loop = summary(spaces);
        Ok(Setting {
            engine: Engine::Symbolic,
            model: evidence::system_summary(spaces.system),
            closed_loop_limit: closed_loop.as_ref().err().copied(),
            closed_loop: closed_loop.ok(),
            cannot_move: !spaces.can_move().map_err(|limit| stopped(spaces.system, limit))?,
            requirement,
        })
    }

    fn condition(&self, condition: Condition) -> Result<ConditionResult, Failure> {
        condition_result(self.engine, &self.screening.outcomes, condition)
    }

    fn decide(&self, method: Method, require: Require, rank: Rank) -> Result<Decided, Failure> {
        let mut decided = self.search(method, require, rank == Rank::Main)?;
        if self.options.explore && decided.decision.technique.is_none() {
            self.add_listed(&mut decided, method, require, rank)?;
        }
        Ok(decided)
    }

    fn safety(&self, _: &[&[Step]]) -> Result<SafetyNote, Failure> {
        verify::note_on_diagrams(self.engine, self.screening, self.options)
    }

    /// Each trial would decide the conditions anew, which is left to `verify` at this size.
    fn remedies(&self, _: &mut [ConditionResult]) -> Result<Vec<Remedy>, Failure> {
        Ok(Vec::new())
    }
}

fn summary(spaces: &Spaces) -> Bounded<ClosedLoopSummary> {
    let (size, (deadlocks, trace)) = (spaces.closed.size()?, spaces.deadlocks()?);
    let deadlock_trace = trace.map(|trace| spaces.system.outline.names(&trace.events));
    Ok(ClosedLoopSummary {
        states: size.states,
        transitions: size.transitions,
        max_branching: None,
        deadlocks,
        deadlock_trace,
    })
}

fn condition_result(engine: Symbolic, outcomes: &Outcomes, condition: Condition) -> Result<ConditionResult, Failure> {
    let Symbolic { spaces, link } = engine;
    let stepper = Stepper::new(&spaces.system.network);
    evidence::result_of(outcomes, condition, |fault: &Fault| {
        let (owner, space) = match fault.subject {
            Subject::ClosedLoop => (None, &spaces.closed),
            Subject::Side(side) => (None, spaces.side(side)),
            Subject::PlantComponent(index) => spaces.components.as_ref().map(|all| (all[index].0, &all[index].1))?,
        };
        stepper.is_initial(&space.view, &fault.start).then_some(())?;
        let (running, subject) =
            (spaces.running(&stepper, &fault.start), spaces.runner(&stepper, &space.view, &fault.start));
        let stage = conditions::Stage {
            model: &spaces.system.outline,
            link,
            system: Cow::Borrowed(&subject),
            side_allows: &|side, state, event| match fault.subject {
                // Without the other side, a step may have several outcomes.
                Subject::ClosedLoop => matches!(
                    stepper.successor(&spaces.side(side).view, state, event),
                    Successor::Next(_) | Successor::Undefined(Undefined { cause: Cause::Choice(..), .. })
                ),
                Subject::Side(_) | Subject::PlantComponent(_) => subject.allows(state, event),
            },
            home: &|component| running.home(None, component),
            component: &|_| owner.map_or("an invariant of the plant", |owner| spaces.system.name(owner)).to_owned(),
        };
        Some(evidence::condition_witness(&Scene::play(stage, fault)?, BufferedLoop { model: &running, link }))
    })
}
