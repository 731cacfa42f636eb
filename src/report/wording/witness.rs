//! What is wrong at the end of a run.

use super::grammar::{joined, names};
use crate::engines::buffered::ViolationKind;
use crate::model::{Action, Buffer};
use crate::questions::findings::{HaltReason, InLockstep, Obstacle, Position, Violation};
use crate::report::text::{quoted, verbatim};

const EVENTS_LISTED: usize = 5;

/// The only component of a side is called by the side.
pub fn position(position: &Position) -> String {
    let Position { side, component, state, .. } = position;
    if position.only {
        format!("the {side} in {}", quoted(state))
    } else if state == component {
        format!("the {side}'s {} at its start", quoted(component))
    } else {
        format!("the {side}'s {} in {}", quoted(component), quoted(state))
    }
}

pub fn harm(violation: &Violation) -> String {
    let event = quoted(&violation.event);
    match (violation.kind, violation.run.steps.last()) {
        (ViolationKind::UnexpectedEvent, Some(last)) => {
            let verb = if last.action == Action::Send { "send" } else { "receive" };
            format!("the {} can {verb} {event} when the closed loop forbids it", last.side)
        }
        (ViolationKind::Refusal | ViolationKind::Starvation, _) => format!("the loop can lose the chance of {event}"),
        (ViolationKind::Deadlock | ViolationKind::UnexpectedEvent, _) => "the loop can deadlock".to_owned(),
    }
}

pub fn ending(violation: &Violation, buffer: Buffer) -> String {
    let event = quoted(&violation.event);
    let (cause, blocker) = match &violation.obstacle {
        Some(Obstacle::Stored { story }) => return verbatim(story),
        Some(Obstacle::Buried) => (format!(" {event} was sent, but another message is ahead of it."), String::new()),
        Some(Obstacle::Component { position: at }) => {
            (format!(" The run ends with {}.", position(at)), in_lockstep(at))
        }
        None => (String::new(), String::new()),
    };
    let left = match violation.waiting.len() {
        _ if buffer == Buffer::Wire => String::new(),
        0 => " No message is on its way.".to_owned(),
        _ => format!(" Still on the way: {}.", names(&violation.waiting, EVENTS_LISTED)),
    };
    let missing = names(&violation.missing, EVENTS_LISTED);
    match (violation.kind, violation.run.steps.last()) {
        (ViolationKind::UnexpectedEvent, Some(last)) => {
            let verb = if last.action == Action::Send { "sends" } else { "receives" };
            let lagging = match &violation.lagging[..] {
                [] => String::new(),
                some => format!(", with {}", joined(some.iter().map(position).collect())),
            };
            let left = if violation.waiting.is_empty() { String::new() } else { left };
            format!("The {} {verb} {event}{lagging}. The closed loop does not allow that.{left}{blocker}", last.side)
        }
        (ViolationKind::Refusal, _) => {
            format!("The closed loop offers {missing} here, but the buffered loop cannot.{cause}{left}")
        }
        (ViolationKind::Starvation, _) => {
            format!("The closed loop offers {missing} here, but no number of hidden steps can bring it.{cause}{left}")
        }
        _ if buffer == Buffer::Wire => {
            format!("No visible step can ever follow, where the closed loop goes on with {missing}.{cause}")
        }
        _ => format!("Neither side can move, where the closed loop goes on with {missing}.{cause}{left}"),
    }
}

/// Its state there is not the one in the run's table, so the sentence names none.
fn in_lockstep(blocker: &Position) -> String {
    let Position { side, component, only, .. } = blocker;
    let who = if *only { format!("the {side}") } else { format!("the {side}'s {}", quoted(component)) };
    format!(" In lockstep, {who} would prevent it.")
}

/// How the same sends end when they pass one at a time.
pub fn lockstep_ending(replayed: &InLockstep) -> String {
    let Some(halt) = &replayed.halt else { return "Each message is received before the next is sent.".to_owned() };
    let (sender, event) = (halt.sender, quoted(&halt.event));
    let with = halt.position.as_ref().map_or(String::new(), |at| format!(", with {}", position(at)));
    match halt.reason {
        HaltReason::NotSent => format!("The {sender} would not send {event} here{with}."),
        HaltReason::NotReceived => format!("Even so, the {} could not receive {event} here{with}.", sender.other()),
        HaltReason::Forbidden => format!("Even so, {event} would break a requirement here."),
    }
}
