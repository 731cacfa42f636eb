//! What a system does, and when it is safe. This is the kernel: plain, slow and trusted. Engines only compute it faster,
//! and each fault that they find is replayed here.
//!
//! | file | defines |
//! |---|---|
//! | `step` | one step of a system: guards, updates, ranges and invariants |
//! | `sides` | the two ends of the link, and what the requirements make of a step of the plant |
//! | `link` | the two sides with buffers between them |
//! | `watched` | that loop under its requirements, with slow responses and acknowledgements |
//! | `fault` | each fault. A loop is safe if no run from an initial state has one |
//!
//! It works on single states, as they come, so it can act out a run of a model of any size. `objective` says which
//! requirements and goals count, and `naming` tells a state in the user's words.

mod fault;
mod link;
mod naming;
mod objective;
mod sides;
mod step;
mod watched;

pub use fault::{Fault, FaultId, FaultKind};
pub use link::{BufferedLoop, BufferedState, StateOf};
pub use objective::Objective;
pub use sides::{Ends, Runner, Running, WatchedSides};
pub use step::{Cause, Stepper, Successor, Undefined};
pub use watched::{Outcome, Pace, WatchedLoop, WatchedState};
