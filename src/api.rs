//! The library's functions that span several stages.

use std::io::{self, Write};

use crate::assembly::{self, Form, Loaded as Model, ModelFiles, Purpose};
use crate::export::{Export, ExportOptions};
use crate::formats::{Disk, Memory, SupervisorFormat};
use crate::model::{InputError, Warning};
use crate::questions::findings::{Advice, Exploration, Repair, Verification};
use crate::questions::{self, CheckOptions, ExploreOptions, Failure, RepairOptions, VerifyOptions};
use crate::report::Report;
use crate::search::{Limits, Stoppable};

/// Reads a model from disk, in any format that `desync` knows. Where the files hold no supervisor, one is synthesised.
pub fn load(files: &ModelFiles) -> Result<Model, InputError> {
    load_within(files, &Limits::default())
}

/// Like [`load`], under limits of your own.
pub fn load_within(files: &ModelFiles, limits: &Limits) -> Result<Model, InputError> {
    assembly::open(files, &Disk, (Purpose::Requirements, Form::Any), limits)
}

/// Reads a model from one text that names its roles. `path` gives the format, and the file in findings and errors.
pub fn parse(path: &str, text: &str) -> Result<Model, InputError> {
    let files = Memory::default().with(path, text);
    assembly::open(&ModelFiles::single(path), &files, (Purpose::Requirements, Form::Any), &Limits::default())
}

/// Decides whether `model` is desynchronisable, and gathers the evidence. This is `desync check`.
pub fn check(model: &Model, options: &CheckOptions, limits: &Limits) -> Result<Report, Failure> {
    questions::check(model, options, limits).map(Report::new)
}

/// Decides whether the plant of `model` keeps its requirements over the link. This is `desync verify`.
pub fn verify(model: &Model, options: &VerifyOptions, limits: &Limits) -> Result<Verification, Failure> {
    questions::verify(model, options, limits)
}

/// Looks for a supervisor with which `model` is safe over the link. This is `desync repair`.
pub fn repair(model: &Model, options: &RepairOptions, limits: &Limits) -> Result<Repair, Failure> {
    questions::repair(model, options, limits)
}

impl Repair {
    /// Writes the new supervisor, even a partial one. `out` should be buffered.
    pub fn write(&self, to: SupervisorFormat, out: &mut dyn Write) -> Result<(), InputError> {
        let none = || InputError::new("there is no new supervisor to write", "look at the outcome first");
        self.deployable.as_ref().ok_or_else(none)?.write(out, to).map_err(unwritten)
    }
}

/// Looks for the least demanding links that work. This is `desync advise`.
pub fn advise(model: &Model, options: &CheckOptions, limits: &Limits) -> Result<Advice, Failure> {
    questions::advise(model.automata(limits)?, options, limits)
}

/// Counts the buffered loop at one bound, and compares it with the closed loop. This is `desync explore`.
pub fn explore(model: &Model, options: &ExploreOptions, limits: &Limits) -> Result<Exploration, Failure> {
    questions::explore(model.automata(limits)?, options, limits)
}

/// Writes `model` for another tool, and gives the warnings. This is `desync export`. `out` should be buffered.
pub fn export(
    model: &Model,
    options: &ExportOptions,
    limits: &Limits,
    out: &mut dyn Write,
) -> Result<Vec<Warning>, InputError> {
    let export = Export::prepare(model.automata(limits)?, options, limits)?;
    export.write(&mut Stoppable::new(out, limits)).map_err(unwritten)?;
    Ok(export.warnings())
}

/// Writes the supervisor that is synthesised from a plant and specifications, and gives the warnings. This is
/// `desync synth`. `out` should be buffered.
pub fn synth(
    files: &ModelFiles,
    to: SupervisorFormat,
    limits: &Limits,
    out: &mut dyn Write,
) -> Result<Vec<Warning>, InputError> {
    let supervisor = assembly::synthesise(files, &Disk, Some(to), limits)?;
    supervisor.write(&mut Stoppable::new(out, limits), to).map_err(unwritten)?;
    Ok(supervisor.outline.warnings)
}

fn unwritten(error: io::Error) -> InputError {
    error.downcast().unwrap_or_else(|error| InputError::new(format!("cannot write: {error}"), "check the destination"))
}
