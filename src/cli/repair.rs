//! `desync repair`.

use std::io::{self, Write};

use clap::Args;
use clap::builder::RangedU64ValueParser;

use super::arguments::{LimitArgs, LinkArgs, ModelArgs, allowed};
use super::output::{self, OutputArgs};
use super::status::{Fault, Status};
use super::{diagnostics, session};
use crate::assembly::{self, Purpose};
use crate::formats::{Disk, Format, SupervisorFormat};
use crate::questions::findings::{Repair, RepairOutcome, Written};
use crate::questions::{self, Acknowledge, Engine, MOST_WINDOW, RepairOptions};
use crate::report::{self, Context, RepairFormat};
use crate::search::{Limits, Stoppable};

/// Find a supervisor that is safe over the link, or show why there is none
///
/// The new supervisor keeps to what yours allows, and waits where a message could do harm. It may need the plant to
/// acknowledge some commands. It is confirmed before it is written.
#[derive(Debug, Args)]
#[command(mut_arg("output", |arg| arg.help("Write the new supervisor to this .xml, .gen, .cif or .tcp file, atomically")))]
#[command(after_help = "\
The report goes to standard output.

Examples:
  desync repair cell.wmod --output repaired.xml
  desync repair cell.cif --slow door_opens --output repaired.cif
  desync repair cell.tcp --acknowledge none --window 1
  desync repair cell.wmod --format html > report.html")]
pub struct RepairArgs {
    #[command(flatten)]
    model: ModelArgs,
    #[command(flatten)]
    link: LinkArgs,
    /// Responses that never come while another message is travelling; repeatable
    #[arg(long, value_name = "A,B", allow_hyphen_values = true, help_heading = "Link")]
    slow: Vec<String>,
    /// The most commands that may be on their way
    #[arg(long, value_name = "K", help_heading = "Repair", default_value_t = RepairOptions::default().window)]
    #[arg(value_parser = RangedU64ValueParser::<usize>::new().range(1..=MOST_WINDOW as u64))]
    window: usize,
    /// The commands that the plant acknowledges: auto, none, all, or a list
    #[arg(long, value_name = "WHICH", default_value = "auto", allow_hyphen_values = true, help_heading = "Repair")]
    acknowledge: String,
    /// Give up the goal of blocking or dying, or leave out the requirement of this name; repeatable
    #[arg(long, value_name = "NAME", allow_hyphen_values = true, help_heading = "Repair")]
    allow: Vec<String>,
    /// How the repair is found
    #[arg(long, value_enum, default_value_t, help_heading = "Repair")]
    engine: Engine,
    #[command(flatten)]
    limits: LimitArgs,
    #[command(flatten)]
    output: OutputArgs,
    /// The supervisor's file format [default: by the extension of --output]
    #[arg(long, value_enum)]
    to: Option<SupervisorFormat>,
    /// Write a repair that loses an event or gives up a goal too
    #[arg(long)]
    allow_partial: bool,
    /// The form of the report
    #[arg(long, value_enum, default_value_t)]
    format: RepairFormat,
}

pub fn run(args: &RepairArgs) -> Result<Status, Fault> {
    let options = RepairOptions {
        link: args.link.options(),
        slow: args.slow.clone(),
        allow: args.allow.clone(),
        window: args.window,
        acknowledge: Acknowledge::parse(&args.acknowledge),
        engine: args.engine,
    };
    let to = destination(args)?;
    let (model, mut found) = session::run(&args.limits, |session| {
        let purpose = (Purpose::Requirements, options.engine.form());
        let model = assembly::open(&args.model.files(), &Disk, purpose, &session.limits())?;
        diagnostics::warnings(&model.warnings().iter().filter(|it| it.bears_on_safety()).cloned().collect::<Vec<_>>());
        args.output.check(&model.origin().inputs)?;
        let options = RepairOptions { allow: allowed(&args.allow, &model), ..options.clone() };
        let mut found = questions::repair(&model, &options, &session.limits())?;
        if let Some(to) = to.filter(|_| found.outcome == RepairOutcome::Full || args.allow_partial) {
            found.written = write(args, &found, to, &session.limits())?;
        }
        Ok((model, found))
    })?;
    // Standard error has just shown them.
    if args.format == RepairFormat::Table {
        found.before.warnings.retain(|warning| !model.warnings().contains(warning));
    }
    if let Some(path) = args.output.file().filter(|path| found.written.is_none() && path.exists()) {
        diagnostics::note(&format!("`{}` is left as it was", path.display()));
    }
    if to.is_some() && args.output.file().is_none() {
        let report =
            report::repair(&found, args.format, &Context { model_args: args.model.words(), ..Context::default() });
        output::finished("standard error", io::stderr().write_all(report.as_bytes()))?;
    } else {
        let report = report::repair(&found, args.format, &OutputArgs::STANDARD.context(args.model.words()));
        OutputArgs::STANDARD.write(&[], &report)?;
    }
    Ok(match found.outcome {
        RepairOutcome::NotNeeded | RepairOutcome::Full => Status::Success,
        RepairOutcome::Partial | RepairOutcome::Impossible | RepairOutcome::Insufficient => Status::Refuted,
    })
}

/// Without a file, `--to` puts the supervisor on standard output, in the place of a table.
fn destination(args: &RepairArgs) -> Result<Option<SupervisorFormat>, Fault> {
    let Some(path) = args.output.file() else { return Ok(args.to.filter(|_| args.format == RepairFormat::Table)) };
    let named = Format::by_extension(path).and_then(SupervisorFormat::of);
    if let Some(to) = args.to.filter(|&to| named != Some(to)) {
        diagnostics::note(&format!("the file will hold {}, whatever its extension says", to.description()));
    }
    args.to.or(named).map(Some).ok_or_else(|| {
        Fault::input(
            format!(
                "--output gets the new supervisor, and the extension of `{}` names no format for one",
                path.display()
            ),
            "use .xml, .gen, .cif or .tcp, or give --to. The report goes to standard output, in the form of --format",
        )
    })
}

fn write(args: &RepairArgs, found: &Repair, to: SupervisorFormat, limits: &Limits) -> Result<Option<Written>, Fault> {
    let Some(supervisor) = &found.deployable else { return Ok(None) };
    supervisor.fits(to)?;
    let inputs = &found.before.model.origin.inputs;
    args.output.stream(inputs, |out| supervisor.write(&mut Stoppable::new(out, limits), to))?;
    let names =
        supervisor.events.iter().zip(supervisor.spelled(to)).map(|(own, spelled)| [own.name.clone(), spelled.name]);
    let path = args.output.file().map(|path| path.to_string_lossy().into_owned());
    Ok(Some(Written { path, renamed: names.filter(|[own, spelled]| own != spelled).collect() }))
}
