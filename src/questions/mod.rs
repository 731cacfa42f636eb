//! `check`, `verify`, `repair`, `explore` and `advise`: a model in, plain data out.

mod advise;
mod bounds;
mod check;
mod choice_of_engine;
mod directed;
mod evidence;
mod explore;
mod failure;
pub mod findings;
mod ladder;
mod options;
mod overtakings;
mod repair;
mod screening;
mod verify;

pub use advise::advise;
pub use check::check;
#[cfg(feature = "cli")]
pub use check::standing;
pub use explore::explore;
pub use failure::Failure;
pub use options::{Acknowledge, CheckOptions, Engine, ExploreOptions, RepairOptions, VerifyOptions};
#[cfg(feature = "cli")]
pub use repair::MOST_WINDOW;
pub use repair::repair;
#[cfg(feature = "cli")]
pub use verify::hindrance;
pub use verify::verify;
