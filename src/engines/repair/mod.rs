//! A supervisor that is safe over the link: the ceiling, and the most permissive repair within it (`docs/repair.md`).

mod blame;
mod ceiling;
mod changes;
mod choice;
mod goals;
mod knowledge;
mod minimise;
mod pairs;
mod permitted;
mod queues;
pub mod symbolic;

pub use blame::{Chain, Obstruction, Reason};
pub use ceiling::Ceiling;
pub use changes::{Change, Follower, Parting, Run, changes, parting};
pub use choice::{Choice, choose};
pub use goals::{Goal, Narrowing, goals_of, keep_goals};
#[cfg(test)]
pub use knowledge::Setting;
pub use minimise::Table;
#[cfg(test)]
pub use pairs::solve;
pub use permitted::Permitted;
