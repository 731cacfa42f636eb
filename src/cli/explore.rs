//! `desync explore`.

use clap::Args;

use super::arguments::{LimitArgs, LinkArgs, ModelArgs, bound};
use super::output::OutputArgs;
use super::session;
use super::status::{Fault, Status};
use crate::assembly::Purpose;
use crate::model::Method;
use crate::questions::{self, ExploreOptions};
use crate::report::{self, BasicFormat};

/// Count the whole buffered loop at one bound, and compare it with the closed loop
#[derive(Debug, Args)]
#[command(after_help = "\
Examples:
  desync explore cell.tcp
  desync explore cell.tcp --buffer bag --bound 3 --method m1 --format json")]
pub struct ExploreArgs {
    #[command(flatten)]
    model: ModelArgs,
    #[command(flatten)]
    link: LinkArgs,
    /// The most messages that a buffer holds
    #[arg(long, value_name = "K", value_parser = bound(), default_value_t = 2)]
    bound: usize,
    /// Compare under this method only [default: all four]
    #[arg(long, help_heading = "Question")]
    method: Option<Method>,
    #[command(flatten)]
    limits: LimitArgs,
    #[command(flatten)]
    output: OutputArgs,
    /// The form of the report
    #[arg(long, value_enum, default_value_t)]
    format: BasicFormat,
}

pub fn run(args: &ExploreArgs) -> Result<Status, Fault> {
    let options = ExploreOptions { link: args.link.options(), bound: args.bound, method: args.method };
    let (model, exploration) = session::run(&args.limits, |session| {
        let model = session.unfold(&args.model, Purpose::Loop)?;
        args.output.check(&model.origin.inputs)?;
        let exploration = questions::explore(&model, &options, &session.limits())?;
        Ok((model, exploration))
    })?;
    let context = args.output.context(args.model.words());
    args.output.write(&model.origin.inputs, &report::exploration(&exploration, args.format, &context))?;
    Ok(if exploration.limit.is_some() { Status::Undecided } else { Status::Success })
}
