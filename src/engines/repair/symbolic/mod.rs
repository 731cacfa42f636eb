//! The ceiling as decision diagrams. With every command acknowledged at window 1, it is the repair.

mod blame;
mod ceiling;
mod confirmation;
mod follower;
mod permitted;

pub use ceiling::Ceiling;
pub use confirmation::confirm;
pub use follower::Guarded;
pub use permitted::Permitted;
