//! How a command ends.

use crate::model::{InputError, Limit};
use crate::questions::Failure;

/// The exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// Desynchronisable, or finished.
    Success = 0,
    /// Not desynchronisable, a failed requirement, or a snapshot that differs.
    Refuted = 1,
    BadInput = 2,
    /// Undecided, or a limit was reached.
    Undecided = 3,
    Internal = 4,
}

/// Why a command has no result to print. `?` makes one of an [`InputError`] or a [`Failure`].
#[derive(Debug)]
pub struct Fault(pub Failure);

impl Fault {
    pub fn input(message: impl Into<String>, remedy: impl Into<String>) -> Self {
        InputError::new(message, remedy).into()
    }

    pub fn limit(limit: Limit, message: impl Into<String>, remedy: impl Into<String>) -> Self {
        InputError { limit: Some(limit), ..InputError::new(message, remedy) }.into()
    }

    pub fn status(&self) -> Status {
        match &self.0 {
            Failure::Input(error) if error.limit.is_some() => Status::Undecided,
            Failure::Input(_) => Status::BadInput,
            Failure::Internal(_) => Status::Internal,
        }
    }
}

impl<T: Into<Failure>> From<T> for Fault {
    fn from(failure: T) -> Self {
        Self(failure.into())
    }
}
