//! `check`: conditions, prediction, guarantees, exploration and verdict.

use super::findings::{
    BufferSize, Checked, Grounds, OtherSide, Property, RequirementResult, RequirementWitness, SCHEMA, SizeKind,
    Technique, Verdict,
};
use super::ladder::{Decision, Ladder};
use super::screening::{Screening, Synchronous};
use super::{CheckOptions, Engine, Failure, check_remedies, evidence, verify};
use crate::buffered::Counterexample;
use crate::closed_loop::{Lockstep, requirement};
use crate::conditions::{Condition, guarantees};
use crate::model::{Automaton, Doubt, Link, Method, Model, Require, Side, Stage};
use crate::search::{Limits, on_the_pool};

const REQUIREMENT_PAIRS: usize = 5_000_000;

/// Decides whether `model` is desynchronisable, and gathers the evidence.
pub fn check(model: &Model, options: &CheckOptions, limits: &Limits) -> Result<Checked, Failure> {
    on_the_pool(|| run(model, options, limits))
}

fn run(model: &Model, options: &CheckOptions, limits: &Limits) -> Result<Checked, Failure> {
    let link = Link::new(model, &options.link)?;
    let lockstep = Lockstep::new(model);
    let synchronous = Synchronous::new(model, &lockstep, options.engine, limits);
    let requirement = model
        .required_process
        .as_ref()
        .map(|requirement| check_requirement(model, &lockstep, requirement, &synchronous.limits));
    let screening = Screening::new(&synchronous, &link, options);
    let ladder = Ladder::new(&screening, options);
    let decision = ladder.decide()?;

    let replayed = |found: &Option<_>| {
        found
            .as_ref()
            .map(|found| evidence::violation(screening.system(), &lockstep, options.method, found))
            .transpose()
    };
    let (verdict, witness) = (decision.verdict(), replayed(&decision.violation)?);
    let stall = if witness.is_none() { replayed(&decision.stall)? } else { None };
    let conditions = Condition::ALL.into_iter().map(|condition| evidence::condition_result(&screening, condition));
    let mut conditions = conditions.collect::<Result<Vec<_>, _>>()?;

    let aside = ladder.at_a_glance();
    let traces = traces_alone(aside, &decision)?;
    let (other_side, seen_from_there) = other_side(aside, &decision)?.unzip();
    let seen_from_there = seen_from_there.flatten();
    let witnesses = [&decision.violation, &traces.violation, &seen_from_there];
    let runs: Vec<_> = witnesses.into_iter().flatten().map(|found| &found.steps[..]).collect();
    let cannot_move = !lockstep.can_move();
    let safety = if options.explore && !cannot_move {
        Some(verify::glance(&synchronous, &screening, options, &runs)?)
    } else {
        None
    };
    let remedies =
        if decision.is_proved() { Vec::new() } else { check_remedies::find(&synchronous, options, &mut conditions)? };
    let mut report = Checked {
        schema: SCHEMA,
        verdict,

        basis: decision.technique.map(Technique::basis),
        decided_by: decision.technique,
        grounds: grounds(&screening, options, &decision, &traces),
        graver_witness: if verdict == Verdict::NotDesynchronisable { replayed(&traces.violation)? } else { None },
        remedies,
        safety,
        cannot_move,
        witness,
        stall,
        stall_free: decision.stall_free,
        other_side,
        stopped: limits.monitor.stopped_in(),
        model: evidence::model_summary(model),
        options: options.clone(),
        max_states: limits.max_states,
        engine: synchronous.engine,
        closed_loop: synchronous.closed_loop.as_ref().map(evidence::closed_loop_summary),
        closed_loop_limit: synchronous.limit,
        requirement,
        conditions,
        paper_predicts: screening.outcomes.paper_predicts(),
        guarantees: screening.guarantees.names(),
        buffers: evidence::buffer_sizes(&screening, decision.peaks.as_deref()),
        searches: decision.searches,
        warnings: model.warnings.clone(),
    };
    report.warnings.extend(doubts(&report).into_iter().map(Doubt::anywhere));
    Ok(report)
}

/// Where bisimilarity is not proved and the traces are still open, how they stand.
fn traces_alone(ladder: Ladder, decision: &Decision) -> Result<Decision, Failure> {
    let breaks_traces = decision.violation.as_ref().is_some_and(|found| found.kind.breaks_traces());
    if decision.is_proved() || ladder.require == Require::Traces || breaks_traces {
        return Ok(Decision::default());
    }
    ladder.aside(ladder.method, Require::Traces).decide()
}

/// With the steps of its witness.
fn other_side(ladder: Ladder, decision: &Decision) -> Result<Option<(OtherSide, Option<Counterexample>)>, Failure> {
    let Ladder { screening, .. } = ladder;
    let method = match ladder.method {
        _ if !decision.is_proved() => return Ok(None),
        Method::M1 => Method::M2,
        Method::M2 if guarantees::is_one_sided(&screening.scope, &screening.outcomes, Method::M2) => Method::M1,
        _ => return Ok(None),
    };
    let (standing, traces) = ladder.standing(method)?;
    let witness = traces
        .violation
        .as_ref()
        .map(|found| evidence::violation(screening.system(), screening.scope.lockstep, method, found))
        .transpose()?;
    Ok(Some((OtherSide { method, standing, witness }, traces.violation)))
}

pub(super) fn grounds(
    screening: &Screening,
    options: &CheckOptions,
    decision: &Decision,
    traces: &Decision,
) -> Grounds {
    let (Screening { scope, outcomes, guarantees }, &CheckOptions { method, require, .. }) = (screening, options);
    let mut grounds = Grounds { proved: still_holds(screening, method, decision, traces), ..Grounds::default() };
    if let Some(route) = guarantees.route(method, require) {
        grounds.relies_on = route.needs.to_vec();
    } else {
        let candidates = guarantees::candidate_routes(scope, outcomes, method, require);
        grounds.open =
            candidates.iter().flat_map(|route| route.needs).copied().find(|&need| outcomes.holds(need).is_none());
        grounds.obstacles = guarantees::obstacles(scope, outcomes, method, require);
    }
    grounds
}

fn still_holds(screening: &Screening, asked: Method, decision: &Decision, traces: &Decision) -> Vec<Property> {
    let mut holding = Vec::new();
    if decision.is_proved() {
        return holding;
    }
    if traces.is_proved() {
        holding.push(Property { method: asked, require: Require::Traces });
    }
    for method in Method::ALL.into_iter().filter(|&method| method != asked) {
        let guaranteed = |require: &Require| screening.guarantees.route(method, *require).is_some();
        let strongest = [Require::Bisimilar, Require::Traces].into_iter().find(guaranteed);
        holding.extend(strongest.map(|require| Property { method, require }));
    }
    holding
}

pub(super) fn check_requirement(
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

pub(super) fn doubts(report: &Checked) -> Vec<Doubt> {
    let passes = report.verdict == Verdict::Desynchronisable;
    let mut doubts = Vec::new();
    if let Some(limit) = report.closed_loop_limit.filter(|_| report.engine == Engine::Explicit) {
        doubts.push(Doubt::ClosedLoopTooLarge { limit });
    }
    if report.closed_loop.as_ref().is_some_and(|closed| !closed.deadlocks.is_zero()) {
        doubts.push(Doubt::ClosedLoopDeadlock);
    }
    doubts.extend(unbounded(&report.buffers));
    if let Some(witness) = report.conditions[Condition::WellPosed as usize].witness.as_ref().filter(|_| passes) {
        doubts.push(Doubt::IllPosed { event: witness.events[0].clone(), method: report.options.method });
    }
    if let Some(stall) = &report.stall {
        doubts.push(Doubt::Stall { event: stall.event.clone() });
    } else if passes && !report.stall_free {
        doubts.push(Doubt::StallNotRuledOut);
    }
    doubts
}

pub(super) fn unbounded(buffers: &[BufferSize]) -> Option<Doubt> {
    let unbounded = buffers.iter().filter(|buffer| buffer.kind == SizeKind::Unbounded);
    let channels: Vec<String> = unbounded.map(|buffer| buffer.channel.clone()).collect();
    (!channels.is_empty()).then_some(Doubt::UnboundedBuffer { channels })
}
