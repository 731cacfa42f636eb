//! Whether the plant keeps its requirements and keeps running: the faults of `docs/safety.md`, and the loops that show them.

mod abstracted;
mod exploration;
mod fault;
mod forcing;
mod machine;
mod objective;
mod plain;
mod replay;

pub use abstracted::Covered;
pub use exploration::{Explored, Extent, Probe};
pub use fault::{Fault, FaultId, FaultKind};
pub use objective::{Objective, live_events};
#[cfg(test)]
pub use plain::Outcome;
pub use plain::{Pace, WatchedLoop, WatchedState};
