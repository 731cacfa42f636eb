//! Ways to compute fast what the kernel defines. Each is compiled from a system, and uses only those above it here.
//!
//! | engine | works on |
//! |---|---|
//! | `closed_loop`, `synthesis` | the product of plain automata, in packed states |
//! | `listing` | a system, which it compiles to plain automata |
//! | `symbolic` | sets of states, as decision diagrams |
//! | `buffered`, `safety` | the buffered loop in packed states, beside the closed loop or under its requirements |
//! | `abstraction` | buffers of any size, as counters |
//! | `repair` | the ceiling of a repair, and a supervisor that keeps to it |

pub mod abstraction;
pub mod buffered;
pub mod closed_loop;
pub mod listing;
pub mod repair;
pub mod safety;
pub mod symbolic;
pub mod synthesis;
