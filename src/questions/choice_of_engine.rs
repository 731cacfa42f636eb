//! Which engine goes first, and the diagrams that the symbolic one works on.

use super::failure::Failure;
use super::options::Engine;
#[cfg(feature = "cli")]
use crate::assembly::Form;
use crate::assembly::Loaded;
use crate::engines::symbolic::{self, Spaces};
use crate::model::{InputError, Limit, Stage, Stop};
use crate::search::Limits;
use crate::system::System;

/// For each part of the closed loop, where the diagrams come after automata that left the verdict open.
pub const FALLBACK_STEPS: u64 = 10_000_000;

impl Engine {
    /// The form of a model that it works on.
    #[cfg(feature = "cli")]
    pub(crate) fn form(self) -> Form {
        match self {
            Self::Auto => Form::Any,
            Self::Explicit | Self::Modular => Form::Automata,
            Self::Symbolic => Form::Diagrams,
        }
    }

    pub(crate) fn refuse_for_advice(self) -> Result<(), InputError> {
        if self != Self::Symbolic {
            return Ok(());
        }
        let remedy = "leave out --engine, or ask `desync verify`, which offers a safe link at any size";
        Err(InputError::new("advise has no symbolic engine", remedy))
    }

    pub(super) fn is_symbolic_for(self, model: &Loaded) -> bool {
        // Only the diagrams can hold several initial states at once.
        self == Self::Symbolic || model.has_several_starts() || self == Self::Auto && model.prefers_diagrams()
    }
}

/// Exploring one part of the closed loop may take so many `steps`.
pub(super) fn with_spaces<T: Send>(
    system: &System,
    steps: u64,
    limits: &Limits,
    analyse: impl FnOnce(Spaces) -> Result<T, Failure> + Send,
) -> Result<T, Failure> {
    limits.monitor.begin(Stage::ClosedLoop);
    symbolic::with_diagrams(system, limits, |encoder, _| {
        analyse(Spaces::new(system, encoder, steps).map_err(|limit| stopped(system, limit))?)
    })
}

/// For a limit that leaves nothing to report.
pub(super) fn stopped(system: &System, limit: Limit) -> Failure {
    InputError::stopped(Stop { limit, stage: Stage::ClosedLoop }, Some(system.place())).into()
}
