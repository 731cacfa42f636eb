//! Why an analysis gave no result.

use std::fmt;

use crate::model::InputError;
use crate::semantics::Fault;

/// Why an analysis gave no result.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Failure {
    /// The options do not fit the model.
    Input(InputError),
    /// A fault in `desync` itself, such as a witness that does not replay or a guarantee that exploration contradicts.
    Internal(String),
}

impl Failure {
    pub(super) fn unreplayed(fault: &Fault) -> Self {
        Self::Internal(format!("the witness of a fault, {:?}, does not replay", fault.id))
    }
}

impl From<InputError> for Failure {
    fn from(error: InputError) -> Self {
        Self::Input(error)
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Input(error) => error.fmt(out),
            Self::Internal(message) => write!(out, "internal error: {message}"),
        }
    }
}

impl std::error::Error for Failure {}
