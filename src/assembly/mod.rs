//! From a user's files to one system, stage by stage: read, cast, join the events, choose the controller, and examine
//! the states. All bad input is refused by the end of that.

mod alone;
mod alphabets;
mod casting;
mod controller;
mod deployed;
mod events;
mod examination;
mod loaded;
mod off_lockstep;
mod parts;
mod refusals;
mod request;
mod requirements;
mod roles;
mod source;
mod starts;
mod supervisor;
#[cfg(test)]
mod tests;

pub use casting::Purpose;
#[cfg(test)]
pub use deployed::add as add_deployed;
pub use loaded::{Form, LISTED_FIRST, LISTED_STATES, Loaded, open};
pub use request::ModelFiles;
#[cfg(feature = "cli")]
pub use supervisor::Synthesised;
pub use supervisor::synthesise;
#[cfg(test)]
pub use tests::{ReadModel, whole};

#[cfg(test)]
use crate::formats::Files;
#[cfg(test)]
use crate::model::{InputError, Model};
#[cfg(test)]
use crate::search::Limits;

/// Reads a model's files and joins them into automata.
#[cfg(test)]
pub fn load(request: &ModelFiles, files: &dyn Files, purpose: Purpose, limits: &Limits) -> Result<Model, InputError> {
    open(request, files, (purpose, Form::Automata), limits)?.into_automata(limits)
}

/// The model in one text that names its roles. `path` gives the format and the places.
#[cfg(test)]
pub fn from_text(path: &str, text: &str) -> Result<Model, InputError> {
    let files = crate::formats::Memory::default().with(path, text);
    load(&ModelFiles::single(path), &files, Purpose::Requirements, &Limits::default())
}
