//! `desync check`.

use clap::Args;

use super::arguments::{LimitArgs, LinkArgs, ModelArgs, QuestionArgs};
use super::output::OutputArgs;
use super::session;
use super::status::{Fault, Status};
use crate::assembly::Purpose;
use crate::questions::findings::Verdict;
use crate::questions::{self, CheckOptions};
use crate::report::{self, Format};

/// Decide whether a supervisor still works over buffers of any size
///
/// Checks eleven conditions on the closed loop, says what they predict and what they prove, and explores the buffered
/// loop to confirm it or to find a witness.
#[derive(Debug, Args)]
#[command(after_help = "\
Examples:
  desync check cell.wmod
  desync check cell.wmod --channels direction --require traces
  desync check --plant m1.gen --plant m2.gen --spec buffer.gen --controllable load1,load2
  desync check cell.tcp --output report.html")]
pub struct CheckArgs {
    #[command(flatten)]
    model: ModelArgs,
    #[command(flatten)]
    link: LinkArgs,
    #[command(flatten)]
    question: QuestionArgs,
    /// Decide by the conditions alone
    #[arg(long)]
    no_explore: bool,
    #[command(flatten)]
    limits: LimitArgs,
    #[command(flatten)]
    output: OutputArgs,
    /// The form of the report
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub fn run(args: &CheckArgs) -> Result<Status, Fault> {
    let options = CheckOptions { explore: !args.no_explore, ..args.question.options(&args.link) };
    let (model, mut report) = session::run(&args.limits, |session| {
        let model = session.load(&args.model, Purpose::Requirements, options.engine)?;
        args.output.check(&model.origin().inputs)?;
        let report = questions::check(&model, &options, &session.limits())?;
        Ok((model, report))
    })?;
    if args.format == Format::Table {
        args.output.drop_repeats(&mut report.warnings, model.outline());
    }
    let context = args.output.context(args.model.words());
    args.output.write(&model.origin().inputs, &report::check(&report, args.format, &context))?;
    Ok(match report.verdict {
        _ if report.requirement_fails() => Status::Refuted,
        Verdict::Desynchronisable => Status::Success,
        Verdict::NotDesynchronisable => Status::Refuted,
        Verdict::Undecided => Status::Undecided,
    })
}
