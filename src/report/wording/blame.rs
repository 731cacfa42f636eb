//! Many broken requirements, grouped by the message that is to blame.

use indexmap::IndexMap;

use super::grammar::{count, some_of};
use crate::model::{Action, Side};
use crate::questions::findings::{Cause, SafetyFault, Verification};
use crate::report::text::quoted;

/// From so many broken requirements on, a report groups them.
const MANY_BROKEN: usize = 7;
const GROUPS_LISTED: usize = 12;
const NAMES_LISTED: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Blame<'a> {
    Lockstep(&'a str),
    /// A response that comes while a command is on its way.
    Races(&'a str),
    Overtakes(&'a str),
}

fn blame(fault: &SafetyFault) -> Blame<'_> {
    let (event, eventful) = (fault.event.as_deref().unwrap_or_default(), &fault.run.steps[fault.run.uneventful..]);
    let command = eventful.iter().rfind(|step| (step.side, step.action) == (Side::Plant, Action::Receive));
    let passed = command.and_then(|command| command.sent_at).map_or(&[][..], |sent| &fault.run.steps[sent..]);
    let response =
        passed.iter().take_while(|step| step.action == Action::Send).filter(|step| step.side == Side::Plant).last();
    let is_behind = |command: &&_| {
        let sent = eventful.iter().filter(|step| (step.side, step.action) == (Side::Supervisor, Action::Send));
        sent.map(|step| &step.event).find(|event| fault.waiting.contains(event)).is_some_and(|first| first != *command)
    };
    match (fault.cause, command.map(|step| &step.event).filter(is_behind), response) {
        (Some(Cause::Lockstep), ..) => Blame::Lockstep(event),
        (Some(Cause::Overtaking) | None, Some(command), _) => Blame::Overtakes(command),
        (_, _, Some(response)) => Blame::Races(&response.event),
        _ => {
            let first = eventful.iter().find(|step| (step.side, step.action) == (Side::Plant, Action::Send));
            first.map_or(Blame::Overtakes(event), |response| Blame::Races(&response.event))
        }
    }
}

/// One sentence for each message, the one that breaks the most first. It is empty where few requirements are broken.
pub fn groups(found: &Verification) -> Vec<String> {
    let mut groups: IndexMap<Blame, Vec<&str>> = IndexMap::new();
    for fault in &found.faults {
        fault.requirement.iter().for_each(|name| groups.entry(blame(fault)).or_default().push(name));
    }
    if groups.values().map(Vec::len).sum::<usize>() < MANY_BROKEN {
        return Vec::new();
    }
    groups.sort_by_cached_key(|blame, names| (!matches!(blame, Blame::Lockstep(_)), std::cmp::Reverse(names.len())));
    let rest = groups.split_off(groups.len().min(GROUPS_LISTED));
    let sentence = |(blame, names): (&Blame, &Vec<&str>)| {
        let what = match blame {
            Blame::Lockstep("") => "The first state".to_owned(),
            Blame::Lockstep(event) => format!("{}, even in lockstep,", quoted(event)),
            Blame::Races(response) => format!("{}, while a command is on its way,", quoted(response)),
            Blame::Overtakes(command) => format!("{}, by overtaking another command,", quoted(command)),
        };
        format!("{what} breaks {}.", some_of(names.iter().copied(), NAMES_LISTED))
    };
    let mut sentences: Vec<String> = groups.iter().map(sentence).collect();
    if !rest.is_empty() {
        let (messages, broken) = (count(rest.len(), "more message"), rest.values().map(Vec::len).sum::<usize>());
        sentences.push(format!(
            "{messages} break{} {}.",
            if rest.len() == 1 { "s" } else { "" },
            count(broken, "more requirement")
        ));
    }
    sentences
}
