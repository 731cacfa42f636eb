//! `advise`: the least demanding link that works, or else what to change.

mod links;
mod safe_link;
mod shared_queues;

use std::collections::BTreeMap;

use links::Candidate;

use super::check::{CheckEngine, Decided, Listed, Rank, standing_of, unbounded};
use super::findings::{Advice, Change, LinkKind, LinkRow, Recommendation, SCHEMA, Stalling, Standing};
use super::ladder::{Decision, Ladder};
use super::screening::{Screening, Synchronous};
use super::{CheckOptions, Failure, evidence, verify};
use crate::conditions::guarantees;
use crate::engines::closed_loop::Lockstep;
use crate::model::{Controller, Doubt, Layout, Link, LinkOptions, Method, Model, Require};
use crate::search::{Limits, on_the_pool};

/// One link, tried as `check` would.
struct Trial {
    candidate: Candidate,
    refuted: bool,
    stalling: Option<Stalling>,
    recommendation: Option<Recommendation>,
    methods: BTreeMap<Method, Standing>,
    changes: Vec<Change>,
}

/// Finds the least demanding link over which `model` is desynchronisable. This is `desync advise`.
pub fn advise(model: &Model, options: &CheckOptions, limits: &Limits) -> Result<Advice, Failure> {
    options.engine.refuse_for_advice()?;
    on_the_pool(|| run(model, options, limits))
}

fn run(model: &Model, options: &CheckOptions, limits: &Limits) -> Result<Advice, Failure> {
    let given = Link::new(model, &options.link)?;
    let lockstep = Lockstep::new(model);
    let synchronous = Synchronous::new(model, &lockstep, options.engine, limits);
    let (safety, safe) = safe_link::find(&synchronous, options)?;
    let mut trials = vec![try_link(&synchronous, options, Candidate::as_given(&options.link), Aim::Recommend)?];
    let mut exhausted = true;
    if trials[0].recommendation.is_none() {
        let found = shared_queues::search(&synchronous, options, &options.link)?;
        exhausted = found.exhausted;
        trials.extend(
            found.best.map(|candidate| try_link(&synchronous, options, candidate, Aim::Recommend)).transpose()?,
        );
    }
    for candidate in [Candidate::one_queue_each_way(), Candidate::half_duplex()] {
        if trials.iter().all(|trial| trial.candidate.options != candidate.options) {
            let found = trials.iter().any(|trial| trial.recommendation.is_some());
            let aim = if found { Aim::Tabulate } else { Aim::Recommend };
            trials.push(try_link(&synchronous, options, candidate, aim)?);
        }
    }

    // A message that cannot be received holds up its queue, so a finer link may work where no coarser one does.
    for half_duplex in [false, true] {
        let apart = LinkOptions { channels: Layout::Event, half_duplex, ..LinkOptions::default() };
        let is_new = given.channels.len() < model.events.len() || half_duplex != given.half_duplex;
        if is_new && trials.iter().all(|trial| trial.recommendation.is_none()) {
            let found = shared_queues::search(&synchronous, options, &apart)?;
            exhausted &= found.exhausted;
            let split = found.best.map(|found| Candidate { kind: LinkKind::SplitChannels, ..found });
            trials
                .extend(split.map(|candidate| try_link(&synchronous, options, candidate, Aim::Recommend)).transpose()?);
        }
    }
    let recommended = trials.iter().find_map(|trial| trial.recommendation.clone());
    let fallback = if recommended.is_none() { fallback(&synchronous, options, &trials)? } else { None };
    let all_refuted = exhausted && trials.iter().all(|trial| trial.refuted);
    let mut warnings = model.warnings.clone();
    warnings.extend(
        recommended.as_ref().or(fallback.as_ref()).and_then(|found| unbounded(&found.buffers)).map(Doubt::anywhere),
    );
    let row = |trial: &Trial| LinkRow {
        link: trial.candidate.kind,
        args: trial.candidate.options.args(),
        methods: trial.methods.clone(),
    };
    Ok(Advice {
        schema: SCHEMA,
        method: options.method,
        require: options.require,
        safe,
        safety,
        max_bound: options.max_bound,
        stalling: trials.iter().find_map(|trial| trial.stalling.clone()).filter(|_| recommended.is_none()),
        stopped: limits.monitor.stopped_in(),
        model: evidence::model_summary(model),
        link: options.link.clone(),
        changes: if recommended.is_none() { trials[0].changes.clone() } else { Vec::new() },
        recommended,
        fallback,
        links: trials.iter().map(row).collect(),
        all_refuted,
        warnings,
    })
}

#[derive(Clone, Copy)]
enum Aim {
    Recommend,
    /// The link only gets its row of the matrix.
    Tabulate,
}

fn try_link(synchronous: &Synchronous, asked: &CheckOptions, candidate: Candidate, aim: Aim) -> Result<Trial, Failure> {
    let options = CheckOptions { link: candidate.options.clone(), ..asked.clone() };
    let link = Link::new(synchronous.model, &options.link)?;
    let engine = Listed::new(synchronous, &link, &options);
    let Decided { decision, stall, .. } = match aim {
        Aim::Recommend => engine.decide(options.method, options.require, Rank::Main)?,
        Aim::Tabulate => Decided::default(),
    };
    let screening = engine.screening();
    let mut methods = BTreeMap::new();
    for method in Method::ALL {
        let standing = standing_of(&engine, method, Rank::Aside)?.0;
        methods.insert(
            method,
            if method == options.method { sharpen(standing, options.require, &decision) } else { standing },
        );
    }
    let stall = stall.filter(|_| decision.is_proved());
    Ok(Trial {
        stalling: stall.map(|stall| Stalling {
            link: candidate.kind,
            args: candidate.options.args(),
            event: stall.event,
        }),
        refuted: decision.violation.is_some() || decision.stall.is_some(),
        recommendation: recommend(synchronous, screening, &options, &candidate, &decision)?,
        changes: if candidate.kind == LinkKind::AsGiven { changes(screening, &options)? } else { Vec::new() },
        candidate,
        methods,
    })
}

/// Adds what the full effort found to what the side questions did.
fn sharpen(standing: Standing, require: Require, decision: &Decision) -> Standing {
    match (&decision.violation, standing) {
        (Some(found), _) if found.kind.breaks_traces() => Standing::Fails,
        (Some(_), Standing::Undecided) => Standing::NotBisimilar,
        (None, _) if decision.is_proved() && require == Require::Bisimilar => Standing::Bisimilar,
        (None, Standing::Undecided | Standing::NotBisimilar) if decision.is_proved() => Standing::TracesOnly,
        _ => standing,
    }
}

fn recommend(
    synchronous: &Synchronous,
    screening: &Screening,
    options: &CheckOptions,
    candidate: &Candidate,
    decision: &Decision,
) -> Result<Option<Recommendation>, Failure> {
    let Some(decided_by) = decision.technique.filter(|_| decision.works()) else { return Ok(None) };
    let buffers = evidence::buffer_sizes(screening, decision.peaks.as_deref());
    Ok(Some(Recommendation {
        args: [candidate.options.args(), links::question_args(options)].concat(),
        link: candidate.kind,
        method: options.method,
        require: options.require,
        decided_by,
        options: candidate.options.clone(),
        buffer_sizes: buffers.iter().map(|buffer| (buffer.channel.clone(), buffer.size)).collect(),
        buffers,
        safety: verify::note_on_automata(synchronous, screening, options, &[])?,
        tracking: synchronous.model.origin.controller == Controller::Tracking,
    }))
}

/// The strongest other property that some link meets: the asked method's traces before any other method.
fn fallback(
    synchronous: &Synchronous,
    asked: &CheckOptions,
    trials: &[Trial],
) -> Result<Option<Recommendation>, Failure> {
    let others = |require| [Method::M1, Method::M2, Method::M4, Method::M3].map(|method| (method, require));
    let properties =
        [(asked.method, Require::Traces)].into_iter().chain(others(Require::Bisimilar)).chain(others(Require::Traces));
    for (method, require) in properties.filter(|&property| property != (asked.method, asked.require)) {
        for trial in trials {
            if trial.methods[&method] == Standing::Bisimilar
                || require == Require::Traces && trial.methods[&method] == Standing::TracesOnly
            {
                let options = CheckOptions { link: trial.candidate.options.clone(), method, require, ..asked.clone() };
                let link = Link::new(synchronous.model, &options.link)?;
                let screening = Screening::new(synchronous, &link, &options);
                let decision = Ladder::new(&screening, &options).decide()?;
                if let Some(found) = recommend(synchronous, &screening, &options, &trial.candidate, &decision)? {
                    return Ok(Some(found));
                }
            }
        }
    }
    Ok(None)
}

fn changes(screening: &Screening, options: &CheckOptions) -> Result<Vec<Change>, Failure> {
    let Screening { scope, outcomes, .. } = screening;
    let mut obstacles = guarantees::obstacles(scope, outcomes, options.method, options.require);
    if obstacles.is_empty() {
        obstacles
            .extend(super::directed::LEADS.into_iter().filter(|&condition| outcomes.holds(condition) == Some(false)));
    }
    let mut changes = Vec::new();
    for condition in obstacles {
        let result = evidence::condition_result(screening, condition)?;
        changes.extend(result.witness.map(|witness| Change {
            condition: result.id,

            place: witness.positions.first().map(|position| position.place.clone()),
            witness,
        }));
    }
    Ok(changes)
}
