//! The findings of `check`, from the answers of whichever engine.

use super::engine::{CheckEngine, Decided, Rank};
use crate::conditions::{Condition, guarantees};
use crate::model::{Doubt, Method, Require};
use crate::questions::failure::Failure;
use crate::questions::findings::{
    BufferSize, Checked, Grounds, OtherSide, Property, SCHEMA, SizeKind, Standing, Technique, Verdict,
};
use crate::questions::ladder::Decision;
use crate::questions::screening::Screening;
use crate::questions::{CheckOptions, Engine, evidence};
use crate::search::Limits;

/// `decided` is the answer to the question of `options`.
pub fn findings(
    engine: &dyn CheckEngine,
    decided: Decided,
    options: &CheckOptions,
    limits: &Limits,
) -> Result<Checked, Failure> {
    let (screening, Decided { decision, witness, stall }) = (engine.screening(), decided);
    let (verdict, setting) = (decision.verdict(), engine.setting()?);
    let mut conditions = Condition::ALL.into_iter().map(|it| engine.condition(it)).collect::<Result<Vec<_>, _>>()?;
    // Where bisimilarity is not proved and the traces are still open, how they stand.
    let breaks_traces = decision.violation.as_ref().is_some_and(|found| found.kind.breaks_traces());
    let traces = match decision.is_proved() || options.require == Require::Traces || breaks_traces {
        true => Decided::default(),
        false => engine.decide(options.method, Require::Traces, Rank::Brief)?,
    };
    let (other_side, seen_from_there) = other_side(engine, options.method, &decision)?.unzip();
    let seen_from_there = seen_from_there.unwrap_or_default();
    let witnesses = [&decision, &traces.decision, &seen_from_there].map(|it| it.violation.as_ref());
    let runs: Vec<_> = witnesses.into_iter().flatten().map(|found| &found.steps[..]).collect();
    let safety = (options.explore && !setting.cannot_move).then(|| engine.safety(&runs)).transpose()?;
    let remedies = if decision.is_proved() { Vec::new() } else { engine.remedies(&mut conditions)? };
    let mut report = Checked {
        schema: SCHEMA,
        verdict,
        basis: decision.technique.map(Technique::basis),
        decided_by: decision.technique,
        grounds: grounds(screening, options, &decision, &traces.decision),
        graver_witness: traces.witness.filter(|_| verdict == Verdict::NotDesynchronisable),
        remedies,
        safety,
        cannot_move: setting.cannot_move,
        stall: stall.filter(|_| witness.is_none()),
        witness,
        stall_free: decision.stall_free,
        other_side,
        stopped: limits.monitor.stopped_in(),
        model: setting.model,
        options: options.clone(),
        max_states: limits.max_states,
        engine: setting.engine,
        closed_loop: setting.closed_loop,
        closed_loop_limit: setting.closed_loop_limit,
        requirement: setting.requirement,
        conditions,
        paper_predicts: screening.outcomes.paper_predicts(),
        guarantees: screening.guarantees.names(),
        buffers: evidence::buffer_sizes(screening, decision.peaks.as_deref()),
        searches: decision.searches,
        warnings: screening.scope.model.warnings.clone(),
    };
    report.warnings.extend(doubts(&report).into_iter().map(Doubt::anywhere));
    Ok(report)
}

/// How M2 stands when M1 passes, and how M1 stands when M2 passes only because the loop is one-sided.
fn other_side(
    engine: &dyn CheckEngine,
    asked: Method,
    decision: &Decision,
) -> Result<Option<(OtherSide, Decision)>, Failure> {
    let Screening { scope, outcomes, .. } = engine.screening();
    let method = match asked {
        _ if !decision.is_proved() => return Ok(None),
        Method::M1 => Method::M2,
        Method::M2 if guarantees::is_one_sided(scope, outcomes, Method::M2) => Method::M1,
        _ => return Ok(None),
    };
    let (standing, traces) = standing_of(engine, method, Rank::Brief)?;
    Ok(Some((OtherSide { method, standing, witness: traces.witness }, traces.decision)))
}

/// How a method stands, with the decision about its traces, which lists the searches of both questions.
pub fn standing_of(engine: &dyn CheckEngine, method: Method, rank: Rank) -> Result<(Standing, Decided), Failure> {
    let mut traces = engine.decide(method, Require::Traces, rank)?;
    if traces.decision.violation.is_some() {
        return Ok((Standing::Fails, traces));
    }
    let mut bisimilar = Verdict::NotDesynchronisable;
    if traces.decision.stall.is_none() {
        let Decided { decision, .. } = engine.decide(method, Require::Bisimilar, rank)?;
        bisimilar = decision.verdict();
        traces.decision.searches.extend(decision.searches);
    }
    Ok((Standing::of(bisimilar, traces.decision.is_proved()), traces))
}

fn grounds(screening: &Screening, options: &CheckOptions, decision: &Decision, traces: &Decision) -> Grounds {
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

fn doubts(report: &Checked) -> Vec<Doubt> {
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

pub fn unbounded(buffers: &[BufferSize]) -> Option<Doubt> {
    let unbounded = buffers.iter().filter(|buffer| buffer.kind == SizeKind::Unbounded);
    let channels: Vec<String> = unbounded.map(|buffer| buffer.channel.clone()).collect();
    (!channels.is_empty()).then_some(Doubt::UnboundedBuffer { channels })
}
