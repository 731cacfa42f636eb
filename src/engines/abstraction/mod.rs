//! Proofs about unbounded buffers, by a finite system that covers every reachable state.

mod balance;
mod counters;
mod cover;
mod factors;
mod flow;
mod lattice;
mod local;
mod precision;
mod state;

#[cfg(test)]
pub use balance::is_balanced;
pub use counters::{Abstracted, Abstraction, Conclusion};
pub use cover::{Cover, Expansion, Move, Question};
pub use factors::{Markings, factored};
pub use local::prove_by_parts;
#[cfg(test)]
pub use precision::Precision;
pub use precision::{Depths, Refinement};
pub use state::AbstractState;
