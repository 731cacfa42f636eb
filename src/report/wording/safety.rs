//! The sentences of `verify`.

use super::grammar::{capital, count, joined, names, number, some_of};
use super::setting::{link, start_proviso};
use super::witness::position;
use crate::model::{Action, Buffer, Controller, Layout, Limit, LinkOptions, Place, RequirementKind, Side, args};
use crate::questions::Engine;
use crate::questions::findings::{
    Cause, Proof, RequirementStatus, Run, SafeLink, Safety, SafetyFault, SafetySearch, SearchedLoop, SlowResponse,
    Verification,
};
use crate::report::text::{bare, quoted, short_place};
use crate::semantics::FaultKind;

const LISTED: usize = 4;
const EVENTS_LISTED: usize = 8;

pub fn verdict(verdict: Safety) -> &'static str {
    match verdict {
        Safety::Safe => "safe",
        Safety::Unsafe => "unsafe",
        Safety::Undecided => "undecided",
    }
}

/// A requirement with its place, unless that is its name.
pub fn requirement(name: &str, place: &Place) -> String {
    if name == format!("{}:{}", place.file_name(), place.line) {
        format!("the requirement at {}", bare(name))
    } else {
        format!("{} ({})", quoted(name), short_place(place))
    }
}

/// What can happen, as a clause.
pub fn harms(broken: &[(&str, &Place)], kinds: &[FaultKind]) -> String {
    let mut listed: Vec<String> = broken.iter().take(LISTED).map(|(name, place)| requirement(name, place)).collect();
    listed.extend((broken.len() > LISTED).then(|| count(broken.len() - LISTED, "more requirement")));
    let clause = |kind: &FaultKind| match kind {
        FaultKind::Broken => format!("the plant can break {}", joined(listed.clone())),
        FaultKind::Stale => "a command can arrive when the plant cannot take it".to_owned(),
        FaultKind::Blocking => "the loop can lose every way to a marked state".to_owned(),
        FaultKind::Dying => "part of the plant can stop for good".to_owned(),
    };
    kinds.iter().map(clause).collect::<Vec<_>>().join("; ")
}

fn lost_goal(goal: &Place) -> String {
    format!("the loop can lose every way to the state that must stay reachable ({})", short_place(goal))
}

pub fn over(options: &LinkOptions) -> String {
    link(options.buffer, options.channels, options.shared.len(), options.half_duplex)
}

/// The verdict's sentence, without its first word.
pub fn gist(found: &Verification) -> String {
    let slow = match found.slow.len() {
        0 => String::new(),
        _ => format!(", with {} slow", names(&found.slow, LISTED)),
    };
    let link = format!("over {}{slow}", over(&found.options.link));
    let allowed = match found.options.allow.len() {
        0 => String::new(),
        _ => format!(" Not checked, as allowed: {}.", names(&found.options.allow, EVENTS_LISTED)),
    };
    let allows = |kind: FaultKind| found.options.allow.contains(&args::word(kind));
    let has_live_events = found.closed_loop.as_ref().is_some_and(|size| size.live_events > Some(0));
    let running = if !has_live_events || allows(FaultKind::Blocking) || allows(FaultKind::Dying) {
        ""
    } else {
        " and keeps running"
    };
    match (found.verdict, found.requirements.len()) {
        (Safety::Safe, 0) => format!("{link}, there is no fault, and no requirement to keep.{allowed}"),
        (Safety::Safe, 1) => format!("{link}, the plant keeps its requirement{running}.{allowed}"),
        (Safety::Safe, all) => format!("{link}, the plant keeps its {} requirements{running}.{allowed}", number(all)),
        (Safety::Unsafe, _) => {
            let broken = found.requirements.iter().filter(|it| it.status == RequirementStatus::Broken);
            let mut kinds: Vec<FaultKind> = found.faults.iter().map(|fault| fault.kind).collect();
            kinds.dedup();
            let goal = found.faults.iter().find_map(|fault| fault.goal.as_ref());
            kinds.retain(|&kind| kind != FaultKind::Blocking || goal.is_none());
            let broken: Vec<_> = broken.map(|it| (it.name.as_str(), &it.place)).collect();
            let mut clauses = Vec::from_iter((!kinds.is_empty()).then(|| harms(&broken, &kinds)));
            clauses.extend(goal.map(lost_goal));
            format!("{link}, {}.", clauses.join("; "))
        }
        (Safety::Undecided, _) => format!("{link}, no fault was found, but not all were ruled out."),
    }
}

pub fn summary(found: &Verification) -> String {
    format!("{}: {}", capital(verdict(found.verdict)), gist(found))
}

/// Why the list is complete, or how far the analysis got.
pub fn reasons(found: &Verification) -> Vec<String> {
    let lead =
        if found.verdict == Safety::Safe { "This holds for buffers of any size" } else { "There is no other fault" };
    let mut reasons = vec![match found.proof {
        _ if !found.complete => {
            let kinds = joined(found.open.iter().map(|&kind| args::word(kind)).collect());
            let lead =
                if found.verdict == Safety::Unsafe { "There may be more faults of these kinds" } else { "Still open" };
            format!("{lead}: {kinds}. {}", obstacle(found)).trim_end().to_owned()
        }
        Some(Proof::Conditions) => {
            format!("{lead}: messages that pass each other commute, so the link adds nothing to lockstep.")
        }
        Some(Proof::PromptLoop) => {
            format!("{lead}: the supervisor can always take a response at once, and every state was explored.")
        }
        Some(Proof::BufferedLoop) => format!("{lead}: every state was explored, and no buffer ever fills."),
        Some(Proof::CounterAbstraction) => {
            format!("{lead}: long backlogs were summed up, so that the states explored stand for buffers of any size.")
        }
        Some(Proof::Parts) => format!("{lead}: the loop has independent parts, and each is safe on its own."),
        None => format!("{lead}."),
    }];
    reasons.extend(start_proviso(&found.model).filter(|_| found.verdict != Safety::Unsafe));
    if found.requirements.iter().any(|it| it.kind == RequirementKind::Supervisor) {
        reasons.push("The model states no requirement, so the plant is held to what its supervisor allows.".to_owned());
    }
    reasons.extend(disabled_response(found).map(|event| {
        format!("The supervisor is uncontrollable: it disables the response {}. Are the roles swapped?", quoted(event))
    }));
    reasons.extend(found.stopped.map(|stop| format!("The analysis was {stop}.")));
    reasons
}

/// A response with which the plant leaves, in lockstep, what a tracking supervisor allows.
fn disabled_response(found: &Verification) -> Option<&str> {
    let origin = &found.model.origin;
    let is_supervisor =
        |name: &String| found.requirements.iter().any(|it| it.kind == RequirementKind::Supervisor && it.name == *name);
    let is_disabled = |fault: &&SafetyFault| {
        fault.cause == Some(Cause::Lockstep)
            && fault.run.steps.last().is_some_and(|step| step.action == Action::Send)
            && fault.requirement.as_ref().is_some_and(is_supervisor)
    };
    let is_own = origin.controller == Controller::Tracking && origin.deploy.is_none();
    found.faults.iter().filter(|_| is_own).find(is_disabled)?.event.as_deref()
}

fn obstacle(found: &Verification) -> String {
    let last =
        found.searches.iter().rfind(|search| matches!(search.searched, SearchedLoop::Prompt | SearchedLoop::Buffered));
    match (last, last.and_then(|search| search.limit)) {
        _ if found.stopped.is_some() => String::new(),
        _ if found.closed_loop.is_none() => "The closed loop is too large to explore within the limits.".to_owned(),
        (None, _) if found.engine == Engine::Symbolic => {
            "The symbolic engine searches only runs with one race or one overtaking.".to_owned()
        }
        (Some(search), Some(limit @ (Limit::States | Limit::Memory))) => {
            format!(
                "The search at bound {} was stopped by {limit}; a higher {} searches further.",
                search.bound,
                limit.option().unwrap_or_default()
            )
        }
        (Some(search), None) if search.held_back => {
            format!(
                "Buffers can hold more than the {} explored; a higher --max-bound searches further.",
                count(search.bound, "message")
            )
        }
        _ => String::new(),
    }
}

pub fn title(fault: &SafetyFault) -> String {
    let event = quoted(fault.event.as_deref().unwrap_or_default());
    match (fault.kind, &fault.requirement, &fault.place) {
        (FaultKind::Broken, Some(name), Some(place)) if fault.event.is_some() => {
            format!("{event} breaks {}", requirement(name, place))
        }
        (FaultKind::Broken, Some(name), Some(place)) => format!("The first state breaks {}", requirement(name, place)),
        (FaultKind::Broken, ..) => "A requirement is broken".to_owned(),
        (FaultKind::Stale, ..) => format!("Stale command: {event} can arrive when the plant cannot take it"),
        (FaultKind::Blocking, ..) if let Some(goal) = &fault.goal => {
            format!("Blocking: {}", lost_goal(goal))
        }
        (FaultKind::Blocking, ..) => "Blocking: the loop can lose every way to a marked state".to_owned(),
        (FaultKind::Dying, ..) => format!("Dying: the plant can lose {} for good", names(&fault.lost, LISTED)),
    }
}

/// What is wrong at the end of the run.
pub fn story(fault: &SafetyFault) -> String {
    let event = quoted(fault.event.as_deref().unwrap_or_default());
    let with = match &fault.positions[..] {
        [] => String::new(),
        some => format!(", with {}", joined(some.iter().map(position).collect())),
    };
    let waiting = match fault.waiting.len() {
        0 => String::new(),
        _ => format!(" Still on the way: {}.", names(&fault.waiting, EVENTS_LISTED)),
    };
    let ends = if fault.stuck {
        format!("Neither side can move{with}.")
    } else {
        format!("The run ends{}.", with.replacen(',', "", 1))
    };
    let ends = if fault.stuck || !with.is_empty() { ends + " " } else { String::new() };
    match (fault.kind, fault.run.steps.last()) {
        (FaultKind::Broken, None) => "The requirement forbids the state in which the plant starts.".to_owned(),
        (FaultKind::Broken, Some(last)) => {
            let verb = if last.action == Action::Send { "sends" } else { "receives" };
            let state = fault
                .requirement_state
                .as_ref()
                .map_or(String::new(), |state| format!(" in its state {}", quoted(state)));
            let before = with.replacen(", with ", "With ", 1);
            let opening = if before.is_empty() { "The".to_owned() } else { before + ", the" };
            format!("{opening} plant {verb} {event}, which the requirement forbids{state}.{waiting}")
        }
        (FaultKind::Stale, _) => format!(
            "{event} has arrived, but the plant cannot take it{with}. A real device may hold such a command, drop it, or trip."
        ),
        (FaultKind::Blocking, _) if fault.goal.is_some() => {
            format!("{ends}From here the state that must stay reachable is never reached.{waiting}")
        }
        (FaultKind::Blocking, _) => format!(
            "{ends}From here the plant and the requirements are never all marked with nothing on its way.{waiting}"
        ),
        (FaultKind::Dying, _) => format!(
            "{ends}The plant never again performs {}, as it always can in the closed loop.{waiting}",
            names(&fault.lost, EVENTS_LISTED)
        ),
    }
}

pub fn cause(fault: &SafetyFault) -> &'static str {
    match fault.cause {
        Some(Cause::Lockstep) => "Cause: lockstep. The fault is there even with one message at a time.",
        Some(Cause::Crossing) if has_crossing(&fault.run) => {
            "Cause: crossing. A command and a response pass each other, which even ordered connections allow."
        }
        Some(Cause::Crossing) => {
            "Cause: crossing. It takes more than one message on its way, and ordered connections do not prevent it."
        }
        Some(Cause::Overtaking) => "Cause: overtaking. One ordered connection each way does not have this fault.",
        None if has_overtaking(&fault.run) || is_about_to_overtake(fault) => {
            "Cause: in this run, overtaking. Whether one ordered connection each way has this fault too is undecided."
        }
        None => {
            "Cause: undecided. Nothing overtakes in this run, but the limits left open which simpler links have the fault."
        }
    }
}

/// Whether a stale command was sent after another that is still on its way.
fn is_about_to_overtake(fault: &SafetyFault) -> bool {
    let steps = &fault.run.steps;
    let is_waiting = |&at: &usize| steps.iter().all(|step| step.sent_at != Some(at));
    let mut sent =
        (0..steps.len()).filter(|&at| (steps[at].side, steps[at].action) == (Side::Supervisor, Action::Send));
    fault.kind == FaultKind::Stale
        && sent.find(is_waiting).is_some_and(|oldest| Some(&steps[oldest].event) != fault.event.as_ref())
}

/// Whether a command and a response are ever on their way together.
fn has_crossing(run: &Run) -> bool {
    let mut under_way = [0isize; 2];
    for step in &run.steps {
        match step.action {
            Action::Send if under_way[step.side.other() as usize] > 0 => return true,
            Action::Send => under_way[step.side as usize] += 1,
            Action::Receive => under_way[step.side.other() as usize] -= 1,
        }
    }
    false
}

/// Whether a message is received before one that was sent earlier in its direction.
fn has_overtaking(run: &Run) -> bool {
    Side::BOTH.into_iter().any(|side| {
        let own = |action: Action, side: Side| {
            run.steps.iter().filter(move |step| (step.action, step.side) == (action, side))
        };
        own(Action::Send, side)
            .zip(own(Action::Receive, side.other()))
            .any(|(sent, received)| sent.event != received.event)
    })
}

/// Such as "Safe over one ordered connection each way, provided that …".
pub fn remedy(remedy: &SafeLink) -> String {
    let queue = |events: &Vec<String>| match &events[..] {
        [one, other] => format!("{} and {}", quoted(one), quoted(other)),
        _ => names(events, EVENTS_LISTED),
    };
    let mut queues: Vec<String> = remedy.queues.iter().take(LISTED).map(queue).collect();
    queues.extend((remedy.queues.len() > LISTED).then(|| count(remedy.queues.len() - LISTED, "more group")));
    let link = match (remedy.link.channels, queues.len()) {
        _ if remedy.link.buffer == Buffer::Bag => "over bags, which keep no order".to_owned(),
        (Layout::Direction, _) if remedy.link.shared.is_empty() => "over one ordered connection each way".to_owned(),
        (_, 0) => "with a queue for each event".to_owned(),
        (_, 1) => format!("with one ordered connection for {}", queues[0]),
        _ => format!("with an ordered connection for each of these groups: {}", queues.join("; ")),
    };
    let mut provisos: Vec<String> = remedy.slow.iter().map(slow).collect();
    if remedy.slow.len() > EVENTS_LISTED {
        let (all, some) = (count(remedy.slow.len(), "response"), remedy.slow.iter().map(|slow| slow.response.as_str()));
        provisos = vec![format!("none of {all} comes while another message is travelling: {}", some_of(some, LISTED))];
    }
    provisos.extend(remedy.holds_commands.then(|| "each device holds a command until it can take it".to_owned()));
    provisos.extend(remedy.enforce_specs.then(|| "the controller runs the specifications too".to_owned()));
    let provided =
        if provisos.is_empty() { String::new() } else { format!(", provided that {}", provisos.join(", and that ")) };
    let cost = match remedy.lost.len() {
        0 => String::new(),
        _ => format!(" But the plant can then lose {} for good.", names(&remedy.lost, LISTED)),
    };
    format!("Safe {link}{provided}.{cost}")
}

fn slow(slow: &SlowResponse) -> String {
    let others = match slow.races.len() {
        0 => "another message".to_owned(),
        _ => some_of(slow.races.iter().map(String::as_str), LISTED),
    };
    // The proof needs it for every message; the races are where it matters most.
    let rest = if slow.races.is_empty() { "" } else { " or another message" };
    format!("{} never comes while {others}{rest} is travelling", quoted(&slow.response))
}

pub fn no_remedy(found: &Verification) -> Option<&'static str> {
    let is_lockstep = found.faults.iter().any(|fault| fault.cause == Some(Cause::Lockstep));
    match found.verdict {
        _ if !found.remedies.is_empty() || !found.options.remedies || found.stopped.is_some() => None,
        Safety::Safe => None,
        Safety::Unsafe if is_lockstep => {
            Some("No link or timing that was tried makes it safe. Start with the fault that is there in lockstep.")
        }
        Safety::Unsafe | Safety::Undecided => Some("No link or timing that was tried was shown to be safe."),
    }
}

pub fn search(search: &SafetySearch) -> String {
    let what = match search.searched {
        SearchedLoop::Lockstep => "one message at a time".to_owned(),
        SearchedLoop::Directed => "from the failed conditions".to_owned(),
        SearchedLoop::Prompt => format!("responses taken at once, bound {}", search.bound),
        SearchedLoop::Buffered => format!("bound {}", search.bound),
        SearchedLoop::Abstract => format!("counts cut off at \"{} or more\"", search.bound),
    };
    let end = match (search.limit, search.held_back) {
        (Some(limit), _) => format!("stopped by {limit}"),
        (None, true) if search.searched == SearchedLoop::Abstract => "not everything was settled".to_owned(),
        (None, true) => "not every step was followed".to_owned(),
        (None, false) => "complete".to_owned(),
    };
    format!("{what}, {}: {end}", count(search.states, "state"))
}

/// What holds where there is no fault of this kind.
pub fn absence(kind: FaultKind) -> &'static str {
    match kind {
        FaultKind::Broken => "No requirement is broken",
        FaultKind::Stale => "Every command arrives when the plant can take it",
        FaultKind::Blocking => "A marked state can always be reached",
        FaultKind::Dying => "No part of the plant stops for good",
    }
}

pub fn try_repair(command: &str) -> String {
    format!("To look for a supervisor that is safe over this link, run: {command}")
}
