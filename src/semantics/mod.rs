//! What a system does. This is the kernel: plain, slow and trusted. Engines only compute it faster.

mod running;
mod step;

pub use running::{Runner, Running};
pub use step::{Cause, Stepper, Successor, Undefined};
