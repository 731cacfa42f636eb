//! The sentences of `advise`.

use super::conditions::{self, Explanation, Setting};
use super::grammar::names;
use super::verdict;
use super::verdict::property;
use crate::model::Buffer;
use crate::questions::findings::{Advice, Change, LinkKind, Recommendation, Safety, SafetyNote, Stalling};
use crate::report::Context;
use crate::report::document::Tone;
use crate::report::text::quoted;
use crate::semantics::FaultKind;

const QUEUES_LISTED: usize = 4;
const EVENTS_LISTED: usize = 8;

pub fn link(kind: LinkKind) -> &'static str {
    match kind {
        LinkKind::AsGiven => "as given",
        LinkKind::SharedQueues => "shared queues",
        LinkKind::SplitChannels => "split channels",
        LinkKind::OneQueueEachWay => "one queue each way",
        LinkKind::HalfDuplex => "half duplex",
    }
}

fn subject(kind: LinkKind) -> String {
    if kind == LinkKind::AsGiven { "The link as given".to_owned() } else { format!("A link with {}", link(kind)) }
}

/// The links to describe in full, each under its title. One that is unsafe is not called recommended.
pub fn described(advice: &Advice) -> Vec<(&'static str, &Recommendation)> {
    let passing = if tone(advice) == Tone::Caution { "Passes the check, but is unsafe" } else { "Recommended" };
    let recommended = advice.recommended.iter().map(|found| (passing, found));
    recommended.chain(advice.fallback.iter().map(|found| ("The most that a link gives", found))).collect()
}

/// The advice in one plain sentence.
pub fn summary(advice: &Advice) -> String {
    let asked = property(advice.method, advice.require);
    let none = if advice.all_refuted {
        format!("No link gives this: {asked}")
    } else {
        format!("No link was shown to give this: {asked}")
    };
    if let Some(Stalling { link: kind, event, .. }) = &advice.stalling {
        let over = subject(*kind);
        let others = if advice.all_refuted { "No link avoids that" } else { "No link was shown to avoid that" };
        return format!(
            "{over} keeps the traces under {}, but part of the plant can stall: {} may never come. {others}.",
            advice.method,
            quoted(event)
        );
    }
    match (&advice.recommended, &advice.fallback, advice.stopped) {
        (Some(found), ..) if safety_of(advice, found).verdict == Safety::Unsafe => {
            format!("{} is unsafe, though it passes the check: {asked}.", subject(found.link))
        }
        (Some(found), ..) if found.link == LinkKind::AsGiven => format!("The link works as given: {asked}."),
        (Some(found), ..) => format!("Use {}: {asked}.", link(found.link)),
        (None, _, Some(stop)) if !advice.all_refuted => format!("{none}. The search was {stop}."),
        (None, Some(found), _) => {
            format!("{none}. The most that one gives: {}.", property(found.method, found.require))
        }
        (None, None, _) if advice.all_refuted => format!("{none}. The model has to change."),
        (None, None, _) => format!("{none}. Some are undecided: try a higher --max-states or --max-bound."),
    }
}

/// What the link demands of the installation.
pub fn demands(found: &Recommendation) -> String {
    let is_queue = found.options.buffer == Buffer::Queue;
    let queues: Vec<_> = found.buffers.iter().filter(|buffer| is_queue && buffer.events.len() > 1).collect();
    let listed: Vec<_> = queues.iter().take(QUEUES_LISTED).map(|queue| names(&queue.events, EVENTS_LISTED)).collect();
    let more = if queues.len() > QUEUES_LISTED { "; and likewise on the other shared queues" } else { "" };
    let order = match found.link {
        LinkKind::OneQueueEachWay | LinkKind::HalfDuplex => {
            "All commands must arrive in the order sent, and so must all responses, as over one connection each way. \
             A message that cannot be taken yet holds up those behind it."
                .to_owned()
        }
        LinkKind::AsGiven | LinkKind::SharedQueues | LinkKind::SplitChannels if queues.is_empty() => {
            "Messages may overtake each other.".to_owned()
        }
        LinkKind::AsGiven | LinkKind::SharedQueues | LinkKind::SplitChannels => format!(
            "These must arrive in the order sent, as over one connection: {}{more}. Other messages may overtake each other.",
            listed.join("; and ")
        ),
    };
    let duplex = if found.options.half_duplex {
        " The plant must be able to hold a response back while a command is on its way, and the supervisor a command \
         while a response is. A sensor that fires at will cannot, unless it is polled."
    } else {
        ""
    };
    let copy =
        if found.tracking { " The controller must run a copy of the plant model beside the supervisor." } else { "" };
    let may_go_stale = found.safety.faults.contains(&FaultKind::Stale) || found.safety.open.contains(&FaultKind::Stale);
    let holding =
        if may_go_stale { " A device must hold a command that it cannot take yet, and take it later." } else { "" };
    format!("No message may be lost or repeated. {order}{duplex}{copy}{holding}")
}

pub fn change(advice: &Advice, change: &Change) -> Explanation {
    let setting = Setting { buffer: advice.link.buffer, controller: advice.model.origin.controller };
    conditions::explain(change.condition, &change.witness, setting)
}

/// How the link as given stands under `verify`, as a headline.
pub fn as_given(advice: &Advice) -> (Tone, &'static str) {
    match advice.safety.as_ref().map(|note| note.verdict) {
        Some(Safety::Safe) => (Tone::Good, "The link is safe as given"),
        Some(Safety::Unsafe) => (Tone::Bad, "The link is unsafe as given"),
        Some(Safety::Undecided) | None => (Tone::Open, "Whether the link is safe as given is open"),
    }
}

/// The same, with what can happen.
pub fn safety_as_given(advice: &Advice) -> (Tone, String) {
    let (tone, headline) = as_given(advice);
    match advice.safety.as_ref().filter(|_| tone != Tone::Open) {
        Some(note) => (tone, format!("{headline}. {}", verdict::safety(note))),
        None => (tone, format!("{headline}.")),
    }
}

pub fn no_safe_link(context: &Context) -> String {
    format!("No link was shown to be safe. For the reason, run: {}", context.command("verify", &[]))
}

pub fn changes_title(advice: &Advice) -> &'static str {
    if advice.all_refuted { "What to change in the model" } else { "What stands in the way of a guarantee" }
}

/// A link that passes `check` gets no tick where it is unsafe.
pub fn tone(advice: &Advice) -> Tone {
    match &advice.recommended {
        Some(found) if safety_of(advice, found).verdict == Safety::Unsafe => Tone::Caution,
        Some(_) => Tone::Good,
        None if advice.stalling.is_some() => Tone::Caution,
        None if advice.all_refuted => Tone::Bad,
        None => Tone::Open,
    }
}

/// The link as given has had a longer look than the others.
pub fn safety_of<'a>(advice: &'a Advice, found: &'a Recommendation) -> &'a SafetyNote {
    advice.safety.as_ref().filter(|_| found.link == LinkKind::AsGiven).unwrap_or(&found.safety)
}

/// Where the link as given is unsafe.
pub fn try_repair(advice: &Advice, context: &Context) -> Option<String> {
    let is_unsafe = advice.safety.as_ref().is_some_and(|note| note.verdict == Safety::Unsafe);
    let command = context.command("repair", &advice.link.args());
    is_unsafe.then(|| format!("If the link must stay as it is, look for a supervisor that is safe over it: {command}"))
}
