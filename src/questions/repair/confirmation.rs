//! The link that a repair needs. The engine of `verify` confirms the repair over it.

use super::{Task, stopped};
use crate::model::{Direction, EventId, Limit, LinkOptions, Model, Stage, args};
use crate::questions::failure::Failure;
use crate::questions::findings::{Repair, Safety};
use crate::questions::options::{Engine, RepairOptions, VerifyOptions};
use crate::questions::verify::{Aim, Inquiry, laid_out, one_queue_each_way};
use crate::semantics::FaultKind;

/// `model` has the repair as its deployed supervisor, and `goals` are the events that it keeps live.
pub fn confirm(model: &Model, goals: &[EventId], task: Task, found: &mut Repair) -> Result<(), Failure> {
    let Task { options, slow, limits, .. } = task;
    let running = model.deployed.as_ref().map_or(model, |deployed| &deployed.model);
    let max_bound = found.window.max(VerifyOptions::default().max_bound);
    limits.monitor.begin(Stage::Confirmation);
    // A repair has no stale command, and only that lets its pieces be confirmed apart.
    let strict: Vec<String> = options.allow.iter().filter(|it| **it != args::word(FaultKind::Stale)).cloned().collect();
    let verdict = |link: &LinkOptions, aim: Aim| {
        let (goals, work) = (Some(goals), Default::default());
        let inquiry = Inquiry { allow: &strict, goals, max_bound, raise_bound: false, limits, work };
        inquiry.verdict(model, found.engine == Engine::Modular, &laid_out(running, link, slow)?, aim)
    };
    let ordered = with_ordered_responses(running, &options.link, found.window)?;
    match verdict(&ordered, Aim::Report)? {
        Safety::Safe => {}
        Safety::Unsafe => return Err(Failure::Internal("verify finds a fault in the repaired loop".to_owned())),
        Safety::Undecided => return Err(stopped(Limit::States, limits)),
    }
    // The link that the user has may do as it is.
    let suits = task.explains && (ordered == options.link || verdict(&options.link, Aim::Trial)? == Safety::Safe);
    state_link(if suits { options.link.clone() } else { ordered }, options, found);
    if max_bound > VerifyOptions::default().max_bound {
        found.args.extend(args::option("--max-bound", max_bound.to_string()));
    }
    Ok(())
}

pub fn state_link(link: LinkOptions, options: &RepairOptions, found: &mut Repair) {
    let mut needed = RepairOptions { link, ..options.clone() };
    needed.allow.extend((!found.given_up.is_empty()).then(|| args::word(FaultKind::Dying)));
    (found.args, found.link) = (needed.question_args(), needed.link);
}

/// The commands keep their channels, unless those make no difference.
fn with_ordered_responses(model: &Model, given: &LinkOptions, window: usize) -> Result<LinkOptions, Failure> {
    let link = laid_out(model, given, &[])?;
    if link.keeps_order(Direction::Response) {
        return Ok(given.clone());
    }
    if link.keeps_order(Direction::Command) || window == 1 {
        return Ok(one_queue_each_way());
    }
    let responses = (0..link.channels.len()).filter(|&channel| link.channels[channel].direction == Direction::Response);
    Ok(link.merging(model, &given.as_queues(), &[responses.collect()]))
}
