//! The live events of a closed loop that is enumerated.

use crate::engines::closed_loop::Product;
use crate::model::EventId;

/// The events that can still happen from every state.
pub fn live_events(closed_loop: &Product, event_count: usize) -> Vec<EventId> {
    let bottoms = closed_loop.bottom_components();
    // Per event, how many of the first bottom components have it.
    let mut held_by = vec![0; event_count];
    for (number, members) in bottoms.iter().enumerate() {
        for &(event, _) in members.iter().flat_map(|&state| closed_loop.edges(state)) {
            if held_by[event.index()] == number {
                held_by[event.index()] += 1;
            }
        }
    }
    (0..event_count).filter(|&event| held_by[event] == bottoms.len()).map(EventId::new).collect()
}
