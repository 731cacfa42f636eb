//! `desync advise`.

use clap::Args;

use super::arguments::{LimitArgs, LinkArgs, ModelArgs, QuestionArgs};
use super::output::OutputArgs;
use super::session;
use super::status::{Fault, Status};
use crate::assembly::Purpose;
use crate::questions;
use crate::report::{self, AdviceFormat};

/// Find the least demanding link that is safe, and the one that behaves as lockstep does
///
/// For the second it tries the link as given, a few shared queues, one queue each way, half duplex and split channels,
/// in this order, and gives the sizes of the buffers. The link options describe the link as given.
#[derive(Debug, Args)]
#[command(after_help = "\
Examples:
  desync advise cell.wmod
  desync advise cell.wmod --require traces --format json
  desync advise cell.wmod --format html --output advice.html")]
pub struct AdviseArgs {
    #[command(flatten)]
    model: ModelArgs,
    #[command(flatten)]
    link: LinkArgs,
    #[command(flatten)]
    question: QuestionArgs,
    #[command(flatten)]
    limits: LimitArgs,
    #[command(flatten)]
    output: OutputArgs,
    /// The form of the report
    #[arg(long, value_enum, default_value_t)]
    format: AdviceFormat,
}

pub fn run(args: &AdviseArgs) -> Result<Status, Fault> {
    let options = args.question.options(&args.link);
    options.engine.refuse_for_advice()?;
    let (model, mut advice) = session::run(&args.limits, |session| {
        let model = session.unfold(&args.model, Purpose::Requirements)?;
        args.output.check(&model.origin.inputs)?;
        let advice = questions::advise(&model, &options, &session.limits())?;
        Ok((model, advice))
    })?;
    if args.format == AdviceFormat::Table {
        args.output.drop_repeats(&mut advice.warnings, &model);
    }
    let context = args.output.context(args.model.words());
    args.output.write(&model.origin.inputs, &report::advice(&advice, args.format, &context))?;
    Ok(match advice.recommended {
        Some(_) => Status::Success,
        None if advice.all_refuted => Status::Refuted,
        None => Status::Undecided,
    })
}
