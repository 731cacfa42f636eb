//! The verdict of `check`, and its reasons.

use super::conditions::Setting;
use super::grammar::{joined, sentence};
use super::setting::start_proviso;
use super::witness::harm;
use crate::conditions::Condition;
use crate::engines::buffered::ViolationKind;
use crate::model::{Buffer, LinkOptions, Method, Require, Side, args};
use crate::questions::findings::{
    Checked, OtherSide, Property, RequirementResult, Safety, SafetyNote, SearchOutcome, Standing, Technique, Verdict,
};
use crate::report::shell;
use crate::report::text::{quoted, verbatim};

pub fn setting(report: &Checked) -> Setting {
    Setting { buffer: report.options.link.buffer, controller: report.model.origin.controller }
}

pub fn property(method: Method, require: Require) -> String {
    match require {
        Require::Bisimilar => format!("bisimilar under {method}"),
        Require::Traces => format!("no deadlock and the same traces under {method}"),
    }
}

fn over(link: &LinkOptions) -> String {
    format!("over {}{}s", if link.half_duplex { "half-duplex " } else { "" }, args::word(link.buffer))
}

/// The verdict in one plain sentence.
pub fn summary(report: &Checked) -> String {
    let (link, method) = (over(&report.options.link), report.options.method);
    let seen = match method {
        Method::M1 => "the supervisor sees",
        Method::M2 => "the plant sees",
        Method::M3 => "the receives show",
        Method::M4 => "the sends show",
    };
    match (report.verdict, report.gravest_witness(), report.options.require) {
        (_, Some(witness), _) => format!("Not desynchronisable: {link}, {} ({method}).", harm(witness)),
        (Verdict::Desynchronisable, _, Require::Bisimilar) => {
            format!("Desynchronisable: {link}, {seen} no difference from lockstep ({method}).")
        }
        (Verdict::Desynchronisable, _, Require::Traces) => {
            format!("Desynchronisable: {link}, {seen} the same traces and no new deadlock ({method}).")
        }
        _ => format!("Undecided: {link}, no violation was found, but none was ruled out ({method})."),
    }
}

fn ids(conditions: &[Condition]) -> String {
    joined(conditions.iter().map(|condition| condition.id().to_owned()).collect())
}

/// Why the verdict follows; or, when undecided, how far the analysis got and what to try.
pub fn reasons(report: &Checked) -> Vec<String> {
    if let Some(stored) = &report.grounds.stored {
        return stored.reasons.iter().map(|reason| verbatim(reason)).collect();
    }
    let Some(technique) = report.decided_by else { return undecided(report) };
    let mut reasons = vec![match report.witness {
        Some(_) => "The witness needs only finite buffers, and holds for all larger ones.".to_owned(),
        None => proof(report, technique),
    }];
    reasons.extend(start_proviso(&report.model).filter(|_| report.witness.is_none()));
    reasons.extend(report.stopped.map(|stop| format!("The rest of the analysis was {stop}.")));
    reasons
}

fn proof(report: &Checked, technique: Technique) -> String {
    let needs = ids(&report.grounds.relies_on);
    let bound = report.searches.iter().rfind(|search| search.technique == technique).map_or(0, |search| search.bound);
    match technique {
        Technique::Guarantee => format!("{needs} hold, which guarantees it for buffers of any size."),
        Technique::TrackingGuarantee => format!(
            "The controller tracks the plant, and with {needs} each plant component keeps up with its copy. That \
             guarantees it for buffers of any size."
        ),
        Technique::OneSided => {
            let observer = report.options.method.observer().unwrap_or(Side::Supervisor);
            let other = observer.other();
            format!(
                "This means little: the {other} never sends a {}, so the {observer} cannot notice anything, whatever \
                 happens to the {other}.",
                other.sends()
            )
        }
        Technique::BoundedExploration if report.options.link.buffer == Buffer::Wire => {
            "Every state was explored.".to_owned()
        }
        Technique::BoundedExploration => {
            format!("Every state was explored, and no buffer ever holds more than {bound}.")
        }
        Technique::PartialOrderReduction => {
            "With hidden steps that commute with all others taken first, every state was explored.".to_owned()
        }
        Technique::PlantMirror => {
 "Each independent piece of the plant keeps up with any tracking controller, however many messages are on their way.".to_owned()
 }
 Technique::LocalAbstraction => {
            "Each independent part keeps up with the other side, however many messages are on their way.".to_owned()
        }
        Technique::CounterAbstraction | Technique::FlowInvariants => {
            format!("With counts cut off at \"{bound} or more\", which covers buffers of any size, no state violates.")
        }
        // These only refute.
        Technique::DirectedSearch | Technique::Starvation => String::new(),
    }
}

fn undecided(report: &Checked) -> Vec<String> {
    let failed = &report.grounds.obstacles;
    let mut reasons = vec![match (report.grounds.open, failed.len()) {
        (Some(open), _) => format!("A guarantee may apply, but {} was not decided within the limits.", open.id()),
        (None, 0) => "No guarantee covers this link, method and requirement.".to_owned(),
        (None, 1) => format!("No guarantee applies, since {} fails.", ids(failed)),
        (None, _) => format!("No guarantee applies, since {} fail.", ids(failed)),
    }];
    let plain = || report.searches.iter().filter(|search| search.technique == Technique::BoundedExploration);
    if let Some(search) = plain().rfind(|search| search.outcome == SearchOutcome::BoundReached) {
        reasons.push(format!("There is no violation up to bound {}, but buffers can grow past it.", search.bound));
    }
    let unfinished = plain().find_map(|search| Some((search, search.limit?)));
    reasons.push(match (report.stopped, unfinished) {
        (Some(stop), _) => format!("The analysis was {stop}."),
        _ if !report.options.explore => "Leave out --no-explore to let exploration decide.".to_owned(),
        (None, Some((search, limit))) => format!(
            "Exploration at bound {} was stopped by {limit} after {} states: try a higher {}.",
            search.bound,
            search.states,
            limit.option().unwrap_or("limit")
        ),
        (None, None) => "Try a higher --max-bound, or a link that a guarantee covers.".to_owned(),
    });
    reasons
}

/// What is proved all the same, as phrases.
pub fn still_holds(report: &Checked) -> Vec<String> {
    let stored = report.grounds.stored.iter().flat_map(|stored| &stored.still_holds).map(|phrase| verbatim(phrase));
    stored.chain(report.grounds.proved.iter().map(|&Property { method, require }| property(method, require))).collect()
}

/// Whether the witness is a refusal that does no harm.
pub fn harmless(report: &Checked) -> Option<String> {
    let keeps_traces =
        report.grounds.proved.contains(&Property { method: report.options.method, require: Require::Traces });
    let words = "This harms nothing: one side has merely chosen before the other knows. The link adds no deadlock, \
                 and verify says safe.";
    (report.witness.is_some() && keeps_traces && report.safety() == Some(Safety::Safe)).then(|| words.to_owned())
}

/// What a passing verdict must not be read without, or what a failing one does not say.
pub fn safety(note: &SafetyNote) -> String {
    let broken: Vec<_> = note.broken.iter().map(|it| (it.name.as_str(), &it.place)).collect();
    match note.verdict {
        Safety::Safe => "The plant does nothing that a requirement forbids, and verify says safe.".to_owned(),
        Safety::Unsafe => sentence(&super::safety::harms(&broken, &note.faults)),
        Safety::Undecided => "Whether the plant keeps its requirements is open.".to_owned(),
    }
}

pub fn other_side(other: &OtherSide) -> String {
    let method = other.method;
    let side = method.observer().map_or(String::new(), |side| side.to_string());
    match (other.standing, &other.witness) {
        (Standing::Bisimilar, _) => format!("The {side} sees no difference either ({method})."),
        (Standing::TracesOnly, _) => {
            format!("The {side} keeps to the orders that the closed loop allows, and does not deadlock ({method}).")
        }
        (_, Some(witness)) if witness.kind == ViolationKind::UnexpectedEvent => format!(
            "But the {side} can run its events in an order that the closed loop forbids, ending in {} ({method}).",
            quoted(&witness.event)
        ),
        (_, Some(witness)) => format!("But seen from the {side}, {} ({method}).", harm(witness)),
        (_, None) => {
            let command = shell::options(&["check", "--method", &args::word(method), "--require", "traces"]);
            format!("Whether the {side} keeps to the allowed orders is open: {command}.")
        }
    }
}

pub fn requirement(result: &RequirementResult) -> String {
    match (&result.witness, result.holds) {
        (Some(witness), _) => {
            let (own, other) = if witness.in_closed_loop { ("can", "cannot") } else { ("cannot", "can") };
            format!(
                "The closed loop fails the requirement: it {own} do {} where the requirement {other}.",
                quoted(&witness.event)
            )
        }
        (None, Some(_)) => "The closed loop meets the requirement.".to_owned(),
        (None, None) => {
            let limit = result.limit.map_or("a limit".to_owned(), |limit| limit.to_string());
            format!("The requirement is undecided: the comparison was stopped by {limit}.")
        }
    }
}
