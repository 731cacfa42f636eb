//! What should have happened, as a list beside a witness.

use serde::Serialize;

use crate::model::Side;
use crate::questions::findings::{Delivery, InLockstep, Position, Run};
use crate::report::text::{bare, name, quoted};
use crate::report::wording::{count, number, witness};

/// The last ones are shown, which lead to the end.
const MOST_MESSAGES: usize = 10;
const MOST_MOVED: usize = 2;

#[derive(Serialize)]
pub struct InLockstepView {
    /// What comes before the messages that are shown.
    before: Option<String>,
    messages: Vec<Message>,
    ending: String,
}

#[derive(Serialize)]
struct Message {
    sender: Side,
    event: String,
    moved: Vec<String>,
}

pub fn view(replayed: &InLockstep, run: &Run) -> InLockstepView {
    let (skipped, shown) = replayed.messages.split_at(replayed.messages.len().saturating_sub(MOST_MESSAGES));
    let before = match (run.uneventful, skipped.len()) {
        (0, 0) => None,
        (steps, 0) => Some(format!("After step {}:", number(steps))),
        (steps, more) => Some(format!("After {}:", count(steps / 2 + more, "message"))),
    };
    InLockstepView { before, messages: shown.iter().map(message).collect(), ending: witness::lockstep_ending(replayed) }
}

fn message(delivery: &Delivery) -> Message {
    let state = |at: &Position| {
        let who = if at.only { "the plant".to_owned() } else { bare(&at.component) };
        format!("{who} is in {}", quoted(&at.state))
    };
    let moved = delivery.moved.iter().take(MOST_MOVED).map(state).collect();
    Message { sender: delivery.sender, event: name(&delivery.event), moved }
}
