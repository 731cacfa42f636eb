//! The numbers of the steps in the packed searches.

use crate::model::{Action, EventId};

pub fn step_index(event: EventId, action: Action) -> usize {
    2 * event.index() + action as usize
}
