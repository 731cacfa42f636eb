//! What the analyses find, as plain data in the user's names. The JSON output is this, with sentences added.

mod advice;
mod check;
mod exploration;
mod repair;
mod verification;
mod witness;

pub use advice::*;
pub use check::*;
pub use exploration::*;
pub use repair::*;
pub use verification::*;
pub use witness::*;

/// The version of the JSON output. Fields are added without changing it.
pub const SCHEMA: u32 = 1;
