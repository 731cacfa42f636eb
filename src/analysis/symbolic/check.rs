//! `check`: the conditions on diagrams, and the verdict that follows from them or from a search.

use std::borrow::Cow;

use super::deciding::{Decided, Decider};
use super::verify::glance;
use super::{model_summary, stopped, with_spaces};
use crate::analysis::check::{check_requirement, doubts, grounds};
use crate::analysis::failure::Failure;
use crate::analysis::findings::{
    Checked, ClosedLoopSummary, ConditionResult, OtherSide, RequirementResult, SCHEMA, Standing, Technique, Verdict,
    Violation,
};
use crate::analysis::screening::Screening;
use crate::analysis::{CheckOptions, Engine, evidence};
use crate::buffered::plain::BufferedLoop;
use crate::closed_loop::Lockstep;
use crate::conditions::guarantees::{self, Guarantees};
use crate::conditions::{self, Condition, Fault, Outcomes, Scene, Scope, Subject, Symbolic};
use crate::model::{Doubt, Limit, Link, Method, Require, Sides, Stage, Steps};
use crate::search::Limits;
use crate::semantics::{Cause, Stepper, Successor, Undefined};
use crate::symbolic::{Bounded, Spaces};
use crate::system::System;

pub fn check(system: &System, options: &CheckOptions, limits: &Limits) -> Result<Checked, Failure> {
    let link = Link::new(&system.outline, &options.link)?;
    with_spaces(system, limits, |spaces| {
        run(Symbolic { spaces: &spaces.with_components(), link: &link }, options, limits)
    })
}

/// How the method of `options` stands.
#[cfg(feature = "cli")]
pub fn standing(system: &System, options: &CheckOptions, limits: &Limits) -> Result<Standing, Failure> {
    let (link, lockstep) = (Link::new(&system.outline, &options.link)?, Lockstep::new(&system.outline));
    with_spaces(system, limits, |spaces| {
        let engine = Symbolic { spaces: &spaces.with_components(), link: &link };
        Ok(Decider { engine, screening: &screen(engine, &lockstep, limits), options, mirrored: Default::default() }
            .standing(options.method)?
            .0)
    })
}

/// `lockstep` is that of the outline, which the guarantees ask only about alphabets, and about what can never happen.
fn screen<'a>(engine: Symbolic<'a>, lockstep: &'a Lockstep, limits: &'a Limits) -> Screening<'a> {
    limits.monitor.begin(Stage::Conditions);
    let scope = Scope::new(&engine.spaces.system.outline, engine.link, lockstep, limits);
    let outcomes = Outcomes::decide(&scope, &engine);
    Screening { scope, guarantees: Guarantees::derive(&scope, &engine, &outcomes), outcomes }
}

fn run(engine: Symbolic, options: &CheckOptions, limits: &Limits) -> Result<Checked, Failure> {
    let spaces = engine.spaces;
    let (system, model) = (spaces.system, &spaces.system.outline);
    let cannot_move = !spaces.can_move().map_err(|limit| stopped(system, limit))?;
    let closed_loop = summary(spaces);

    let lockstep = Lockstep::new(model);
    let screening = screen(engine, &lockstep, limits);
    let conditions = Condition::ALL.map(|condition| condition_result(engine, &screening.outcomes, condition));

    let decider = Decider { engine, screening: &screening, options, mirrored: Default::default() };
    let decided = decider.decide(options.method, options.require, true)?;
    let decision = &decided.decision;
    let breaks_traces = decision.violation.as_ref().is_some_and(|found| found.kind.breaks_traces());
    let traces = match decision.is_proved() || options.require == Require::Traces || breaks_traces {
        true => Decided::default(),
        false => decider.decide(options.method, Require::Traces, false)?,
    };
    let other_side = other_side(&decider, &decided)?;
    let safety = (options.explore && !cannot_move).then(|| glance(engine, &screening.outcomes, options, limits));
    let requirement = model.required_process.as_ref().map(|required| match system.is_plain() {
        true => check_requirement(model, &lockstep, required, limits),
        false => RequirementResult { holds: None, limit: Some(Limit::States), witness: None },
    });
    let verdict = decision.verdict();
    let mut report = Checked {
        schema: SCHEMA,
        verdict,
        basis: decision.technique.map(Technique::basis),
        decided_by: decision.technique,
        grounds: grounds(&screening, options, decision, &traces.decision),
        graver_witness: traces.witness.filter(|_| verdict == Verdict::NotDesynchronisable),
        remedies: Vec::new(),
        safety: safety.transpose()?,
        cannot_move,
        stall: decided.stall.clone().filter(|_| decided.witness.is_none()),
        witness: decided.witness.clone(),
        stall_free: decision.stall_free,
        other_side,
        stopped: limits.monitor.stopped_in(),
        model: model_summary(system),
        options: options.clone(),
        max_states: limits.max_states,
        engine: Engine::Symbolic,
        closed_loop_limit: closed_loop.as_ref().err().copied(),
        closed_loop: closed_loop.ok(),
        requirement,
        conditions: conditions.into_iter().collect::<Result<_, _>>()?,
        paper_predicts: screening.outcomes.paper_predicts(),
        guarantees: screening.guarantees.names(),
        buffers: evidence::buffer_sizes(&screening, None),
        searches: decision.searches.clone(),
        warnings: model.warnings.clone(),
    };
    report.warnings.extend(doubts(&report).into_iter().map(Doubt::anywhere));
    Ok(report)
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

/// How M2 stands when M1 passes, and how M1 stands when M2 passes only because the loop is one-sided.
fn other_side(decider: &Decider, decided: &Decided) -> Result<Option<OtherSide>, Failure> {
    let Screening { scope, outcomes, .. } = decider.screening;
    let method = match decider.options.method {
        _ if !decided.decision.is_proved() => return Ok(None),
        Method::M1 => Method::M2,
        Method::M2 if guarantees::is_one_sided(scope, outcomes, Method::M2) => Method::M1,
        _ => return Ok(None),
    };
    let (standing, witness): (Standing, Option<Violation>) = decider.standing(method)?;
    Ok(Some(OtherSide { method, standing, witness }))
}
