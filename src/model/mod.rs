//! Events, automata, the two sides and the link between them: plain data that every other module reads.

pub mod args;
mod automaton;
mod composition;
mod count;
mod deployment;
mod error;
mod event;
pub mod event_list;
mod ids;
mod link;
mod method;
mod part;
mod pieces;
mod place;
mod requirement;
mod role;
mod steps;
mod stop;
mod system;
mod text;
mod warning;

pub use automaton::{Automaton, AutomatonBuilder, Nondeterminism, State};
pub use composition::Composition;
pub use count::Count;
pub use deployment::ACKNOWLEDGEMENT;
pub use error::InputError;
pub use event::{Direction, Event, Side};
pub use ids::{ChannelId, EventId, StateId};
#[cfg(feature = "cli")]
pub use link::MOST_BOUND;
pub use link::{Buffer, Channel, Discipline, Layout, Link, LinkOptions, check_bound};
pub use method::{Action, Method, Require, Step};
pub use part::Part;
pub use pieces::Piece;
pub use place::Place;
pub use requirement::{Requirement, RequirementKind};
pub use role::Role;
pub use steps::{Local, SideAllows, Sides, Stand, Steps};
pub use stop::{Limit, Stage, Stop};
pub use system::{Controller, Deployed, Input, Model, Origin};
pub use text::{abridged, brief, nearest, printable, quoted, steers};
pub use warning::{Doubt, Stranger, Warning};
