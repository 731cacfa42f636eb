//! Asks the `desync` binary, with one queue per event as in the paper.

use std::io::Write;
use std::path::Path;
use std::process::Command;

use serde_json::Value;
use tempfile::NamedTempFile;

use crate::Result;

/// The JSON that a command prints.
pub fn ask(model: impl AsRef<Path>, arguments: &str) -> Result<Value> {
    // With an optimised program at hand, this test need not be optimised, which would build that program once more.
    let program = std::env::var_os("DESYNC_BINARY").unwrap_or_else(|| env!("CARGO_BIN_EXE_desync").into());
    let mut command = Command::new(program);
    command.args(arguments.split(' ')).args(["--channels", "event", "--format", "json"]).arg(model.as_ref());
    let output = command.output()?;
    match (output.status.code(), serde_json::from_slice(&output.stdout)) {
        (Some(0 | 1 | 3), Ok(report)) => Ok(report),
        _ => {
            let (text, errors) = (std::fs::read_to_string(model)?, String::from_utf8_lossy(&output.stderr));
            Err(format!("{command:?}: {}: {errors}\n{text}", output.status).into())
        }
    }
}

pub fn file(text: &str) -> Result<NamedTempFile> {
    let mut file = NamedTempFile::with_suffix(".tcp")?;
    file.write_all(text.as_bytes())?;
    Ok(file)
}

/// Whether a report of `check` says that the condition holds.
pub fn holds(report: &Value, id: &str) -> bool {
    report["conditions"].as_array().into_iter().flatten().any(|found| found["id"] == id && found["holds"] == true)
}
