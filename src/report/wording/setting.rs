//! What was asked, and how far the searches went.

use super::grammar::{count, names, number, trace};
use crate::engines::buffered::ViolationKind;
use crate::model::args::word as value;
use crate::model::{Buffer, Controller, Layout, Limit, LinkOptions, Method, Origin, Require};
use crate::questions::findings::{Checked, ModelSummary, SearchOutcome, SearchSummary, Standing, Technique, Verdict};
use crate::questions::{CheckOptions, Engine};
use crate::report::text::bare;

const VALUES_LISTED: usize = 4;

/// Fits after "decided by".
pub fn technique(technique: Technique) -> &'static str {
    match technique {
        Technique::Guarantee => "a guarantee from the conditions",
        Technique::TrackingGuarantee => "the guarantee for tracking controllers",
        Technique::OneSided => "the loop being one-sided",
        Technique::BoundedExploration => "bounded exploration",
        Technique::DirectedSearch => "a search from a failed condition",
        Technique::PartialOrderReduction => "exploration with partial-order reduction",
        Technique::Starvation => "the search for starvation",
        Technique::LocalAbstraction => "counter abstraction of each independent part",
        Technique::PlantMirror => "each piece of the plant against its own copy",
        Technique::CounterAbstraction => "counter abstraction",
        Technique::FlowInvariants => "counter abstraction with flow invariants",
    }
}

pub fn verdict(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Desynchronisable => "desynchronisable",
        Verdict::NotDesynchronisable => "not desynchronisable",
        Verdict::Undecided => "undecided",
    }
}

pub fn violation(kind: ViolationKind) -> &'static str {
    match kind {
        ViolationKind::Deadlock => "deadlock",
        ViolationKind::Refusal => "refusal",
        ViolationKind::UnexpectedEvent => "unexpected event",
        ViolationKind::Starvation => "starvation",
    }
}

pub fn standing(standing: Standing) -> &'static str {
    match standing {
        Standing::Bisimilar => "bisimilar",
        Standing::TracesOnly => "traces only",
        Standing::Fails => "fails",
        Standing::NotBisimilar => "not bisimilar",
        Standing::Undecided => "undecided",
    }
}

/// What a method compares.
pub fn view(method: Method) -> &'static str {
    match method {
        Method::M1 => "the supervisor's view",
        Method::M2 => "the plant's view",
        Method::M3 => "all receives",
        Method::M4 => "all sends",
    }
}

pub fn kept(require: Require) -> &'static str {
    match require {
        Require::Bisimilar => "bisimilar",
        Require::Traces => "the same traces and no new deadlock",
    }
}

pub fn property(method: Method, require: Require) -> String {
    format!("{} under {method} ({})", kept(require), view(method))
}

pub fn link(buffer: Buffer, channels: Layout, shared: usize, half_duplex: bool) -> String {
    let buffer = value(buffer);
    let mut phrase = match channels {
        Layout::Declared => format!("one {buffer} per declared channel"),
        Layout::Event => format!("one {buffer} per event"),
        Layout::Direction => format!("one {buffer} each way"),
    };
    if shared > 0 {
        phrase += &format!(", with {}", count(shared, "shared channel"));
    }
    if half_duplex {
        phrase += ", half duplex";
    }
    phrase
}

/// Every option of the check, defaults included.
pub fn all_args(report: &Checked) -> Vec<String> {
    let CheckOptions { link, method, require, max_bound, raise_bound, explore, engine, confirm_states } =
        &report.options;
    let origin = &report.model.origin;
    let LinkOptions { buffer, channels, shared, half_duplex } = link;
    let valued = [
        ("--method", value(*method)),
        ("--require", value(*require)),
        ("--buffer", value(*buffer)),
        ("--channels", value(*channels)),
        ("--max-bound", max_bound.to_string()),
        ("--controller", value(origin.controller)),
        ("--engine", value(*engine)),
        ("--confirm-states", confirm_states.to_string()),
    ];
    let shared = shared.iter().map(|channel| ("--channel", channel.clone()));
    let controllable = origin.controllable.iter().map(|list| ("--controllable", list.clone()));
    let max_states = report.max_states.map(|states| ("--max-states", states.to_string()));
    // Naming the default bound would keep it from being raised.
    let is_raised = *raise_bound && *max_bound == CheckOptions::default().max_bound;
    let valued = valued.into_iter().filter(|(key, _)| *key != "--max-bound" || !is_raised);
    let valued = valued.chain(shared).chain(controllable).chain(max_states);
    let mut args: Vec<_> = valued.flat_map(|(key, value)| [key.to_owned(), value]).collect();
    args.extend(origin.observe_all.then(|| "--observe-all".to_owned()));
    args.extend(origin.enforce_specs.then(|| "--enforce-specs".to_owned()));
    args.extend(half_duplex.then(|| "--half-duplex".to_owned()));
    args.extend((!explore).then(|| "--no-explore".to_owned()));
    args
}

pub fn model(model: &ModelSummary) -> String {
    let origin = if model.origin.synthesised { "synthesised supervisor" } else { "supervisor" };
    format!(
        "{}, {}; {}, {}",
        count(model.plant_components, "plant component"),
        count(model.supervisor_components, &format!("{origin} component")),
        count(model.commands, "command"),
        count(model.responses, "response"),
    )
}

pub fn controller(origin: &Origin) -> String {
    if let Some(path) = &origin.deploy {
        return format!("the supervisor of {}, as given", bare(path));
    }
    let supervisor =
        if origin.synthesised { "the supervisor synthesised from the specifications" } else { "the supervisor" };
    match origin.controller {
        Controller::Tracking => format!("tracking: {supervisor}, with a copy of the plant"),
        Controller::AsGiven => format!("{supervisor}, as given"),
    }
}

pub fn closed_loop(report: &Checked) -> String {
    let engine = match report.engine {
        Engine::Modular => "the modular engine worked on groups of components",
        Engine::Explicit | Engine::Auto => "explicit engine",
        Engine::Symbolic => "symbolic engine",
    };
    let Some(closed) = &report.closed_loop else {
        let why = match report.closed_loop_limit {
            None => "not built".to_owned(),
            Some(Limit::States | Limit::Memory) => "too large to count".to_owned(),
            Some(limit @ (Limit::Timeout | Limit::Interrupt)) => format!("not counted before {limit}"),
        };
        return format!("{why}; {engine}");
    };
    let branching =
        closed.max_branching.map_or(String::new(), |most| format!(", at most {} enabled at once", number(most)));
    let mut phrase = format!(
        "{}, {}{branching}; {engine}",
        count(&closed.states, "state"),
        count(&closed.transitions, "transition")
    );
    if let Some(path) = &closed.deadlock_trace {
        let when = if path.is_empty() { "at the start".to_owned() } else { format!("first after {}", trace(path)) };
        phrase += &format!("; {} even in lockstep, {when}", count(&closed.deadlocks, "deadlock"));
    }
    phrase
}

/// What the paper's four conditions predict, and how the verdict compares.
pub fn prediction(report: &Checked) -> String {
    let said = match report.paper_predicts {
        Some(true) => "predicts success, as its four conditions hold",
        Some(false) => "does not predict success, as not all of its four conditions hold",
        None => "predicts nothing, as not all of its four conditions were decided",
    };
    let outcome = match (report.paper_predicts, report.verdict) {
        (Some(true), Verdict::Desynchronisable) => "; the verdict agrees",
        (Some(true), Verdict::NotDesynchronisable) => "; the witness shows otherwise",
        (Some(true), Verdict::Undecided) => "; that is no proof",
        _ => "",
    };
    format!("{said}{outcome}")
}

/// Each guaranteed property, the strongest first, with the methods for which it is the strongest.
pub fn strongest_guarantees(report: &Checked) -> Vec<(Require, String)> {
    let has = |method: Method, what: &str| report.guarantees.contains(&format!("{}-{what}", value(method)));
    let (bisimilar, rest): (Vec<_>, Vec<_>) = Method::ALL.into_iter().partition(|&method| has(method, "bisimilar"));
    let traces: Vec<_> = rest.into_iter().filter(|&method| has(method, "traces")).collect();
    [(Require::Bisimilar, bisimilar), (Require::Traces, traces)]
        .into_iter()
        .filter(|(_, methods)| !methods.is_empty())
        .map(|(what, methods)| (what, methods.iter().map(Method::to_string).collect::<Vec<_>>().join(", ")))
        .collect()
}

pub fn guarantees(report: &Checked) -> String {
    let parts =
        strongest_guarantees(report).into_iter().map(|(what, methods)| format!("{} under {methods}", kept(what)));
    let parts: Vec<_> = parts.collect();
    if parts.is_empty() { "none".to_owned() } else { parts.join("; ") }
}

/// One line for the last search of each technique, and one for the highest bound that was explored in full.
pub fn searches(report: &Checked) -> Vec<String> {
    let full = |search: &SearchSummary| {
        search.technique == Technique::BoundedExploration && search.outcome != SearchOutcome::Stopped
    };
    let outdone = |index: usize, search: &SearchSummary| {
        let mut later = report.searches[index + 1..].iter();
        !matches!(search.outcome, SearchOutcome::Violation | SearchOutcome::Complete)
            && later.any(|other| other.technique == search.technique && (full(other) || !full(search)))
    };
    let mut kept: Vec<_> =
        report.searches.iter().enumerate().filter(|(index, search)| !outdone(*index, search)).collect();
    // Plain exploration goes unnamed, so it must not follow another technique.
    kept.sort_by_key(|(_, search)| search.technique != Technique::BoundedExploration);
    let lines: Vec<_> = kept.into_iter().map(|(_, kept)| search(kept)).collect();
    if lines.is_empty() { vec!["none".to_owned()] } else { lines }
}

fn search(search: &SearchSummary) -> String {
    let outcome = match search.outcome {
        SearchOutcome::Violation => "found a violation".to_owned(),
        SearchOutcome::Complete => "complete, no violation".to_owned(),
        SearchOutcome::BoundReached => "no violation, but a send was held back".to_owned(),
        SearchOutcome::Stopped => {
            format!(
                "no violation until stopped by {}",
                search.limit.map_or("a limit".to_owned(), |limit| limit.to_string())
            )
        }
        SearchOutcome::Inconclusive => "inconclusive".to_owned(),
    };
    let technique = match search.technique {
        Technique::BoundedExploration => String::new(),
        other => format!("{}, ", technique(other)),
    };
    format!("{technique}bound {}, {}: {outcome}", search.bound, count(search.states, "state"))
}

/// The proviso of every verdict about a model whose controller narrows the plant's initial states.
pub fn start_proviso(model: &ModelSummary) -> Option<String> {
    (!model.start_ruled_out.is_empty()).then(|| {
        format!(
            "The plant must not start in a state that the controller rules out, such as one with {}. Nothing is known of those.",
            names(&model.start_ruled_out, VALUES_LISTED)
        )
    })
}
