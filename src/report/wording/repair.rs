//! The sentences of `repair`.

use super::grammar::{capital, count, joined, names, number, trace};
use super::safety;
use crate::model::{Action, Buffer, Count, Layout, args};
use crate::questions::Engine;
use crate::questions::findings::{
    Blame, Blocker, BlockerKind, Cause, Parting, PartingKind, Removal, RemovalReason, Repair, RepairOutcome,
    RepairRemedy, Safety, SafetyFault, Wait,
};
use crate::report::text::{quoted, short_place};
use crate::semantics::FaultKind;

const LISTED: usize = 8;
/// A longer chain loses its middle.
const LINKS_TOLD: usize = 4;

pub fn headline(outcome: RepairOutcome) -> &'static str {
    match outcome {
        RepairOutcome::NotNeeded => "No repair needed",
        RepairOutcome::Full => "Repaired",
        RepairOutcome::Partial => "Only a partial repair",
        RepairOutcome::Impossible => "No repair",
        RepairOutcome::Insufficient => "No repair with these options",
    }
}

/// The outcome's sentence, without its headline.
pub fn gist(found: &Repair) -> String {
    match found.outcome {
        RepairOutcome::NotNeeded => safety::gist(&found.before),
        RepairOutcome::Full => format!(
            "with the new supervisor, the plant keeps its requirements {}{}",
            match found.events_forbidden.len() {
                _ if is_idle(found) => "only by doing nothing: they rule out its first step.".to_owned(),
                0 => "and can still perform every event, for buffers of any size.".to_owned(),
                _ => format!(
                    "for buffers of any size. They rule out {}; it can still perform every other event.",
                    names(&found.events_forbidden, LISTED)
                ),
            },
            match found.options.allow.len() {
                0 => String::new(),
                _ => format!(" Not checked, as allowed: {}.", names(&found.options.allow, LISTED)),
            }
        ),
        RepairOutcome::Partial => {
            format!("the new supervisor keeps the requirements, but {}. It may do next to nothing.", losses(found))
        }
        RepairOutcome::Impossible => match why_no_proof(found) {
            None => "no supervisor that keeps to what yours allows is safe over buffers, whatever it remembers and whatever \
                     the plant acknowledges."
                .to_owned(),
            Some(why) => format!("this method finds none. {why}"),
        },
        RepairOutcome::Insufficient => format!(
            "with at most {} on the way and {}, {}",
            count(found.window, "command"),
            match found.acknowledged.len() {
                0 => "no acknowledgement".to_owned(),
                _ => format!("only {} acknowledged", names(&found.acknowledged, LISTED)),
            },
            match why_no_proof(found) {
                None => "no supervisor that keeps to what yours allows keeps both the requirements and the plant running."
                    .to_owned(),
                Some(why) => format!("this method finds none. {why}"),
            }
        ),
    }
}

/// Why another supervisor may do better than the ceiling.
fn why_no_proof(found: &Repair) -> Option<&'static str> {
    if !found.before.slow.is_empty() {
        Some("With slow responses that is no proof: another supervisor may avoid one by never resting.")
    } else if found.options.allow.contains(&args::word(FaultKind::Stale)) {
        Some("With stale commands allowed that is no proof: it never relies on a device to hold a command.")
    } else {
        None
    }
}

/// Whether the plant takes no step at all under the new supervisor.
fn is_idle(found: &Repair) -> bool {
    found.transitions.as_ref().is_some_and(|sizes| sizes.kept == Count::default())
}

pub fn summary(found: &Repair) -> String {
    format!("{}: {}", headline(found.outcome), gist(found))
}

fn losses(found: &Repair) -> String {
    let is_gone = |event: &&String| found.events_lost.contains(event) || found.events_forbidden.contains(event);
    let fading: Vec<String> = found.given_up.iter().filter(|it| !is_gone(it)).cloned().collect();
    let gone = [&found.events_lost[..], &found.events_forbidden].concat();
    let never = (!gone.is_empty()).then(|| format!("never performs {}", names(&gone, LISTED)));
    let fades = (!fading.is_empty()).then(|| format!("can lose {} for good", names(&fading, LISTED)));
    format!("the plant {}", joined(never.into_iter().chain(fades).collect()))
}

/// How the model stood, where that is not the whole answer.
pub fn before(found: &Repair) -> Option<String> {
    match found.before.verdict {
        Safety::Safe => None,
        Safety::Unsafe => Some(format!("As it is, {}", safety::gist(&found.before))),
        Safety::Undecided => {
            Some("Whether the loop is safe as it is remains undecided, so it may need no repair.".into())
        }
    }
}

pub fn ill_posed(blame: &Blame) -> String {
    format!("First make the supervisor accept every response. {}", chain(blame))
}

/// What the link and the plant must give.
pub fn needs(found: &Repair) -> Vec<String> {
    let is_one_each_way = found.link.channels == Layout::Direction && found.link.shared.is_empty();
    let from_plant = if found.acknowledged.is_empty() { "all responses" } else { "all responses and acknowledgements" };
    let mut needs = vec![match found.link == found.options.link {
        true if found.acknowledged.is_empty() || is_one_each_way || found.link.buffer == Buffer::Bag => {
            format!("The link can stay as it is: {}.", safety::over(&found.link))
        }
        true => format!(
            "The link can stay as it is, with channels for the acknowledgements: {}.",
            safety::over(&found.link)
        ),
        false => format!("One ordered connection must carry {from_plant}. The commands can keep their channels."),
    }];
    needs.push(match (&found.acknowledged[..], &found.acknowledgements[..]) {
        ([], _) => "The plant need acknowledge no command.".to_owned(),
        ([command], [response]) => {
            format!("The plant must send {} in the step in which it takes {}.", quoted(response), quoted(command))
        }
        (commands, responses) => format!(
            "The plant must acknowledge {}: {}. In the step in which it takes {}, it sends {}, and so for each.",
            count(commands.len(), "command"),
            names(commands, 3 * LISTED),
            quoted(&commands[0]),
            quoted(&responses[0])
        ),
    });
    needs.extend(found.may_be_spared.then(|| "Fewer acknowledgements may do: a limit ended the search.".to_owned()));
    if !found.before.slow.is_empty() {
        needs.push(format!(
            "As declared, these never come while another message is travelling: {}.",
            names(&found.before.slow, LISTED)
        ));
    }
    needs
}

pub fn wait(wait: &Wait) -> String {
    let commands = names(&wait.commands, LISTED);
    match (&wait.after, &wait.awaited) {
        (Some(after), Some(awaited)) => {
            format!("After {}, wait for {} before {commands}.", quoted(after), quoted(awaited))
        }
        (None, Some(awaited)) => format!("At the start, wait for {} before {commands}.", quoted(awaited)),
        (_, None) => format!("{}, do not send {commands}.", capital(&after(&wait.trace))),
    }
}

/// What changed, for a repair that is written as guards.
pub fn guards(stricter: &[String]) -> Vec<String> {
    let mut changes = vec![
        "After each command, wait for its acknowledgement before any other command.".to_owned(),
        "Follow the plant's state by its responses and acknowledgements, from the state in which it starts.".to_owned(),
    ];
    changes.extend(
        (!stricter.is_empty()).then(|| format!("Send these in fewer states than before: {}.", names(stricter, LISTED))),
    );
    changes
}

pub fn window(found: &Repair) -> String {
    let each = if found.engine == Engine::Modular { " in each independent part" } else { "" };
    let why = match found.engine {
        _ if found.window == found.options.window => "",
        Engine::Symbolic => " That is the window of every repair as guards.",
        _ => " A larger window did not fit the limits.",
    };
    let verb = if found.window == 1 { "is on its" } else { "are on their" };
    format!("At most {} {verb} way{each}.{why}", count(found.window, "command"))
}

pub fn costs(found: &Repair) -> Vec<String> {
    let Some(sizes) = &found.transitions else { return Vec::new() };
    let all = count(&sizes.closed_loop, "transition");
    let breaks_in_lockstep =
        |fault: &SafetyFault| fault.kind == FaultKind::Broken && fault.cause == Some(Cause::Lockstep);
    let is_narrowed = !found.events_forbidden.is_empty() || found.before.faults.iter().any(breaks_in_lockstep);
    let lockstep = if is_narrowed { "in lockstep within the requirements" } else { "in lockstep" };
    let mut costs = vec![match sizes.kept == sizes.closed_loop {
        true => format!("The plant can still take all that it can {lockstep}: {all}."),
        false => format!("The plant can still take {} of the {all} that it can {lockstep}.", number(&sizes.kept)),
    }];
    if sizes.ceiling < sizes.closed_loop {
        let who = if why_no_proof(found).is_none() { "No repair" } else { "No repair by this method" };
        let goals = if found.given_up.is_empty() { "" } else { " with the same goals" };
        costs[0] += &format!(" {who}{goals} keeps more than {}.", number(&sizes.ceiling));
    }
    costs.push(match found.outcome {
        RepairOutcome::Partial => format!("{}.", capital(&losses(found))),
        _ if found.events_forbidden.is_empty() => "No event is lost.".to_owned(),
        _ => format!(
            "The plant no longer performs {}, which the requirements rule out.",
            names(&found.events_forbidden, LISTED)
        ),
    });
    costs
}

pub fn remedy(remedy: &RepairRemedy, found: &Repair) -> String {
    let acknowledged = match remedy.acknowledged.len() {
        0 => String::new(),
        _ => format!("the plant acknowledges {}", names(&remedy.acknowledged, LISTED)),
    };
    if remedy.slow != found.before.slow {
        let also = if acknowledged.is_empty() { String::new() } else { format!("{acknowledged}, and ") };
        let slow = names(&remedy.slow, LISTED);
        return format!(
            "Timing: the repair is full if {also}these never come while another message is travelling: {slow}."
        );
    }
    let gain = if found.outcome == RepairOutcome::Full { "" } else { "the repair is full, and " };
    format!("If {acknowledged}, {gain}it can take {}.", count(&remedy.transitions, "transition"))
}

fn after(events: &[String]) -> String {
    if events.is_empty() { "at the start".to_owned() } else { format!("after {}", trace(events)) }
}

fn named(blocker: &Blocker) -> String {
    match (blocker.kind, blocker.name.as_ref().zip(blocker.place.as_ref())) {
        (BlockerKind::Requirement, Some((name, place))) => safety::requirement(name, place),
        (BlockerKind::Requirement, None) => "a requirement".to_owned(),
        (BlockerKind::Plant, Some((name, place))) => format!("the plant's {} ({})", quoted(name), short_place(place)),
        (BlockerKind::Plant, None) => "the plant".to_owned(),
        (BlockerKind::Supervisor, Some((name, place))) => {
            format!("the supervisor's {} ({})", quoted(name), short_place(place))
        }
        (BlockerKind::Supervisor, None) => "the supervisor".to_owned(),
    }
}

fn removal(removal: &Removal, obstacle: Option<&Blocker>, is_last: bool) -> String {
    let when = capital(&after(&removal.trace));
    let refusal = |event: &str, verbs: [&str; 3]| match obstacle.filter(|_| is_last) {
        Some(blocker) => format!("{} {} {}", named(blocker), verbs[blocker.kind as usize], quoted(event)),
        None => String::new(),
    };
    match &removal.reason {
        RemovalReason::Start => {
            format!("{} forbids the state in which the plant starts.", capital(&obstacle.map_or(String::new(), named)))
        }
        RemovalReason::Responses { responses } if is_last => {
            let last = responses.last().map_or("", String::as_str);
            let refusal = refusal(last, ["has no defined step for", "does not accept", "forbids"]);
            format!("{when}, the plant can send {}, and {refusal} there.", trace(responses))
        }
        RemovalReason::Responses { responses } => {
            format!("{when}, the plant can send {} of its own accord.", trace(responses))
        }
        RemovalReason::Race { command, responses } => {
            let then = match is_last {
                true => format!("Then {}.", refusal(command, ["cannot take", "does not allow", "forbids"])),
                false => format!("Then {} leads to a state that must be avoided.", quoted(command)),
            };
            format!("{when}, the plant can send {} while {} is on its way. {then}", trace(responses), quoted(command))
        }
        RemovalReason::OutOfReach { event } => {
            let goal = event.as_deref().map_or("a marked state".to_owned(), quoted);
            match is_last {
                true => format!("{when}, there is no way to {goal}, even in lockstep."),
                false => format!("{when}, no safe way to {goal} is left."),
            }
        }
    }
}

fn chain(blame: &Blame) -> String {
    let last = blame.chain.len().saturating_sub(1);
    let told = blame.chain.iter().enumerate().map(|(at, it)| removal(it, blame.obstacle.as_ref(), at == last));
    let mut sentences: Vec<String> = told.collect();
    if sentences.len() > LINKS_TOLD {
        let left_out = sentences.drain(1..sentences.len() - 2).count();
        sentences.insert(1, format!("({} more causes follow.)", number(left_out)));
    }
    sentences.join(" ")
}

pub fn blame(blame: &Blame) -> String {
    match blame.events.len() {
        0 => chain(blame),
        _ => format!("{} That costs {}.", chain(blame), names(&blame.events, LISTED)),
    }
}

/// The changes to the model that would end the first race, or the first forbidden response.
pub fn ways_out(found: &Repair) -> Vec<String> {
    let reasons = || found.blames.iter().flat_map(|blame| blame.chain.iter().rev().map(move |it| (blame, &it.reason)));
    let race = reasons().find(|it| matches!(it.1, RemovalReason::Race { .. }));
    let Some((blame, reason)) = race.or_else(|| reasons().next()) else { return Vec::new() };
    let mut ways = Vec::new();
    match reason {
        RemovalReason::Race { command, responses } => ways.push(format!(
            "An interlock: let the plant itself take {} at any time, and ignore or hold it after {}.",
            quoted(command),
            trace(responses)
        )),
        RemovalReason::Responses { responses } if found.ill_posed.is_none() => {
            ways.push(format!("An interlock: keep the plant itself from sending {} there.", trace(responses)));
        }
        RemovalReason::OutOfReach { .. } => ways.push("Start with the fault that is there in lockstep.".to_owned()),
        RemovalReason::Responses { .. } | RemovalReason::Start => {}
    }
    let ruled_out = blame.chain.last().and_then(|last| match &last.reason {
        RemovalReason::Race { command, .. } => Some(quoted(command)),
        RemovalReason::Responses { responses } => responses.last().map(|response| quoted(response)),
        RemovalReason::Start => Some("the first state".to_owned()),
        RemovalReason::OutOfReach { .. } => None,
    });
    if let Some((blocker, event)) = blame.obstacle.as_ref().zip(ruled_out) {
        ways.push(match blocker.kind {
            BlockerKind::Plant => {
                format!("A weaker demand: where a late {event} does no harm, let {} accept it.", named(blocker))
            }
            BlockerKind::Supervisor => {
                format!("A more lenient supervisor: let {} allow {event} there.", named(blocker))
            }
            BlockerKind::Requirement => format!("A weaker requirement: let {} allow {event} there.", named(blocker)),
        });
    }
    ways
}

pub fn parting(parting: &Parting, found: &Repair) -> String {
    let steps = &found.before.faults[parting.fault].run.steps;
    let (step, event) = parting.step.map_or((0, String::new()), |step| (step + 1, quoted(&steps[step].event)));
    let at = if parting.at_the_latest { format!("At step {step}, if not before") } else { format!("At step {step}") };
    let is_send = parting.step.is_some_and(|step| steps[step].action == Action::Send);
    let holds = format!("{at}, the new supervisor does not {} {event}", if is_send { "send" } else { "take" });
    match (parting.kind, &parting.awaited) {
        (PartingKind::Waits, Some(awaited)) => format!("{holds}: it waits for {}.", quoted(awaited)),
        (PartingKind::Waits, None) => format!("{holds}."),
        (PartingKind::KeptInOrder, _) => {
            format!(
                "{at}, {event} would overtake an earlier message of the plant, which one ordered connection rules out."
            )
        }
        (PartingKind::GoesOn, _) if parting.at_the_latest => {
            "The guards of the new supervisor rule this fault out.".to_owned()
        }
        (PartingKind::GoesOn, _) if found.given_up.is_empty() => {
            "The new supervisor can follow this run, and is not stuck at its end.".to_owned()
        }
        (PartingKind::GoesOn, _) => "The new supervisor can follow this run too.".to_owned(),
    }
}

pub fn size(found: &Repair) -> Option<String> {
    let supervisor = found.supervisor.as_ref()?;
    let Some((states, transitions)) = supervisor.states.zip(supervisor.transitions) else {
        return Some(format!("guards for {}, over a copy of the model", count(found.acknowledged.len(), "command")));
    };
    let size = format!("{}, {}", count(states, "state"), count(transitions, "transition"));
    Some(match supervisor.parts.len() {
        0 => size,
        parts => format!("{} independent automata, with {size} in all", number(parts)),
    })
}
