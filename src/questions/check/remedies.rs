//! The options that `check` suggests. Each is tried first.

use crate::model::{Buffer, Direction, Layout, Link, Require, args, event_list};
use crate::questions::failure::Failure;
use crate::questions::findings::{ConditionResult, ConditionWitness, Defect, Remedy};
use crate::questions::ladder::Ladder;
use crate::questions::options::CheckOptions;
use crate::questions::screening::{Screening, Synchronous};

/// Each trial decides the conditions anew, so a larger closed loop is left to `advise`.
const MOST_TRANSITIONS: usize = 20_000;

/// Options to add, and the question that results.
#[derive(Clone)]
struct Change {
    args: Vec<String>,
    options: CheckOptions,
}

/// Gives each failed condition the option that addresses it, if that alone works. Returns the first change that does,
/// of those and of the general ones.
pub fn find(
    synchronous: &Synchronous,
    asked: &CheckOptions,
    conditions: &mut [ConditionResult],
) -> Result<Vec<Remedy>, Failure> {
    if synchronous.closed_loop.as_ref().is_none_or(|closed| closed.transition_count() > MOST_TRANSITIONS) {
        return Ok(Vec::new());
    }
    let mut tried: Vec<(Vec<String>, bool)> = Vec::new();
    let mut remedy = |change: Change| -> Result<Option<Remedy>, Failure> {
        let works = match tried.iter().find(|(args, _)| *args == change.args) {
            Some(&(_, works)) => works,
            None => change.options != *asked && works(synchronous, &change.options)?,
        };
        tried.push((change.args.clone(), works));
        Ok(works.then_some(Remedy { args: change.args }))
    };
    let unchanged = Change { args: Vec::new(), options: asked.clone() };
    let mut found = None;
    for witness in conditions.iter_mut().filter_map(|result| result.witness.as_mut()) {
        if let Some(change) = unchanged.clone().addressing(witness) {
            witness.remedies.extend(remedy(change)?);
            found = found.or(witness
                .remedies
                .first()
                .cloned()
                .filter(|_| matches!(witness.flaw, Defect::Overtaking { .. })));
        }
    }
    let ordered = unchanged.clone().one_queue_each_way();
    for change in [ordered.clone(), unchanged.traces(), ordered.traces()] {
        if found.is_none() {
            found = remedy(change)?;
        }
    }
    Ok(found.into_iter().collect())
}

fn works(synchronous: &Synchronous, options: &CheckOptions) -> Result<bool, Failure> {
    // The new options may clash with the user's own.
    let Ok(link) = Link::new(synchronous.model, &options.link) else { return Ok(false) };
    let screening = Screening::new(synchronous, &link, options);
    Ok(Ladder::new(&screening, options).briefly().aside(options.method, options.require).decide()?.works())
}

impl Change {
    fn addressing(mut self, witness: &ConditionWitness) -> Option<Self> {
        match witness.flaw {
            Defect::Crossing { .. } => {
                self.options.link.half_duplex = true;
                self.args.push("--half-duplex".to_owned());
                Some(self)
            }
            Defect::Choice { .. } | Defect::SharedQueue { .. } => Some(self.traces()),
            Defect::Overtaking { direction, .. } => {
                let name = match direction {
                    Direction::Command => "ordered",
                    Direction::Response => "ordered-responses",
                };
                let channel = format!("{name}={}", event_list::write(witness.events.iter().map(String::as_str)));
                self = self.queues();
                self.args.extend(args::option("--channel", &channel));
                self.options.link.shared.push(channel);
                Some(self)
            }
            Defect::Unreceivable { .. } | Defect::SelfLoop | Defect::Cycle { .. } | Defect::Stored { .. } => None,
        }
    }

    fn queues(mut self) -> Self {
        if !std::mem::replace(&mut self.options.link.buffer, Buffer::Queue).is_ordered() {
            self.args.extend(args::option("--buffer", "queue"));
        }
        self
    }

    fn one_queue_each_way(mut self) -> Self {
        if std::mem::replace(&mut self.options.link.channels, Layout::Direction) != Layout::Direction {
            self.args.extend(args::option("--channels", "direction"));
        }
        self.queues()
    }

    fn traces(mut self) -> Self {
        if std::mem::replace(&mut self.options.require, Require::Traces) != Require::Traces {
            self.args.extend(args::option("--require", "traces"));
        }
        self
    }
}
