//! The least demanding link that is safe.

use crate::model::{Buffer, Link, LinkOptions};
use crate::questions::failure::Failure;
use crate::questions::findings::{BrokenRequirement, RequirementStatus, SafeLink, Safety, SafetyNote};
use crate::questions::options::{CheckOptions, VerifyOptions};
use crate::questions::screening::Synchronous;
use crate::questions::verify::{covers, on_automata};

/// With how the link as given stands, where `verify` covers it.
pub fn find(
    synchronous: &Synchronous,
    asked: &CheckOptions,
) -> Result<(Option<SafetyNote>, Option<SafeLink>), Failure> {
    if synchronous.model.is_unfit_for_safety() {
        return Ok((None, None));
    }
    let is_covered = covers(&asked.link);
    let link = if is_covered {
        asked.link.clone()
    } else {
        LinkOptions { buffer: Buffer::Queue, half_duplex: false, ..asked.link.clone() }
    };
    let CheckOptions { max_bound, raise_bound, engine, .. } = *asked;
    let options = VerifyOptions { link, max_bound, raise_bound, engine, ..VerifyOptions::default() };
    let found = match on_automata(synchronous, None, None, &options) {
        Ok(found) => found,
        // The loop cannot move, or a requirement cannot be watched. The report says that this is open.
        Err(Failure::Input(_)) => return Ok((None, None)),
        Err(internal) => return Err(internal),
    };
    let safe = if found.verdict == Safety::Safe {
        let (model, link) = (synchronous.model, Link::new(synchronous.model, &options.link)?);
        let queues = link.channels.iter().filter(|channel| link.buffer.is_ordered() && channel.events.len() > 1);
        let queues = queues.map(|queue| model.names(&queue.events)).collect();
        Some(SafeLink {
            args: options.link.args(),
            link: options.link,
            queues,
            slow: Vec::new(),
            enforce_specs: false,
            holds_commands: false,
            lost: Vec::new(),
        })
    } else {
        found.remedies.first().cloned()
    };
    let broken = found.requirements.into_iter().filter(|it| it.status == RequirementStatus::Broken);
    let broken = broken.map(|it| BrokenRequirement { name: it.name, place: it.place }).collect();
    let mut faults: Vec<_> = found.faults.iter().map(|fault| fault.kind).collect();
    faults.dedup();
    Ok((is_covered.then_some(SafetyNote { verdict: found.verdict, faults, broken, open: found.open }), safe))
}
