//! Finds as few events as possible to move onto shared queues.
//!
//! A witness stays a witness on every coarser link that still allows each overtaking in it. So any link that works
//! puts one of the witness's overtaking pairs on one queue, and trying those pairs, fewest events first, finds a least
//! one. When that takes too long, the search goes greedily deeper instead.

use std::collections::BTreeSet;

use super::links::Candidate;
use crate::conditions::{Condition, Flaw, Pattern};
use crate::model::{Buffer, ChannelId, Direction, EventId, Link, LinkOptions};
use crate::questions::findings::{LinkKind, Technique};
use crate::questions::ladder::Ladder;
use crate::questions::overtakings::overtakings;
use crate::questions::screening::{Screening, Synchronous};
use crate::questions::{CheckOptions, Failure};

/// Work is counted in explored states. Half of it goes to the search for a least link.
const WORK: usize = 24_000_000;
const TRIAL_WORK: usize = 40_000;
/// A state of the slower searches counts for so many.
const SLOW_STATE: usize = 40;

pub struct Found {
    /// The link that works, if it is not just one queue each way.
    pub best: Option<Candidate>,
    /// Every layout of queues was refuted.
    pub exhausted: bool,
}

/// The groups of given channels that are merged.
type Merges = BTreeSet<BTreeSet<ChannelId>>;

enum Tried {
    Works,
    /// With the pairs that might be worth ordering.
    Fails {
        refuted: bool,
        pairs: Vec<[EventId; 2]>,
    },
}

struct Search<'a> {
    synchronous: &'a Synchronous<'a>,
    asked: &'a CheckOptions,
    base_options: LinkOptions,
    base: Link,
    work: usize,
}

/// Merges channels of `base`.
pub fn search(synchronous: &Synchronous, asked: &CheckOptions, base: &LinkOptions) -> Result<Found, Failure> {
    let base_options = LinkOptions { buffer: Buffer::Queue, ..base.clone() };
    let base = Link::new(synchronous.model, &base_options)?;
    let mut search = Search { synchronous, asked, base_options, base, work: 0 };
    let mut waiting: BTreeSet<(usize, Merges)> = BTreeSet::from([(0, Merges::new())]);
    let mut seen = BTreeSet::new();
    let mut exhausted = true;
    let mut greedy = false;
    while let Some((_, merges)) = waiting.pop_first() {
        if search.work > WORK || synchronous.limits.monitor.stopped().is_some() {
            return Ok(Found { best: None, exhausted: false });
        }
        match search.try_merges(&merges)? {
            Tried::Works => {
                let merges = if greedy { search.trim(merges)? } else { merges };
                return Ok(Found { best: search.candidate(&merges), exhausted: false });
            }
            Tried::Fails { refuted, pairs } => {
                exhausted &= refuted;
                greedy |= search.work > WORK / 2;
                if greedy && !pairs.is_empty() {
                    (waiting, exhausted) = (BTreeSet::new(), false);
                }
                let next =
                    pairs.into_iter().map(|pair| search.merged(&merges, pair)).filter(|next| seen.insert(next.clone()));
                waiting.extend(next.map(|next| (search.moved(&next), next)));
            }
        }
    }
    Ok(Found { best: None, exhausted })
}

impl Search<'_> {
    fn try_merges(&mut self, merges: &Merges) -> Result<Tried, Failure> {
        let Synchronous { model, closed_loop, lockstep, .. } = self.synchronous;
        let options = CheckOptions { link: self.options(merges), ..self.asked.clone() };
        let link = Link::new(model, &options.link)?;
        let screening = Screening::new(self.synchronous, &link, &options);
        let decision = Ladder::new(&screening, &options).aside(options.method, options.require).decide()?;
        let fast = [Technique::BoundedExploration, Technique::PartialOrderReduction, Technique::DirectedSearch];
        let cost = |search: &crate::questions::findings::SearchSummary| {
            search.states * if fast.contains(&search.technique) { 1 } else { SLOW_STATE }
        };
        let conditions =
            closed_loop.as_ref().map_or(2_000 * lockstep.components().len(), |closed| closed.transition_count());
        self.work += TRIAL_WORK + conditions + decision.searches.iter().map(cost).sum::<usize>();
        if decision.works() {
            return Ok(Tried::Works);
        }
        let witness = decision.violation.as_ref().or(decision.stall.as_ref());
        let mut pairs = witness.map_or(Vec::new(), |found| overtakings(model, &found.steps));
        // Without a witness, or where a guarantee would rule out a stall, the failed conditions point the way.
        if decision.violation.is_none() {
            let conditions = [Condition::CommandOrder, Condition::ResponseOrder, Condition::PlantConfluence];
            let faults = conditions.into_iter().filter_map(|condition| screening.outcomes.fault(condition));
            let overtaking = faults.filter(|fault| matches!(fault.flaw, Flaw::Shows(Pattern::Overtaking(_))));
            pairs.extend(overtaking.map(|fault| [fault.events[0], fault.events[1]]));
        }
        pairs.retain(|&[one, other]| !link.ordered(one, other));
        Ok(Tried::Fails { refuted: witness.is_some(), pairs })
    }

    /// Takes back each channel that the link works without.
    fn trim(&mut self, mut merges: Merges) -> Result<Merges, Failure> {
        let limit = self.work + WORK / 2;
        for channel in merges.iter().flatten().copied().collect::<Vec<_>>() {
            let without =
                |group: &BTreeSet<ChannelId>| group.iter().copied().filter(|&member| member != channel).collect();
            let fewer: Merges = merges.iter().map(without).filter(|group: &BTreeSet<_>| group.len() > 1).collect();
            if self.work <= limit && fewer != merges && matches!(self.try_merges(&fewer)?, Tried::Works) {
                merges = fewer;
            }
        }
        Ok(merges)
    }

    fn merged(&self, merges: &Merges, pair: [EventId; 2]) -> Merges {
        let mut joined = BTreeSet::from(pair.map(|event| self.base.channel_of(event)));
        let (touched, mut rest): (Merges, Merges) =
            merges.iter().cloned().partition(|group| !group.is_disjoint(&joined));
        joined.extend(touched.into_iter().flatten());
        rest.insert(joined);
        rest
    }

    fn events<'s>(&'s self, group: &'s BTreeSet<ChannelId>) -> impl Iterator<Item = EventId> + 's {
        group.iter().flat_map(|channel| &self.base.channels[channel.index()].events).copied()
    }

    fn moved(&self, merges: &Merges) -> usize {
        merges.iter().map(|group| self.events(group).count()).sum()
    }

    fn options(&self, merges: &Merges) -> LinkOptions {
        let groups: Vec<Vec<usize>> =
            merges.iter().map(|group| group.iter().map(|channel| channel.index()).collect()).collect();
        self.base.merging(self.synchronous.model, &self.base_options, &groups)
    }

    fn candidate(&self, merges: &Merges) -> Option<Candidate> {
        let channels_left = self.base.channels.len() - merges.iter().map(|group| group.len() - 1).sum::<usize>();
        let used = |direction: &&Direction| self.base.channels.iter().any(|channel| channel.direction == **direction);
        let is_one_each_way = channels_left == Direction::BOTH.iter().filter(used).count() && !self.base.half_duplex;
        let options = self.options(merges);
        (!is_one_each_way && options != self.asked.link).then_some(Candidate { kind: LinkKind::SharedQueues, options })
    }
}
