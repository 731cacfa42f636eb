//! Turns what the engines found into findings: replayed, and in the user's names.

mod blame;
mod conditions;
mod in_lockstep;
mod neighbourhood;
mod position;
mod run;
mod safety;
mod summary;
mod violation;

pub use conditions::{condition_result, condition_witness, result_of};
pub use position::position;
pub use safety::safety_fault;
pub use summary::{buffer_sizes, closed_loop_summary, model_summary, system_summary};
pub use violation::violation;
