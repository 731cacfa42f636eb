//! `desync verify`.

use std::path::PathBuf;

use clap::Args;

use super::arguments::{LimitArgs, LinkArgs, ModelArgs, allowed, bound};
use super::output::OutputArgs;
use super::status::{Fault, Status};
use super::{diagnostics, session};
use crate::assembly::{self, ModelFiles, Purpose};
use crate::formats::Disk;
use crate::model::args;
use crate::questions::findings::Safety;
use crate::questions::{self, Engine, VerifyOptions};
use crate::report::{self, Format};

/// Decide whether the plant keeps its requirements, and keeps running, over buffers of any size
///
/// Each requirement is kept, broken or undecided. Each fault comes with a run that shows it, and with remedies that were
/// tried. It covers queues and bags in full duplex.
#[derive(Debug, Args)]
#[command(after_help = "\
Examples:
  desync verify cell.wmod
  desync verify cell.wmod --channels direction --slow door_opens
  desync verify cell.cif --deploy by-hand.xml --allow stale
  desync verify cell.cif --format html --output report.html")]
pub struct VerifyArgs {
    #[command(flatten)]
    model: ModelArgs,
    /// Run this supervisor, as given, in the place of the model's; a response ack_a acknowledges the command a
    #[arg(long, value_name = "FILE", help_heading = "Model")]
    deploy: Option<PathBuf>,
    #[command(flatten)]
    link: LinkArgs,
    /// Responses that never come while another message is travelling; repeatable
    #[arg(long, value_name = "A,B", allow_hyphen_values = true, help_heading = "Link")]
    slow: Vec<String>,
    /// Accept the fault stale, blocking or dying, or leave out the requirement of this name; repeatable
    #[arg(long, value_name = "NAME", allow_hyphen_values = true, help_heading = "Question")]
    allow: Vec<String>,
    /// Explore the bounds from 1 to K until one is enough [default: 4, and higher while the searches stay small]
    #[arg(long, value_name = "K", value_parser = bound(), help_heading = "Question")]
    max_bound: Option<usize>,
    /// How the conditions are decided
    #[arg(long, value_enum, default_value_t, help_heading = "Question")]
    engine: Engine,
    #[command(flatten)]
    limits: LimitArgs,
    #[command(flatten)]
    output: OutputArgs,
    /// The form of the report
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub fn run(args: &VerifyArgs) -> Result<Status, Fault> {
    let options = VerifyOptions {
        link: args.link.options(),
        slow: args.slow.clone(),
        allow: args.allow.clone(),
        max_bound: args.max_bound.unwrap_or(VerifyOptions::default().max_bound),
        raise_bound: args.max_bound.is_none(),
        engine: args.engine,
        remedies: true,
    };
    let files = ModelFiles { deploy: args.deploy.clone(), ..args.model.files() };
    let (model, mut found) = session::run(&args.limits, |session| {
        let model = assembly::open(&files, &Disk, (Purpose::Requirements, options.engine.form()), &session.limits())?;
        diagnostics::warnings(&model.warnings().iter().filter(|it| it.bears_on_safety()).cloned().collect::<Vec<_>>());
        args.output.check(&model.origin().inputs)?;
        let options = VerifyOptions { allow: allowed(&args.allow, &model), ..options.clone() };
        let found = questions::verify(&model, &options, &session.limits())?;
        Ok((model, found))
    })?;
    // Standard error has just shown them.
    if args.format == Format::Table && args.output.file().is_none() {
        found.warnings.retain(|warning| !model.warnings().contains(warning));
    }
    let mut model_args = args.model.words();
    model_args.extend(model.origin().deploy.iter().flat_map(|path| args::option("--deploy", path)));
    let context = args.output.context(model_args);
    args.output.write(&model.origin().inputs, &report::verification(&found, args.format, &context))?;
    Ok(match found.verdict {
        Safety::Safe => Status::Success,
        Safety::Unsafe => Status::Refuted,
        Safety::Undecided => Status::Undecided,
    })
}
