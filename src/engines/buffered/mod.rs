//! The buffered loop, and its comparison with the closed loop.

mod bounded;
pub mod buffers;
mod comparison;
mod machine;
mod pair;
mod reduction;
mod replay;
pub mod starvation;
pub mod starving;
pub mod steps;
mod violation;
mod wires;

pub use bounded::BoundedLoop;
pub use comparison::Comparison;
pub use machine::Reduction;
pub use pair::Pair;
pub use reduction::ConfluentReceives;
pub use replay::{Replayed, lockstep_steps};
pub use violation::{Compared, Counterexample, ViolationKind};
