//! `check` and `verify` on a guarded system. The diagrams decide and suggest; single states confirm.

mod check;
mod deciding;
mod exploring;
mod judging;
mod mirroring;
mod racing;
mod replaying;
mod verify;

pub use check::check;
#[cfg(feature = "cli")]
pub use check::standing;
pub use verify::{rules_of, verify};

use super::evidence;
use super::failure::Failure;
use super::findings::ModelSummary;
use crate::model::{InputError, Limit, Stage, Stop};
use crate::search::Limits;
use crate::symbolic::{self, Spaces};
use crate::system::System;

fn with_spaces<T: Send>(
    system: &System,
    limits: &Limits,
    analyse: impl FnOnce(Spaces) -> Result<T, Failure> + Send,
) -> Result<T, Failure> {
    limits.monitor.begin(Stage::ClosedLoop);
    symbolic::with_diagrams(system, limits, |encoder, _| {
        analyse(Spaces::new(system, encoder).map_err(|limit| stopped(system, limit))?)
    })
}

/// For a limit that leaves nothing to report.
fn stopped(system: &System, limit: Limit) -> Failure {
    InputError::stopped(Stop { limit, stage: Stage::ClosedLoop }, Some(system.place())).into()
}

fn model_summary(system: &System) -> ModelSummary {
    let summary = evidence::model_summary(&system.outline);
    let supervisor_components = if summary.origin.synthesised { 1 } else { summary.supervisor_components };
    ModelSummary { supervisor_components, ..summary }
}
