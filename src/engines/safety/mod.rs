//! Fast searches for the faults of a loop of plain automata: the packed loop with its watchers, and its abstraction.

mod abstracted;
mod exploration;
mod forcing;
mod live;
mod machine;

pub use abstracted::Covered;
pub use exploration::{Explored, Extent, Probe};
pub use live::live_events;
