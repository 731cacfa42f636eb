//! The one error that bad input gives.

use std::fmt;

use super::{Limit, Place, Stop, Warning, brief, nearest, printable};

/// A fault in the user's files or options: what is wrong, where, and what to do about it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct InputError {
    /// What is wrong.
    pub message: String,
    /// Where, unless the fault is in an option.
    pub place: Option<Place>,
    /// What to do.
    pub remedy: String,
    /// What was doubtful before the fault came up. It may be the cause.
    pub warnings: Vec<Warning>,
    /// The input may be sound: it is this limit of the run that was reached.
    pub limit: Option<Limit>,
    /// Where the word at fault starts in the decoded text of the file, if the reader knows.
    pub(crate) offset: Option<u32>,
    /// The model is sound, but this engine cannot hold it: it is too large, or has several initial states.
    pub(crate) is_beyond_engine: bool,
}

impl InputError {
    pub(crate) fn new(message: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self {
            message: message.into(),
            place: None,
            remedy: remedy.into(),
            warnings: Vec::new(),
            limit: None,
            offset: None,
            is_beyond_engine: false,
        }
    }

    pub(crate) fn at(place: Place, message: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self { place: Some(place), ..Self::new(message, remedy) }
    }

    /// Leads the remedy with the one of the `known` names that `name` may be a misspelling of.
    pub(crate) fn suggesting<'a>(self, name: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        let Some(near) = nearest(name, known.into_iter().filter(|other| *other != name)) else { return self };
        let hint = if near.to_lowercase() == name.to_lowercase() { "letter case counts: " } else { "" };
        Self { remedy: format!("{hint}did you mean `{}`? Otherwise, {}", brief(near), self.remedy), ..self }
    }

    pub(crate) fn beyond_engine(self) -> Self {
        Self { is_beyond_engine: true, ..self }
    }

    /// A stage that a limit ended before it had anything to show.
    pub(crate) fn stopped(stop: Stop, place: Option<Place>) -> Self {
        let remedy =
            stop.limit.option().map_or("run it again and let it finish".to_owned(), |option| format!("raise {option}"));
        Self { place, limit: Some(stop.limit), ..Self::new(stop.to_string(), remedy) }
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(place) = &self.place {
            write!(out, "{}: ", printable(&place.to_string()))?;
        }
        write!(out, "{}; {}", printable(&self.message), printable(&self.remedy))
    }
}

impl std::error::Error for InputError {}
