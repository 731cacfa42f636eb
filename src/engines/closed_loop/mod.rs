//! The synchronous product of plant and supervisor, and the requirement check.

mod lockstep;
mod product;
pub mod requirement;

pub use lockstep::{ClosedLoop, Lockstep};
pub use product::{Locals, Product};
