//! Which links and slow responses `verify` accepts.

use crate::model::{Direction, EventId, InputError, LinkOptions, Model, args, event_list};
use crate::semantics::{FaultKind, Objective};

pub fn covers(link: &LinkOptions) -> bool {
    link.buffer.acts_as_queues() && !link.half_duplex
}

/// `command` is the one that was given.
pub fn refuse_other_links(command: &str, link: &LinkOptions) -> Result<(), InputError> {
    let refused = match (link.buffer.acts_as_queues(), link.half_duplex) {
        (false, _) => format!("--buffer {}", args::word(link.buffer)),
        (true, true) => "--half-duplex".to_owned(),
        (true, false) => return Ok(()),
    };
    Err(InputError::new(
        format!("{command} covers queues and bags in full duplex, and not {refused}"),
        "leave that option out, or ask `desync check`",
    ))
}

pub fn slow_responses(model: &Model, objective: &Objective, lists: &[String]) -> Result<Vec<EventId>, InputError> {
    let names: Vec<&str> = model.events.iter().map(|event| event.name.as_str()).collect();
    let mut slow = Vec::new();
    for list in lists {
        slow.extend(event_list::parse("--slow", list, &names)?);
    }
    for &event in &slow {
        if model.direction(event) == Direction::Command || objective.is_acknowledgement(event) {
            let what = if objective.is_acknowledgement(event) { "an acknowledgement" } else { "a command" };
            return Err(InputError::new(
                format!("--slow names `{}`, which is {what}", model.name(event)),
                "name only responses that the plant sends of its own accord",
            ));
        }
    }
    Ok(slow)
}

/// `blocking` covers the states that must stay reachable, so automata do only where it is allowed.
pub fn refuse_unseen_goal(model: &Model, allow: &[String]) -> Result<(), InputError> {
    let Some(place) = model.unseen_goal.clone().filter(|_| !allow.contains(&args::word(FaultKind::Blocking))) else {
        return Ok(());
    };
    let message = "only the symbolic engine sees whether a state stays within reach, as `@requirement:reachable` asks";
    let remedy = "leave out --engine and --deploy, or leave this unchecked with --allow blocking";
    Err(InputError::at(place, message, remedy))
}
