//! `desync export`

use std::io::{self, Write};

use clap::{Args, ValueEnum};
use serde_json::json;

use super::arguments::{self, LimitArgs, LinkArgs, ModelArgs};
use super::output::OutputArgs;
use super::status::{Fault, Status};
use super::{diagnostics, session};
use crate::assembly::Purpose;
use crate::export::{Export, ExportOptions, Language};
use crate::model::Method;
use crate::questions::findings::SCHEMA;
use crate::search::Stoppable;

#[derive(Clone, Copy, Debug, Default, ValueEnum)]
enum Format {
    /// The export as it is
    #[default]
    Table,
    /// An object with the export as its `text`
    Json,
}

/// Write the buffered loop, the closed loop or the model for another tool
#[derive(Debug, Args)]
pub struct ExportArgs {
    /// The language to write
    #[arg(long, value_enum, value_name = "LANGUAGE")]
    to: Language,
    /// Write the closed loop instead of the buffered loop
    #[arg(long)]
    closed_loop: bool,
    /// Which steps stay visible
    #[arg(long, value_enum, default_value_t)]
    method: Method,
    /// The most messages that a buffer holds
    #[arg(long, value_name = "K", value_parser = arguments::bound(), default_value_t = 2)]
    bound: usize,
    /// What is printed around the export
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    model: ModelArgs,
    #[command(flatten)]
    link: LinkArgs,
    #[command(flatten)]
    limits: LimitArgs,
    #[command(flatten)]
    output: OutputArgs,
}

pub fn run(args: &ExportArgs) -> Result<Status, Fault> {
    let ExportArgs { to, closed_loop, bound, method, .. } = *args;
    let options = ExportOptions { to, closed_loop, link: args.link.options(), bound, method };
    session::run(&args.limits, |session| {
        let model = session.unfold(&args.model, Purpose::Loop)?;
        args.output.check(&model.origin.inputs)?;
        let limits = session.limits();
        let export = Export::prepare(&model, &options, &limits)?;
        diagnostics::warnings(&export.warnings());
        args.output.stream(&model.origin.inputs, |out| {
            let out = &mut Stoppable::new(out, &limits);
            match args.format {
                Format::Table => export.write(out),
                Format::Json => {
                    write!(out, r#"{{"schema":{SCHEMA},"text":""#)?;
                    export.write(&mut JsonString(out))?;
                    writeln!(out, r#"","to":{}}}"#, json!(to))
                }
            }
        })
    })?;
    Ok(Status::Success)
}

/// Writes the inside of a JSON string as it comes, so that no export is held in memory.
struct JsonString<'a>(&'a mut dyn Write);

impl Write for JsonString<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // All that needs an escape is ASCII, and so never a part of another character.
        let needs_escape = |byte: &u8| matches!(byte, b'"' | b'\\' | ..b' ');
        for run in bytes.split_inclusive(needs_escape) {
            let Some((&last, before)) = run.split_last().filter(|(last, _)| needs_escape(last)) else {
                self.0.write_all(run)?;
                continue;
            };
            self.0.write_all(before)?;
            match last {
                b'\n' => self.0.write_all(b"\\n")?,
                b'"' | b'\\' => self.0.write_all(&[b'\\', last])?,
                control => write!(self.0, "\\u{control:04x}")?,
            }
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
