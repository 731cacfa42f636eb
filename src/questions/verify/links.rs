//! The links and slow responses with which the loop is safe. Each is tried before it is offered.

use std::collections::{BTreeMap, BTreeSet};

use petgraph::unionfind::UnionFind;

use super::driver::Driver;
use super::judgement::Judgement;
use super::question::{Aim, is_one_each_way, one_queue_each_way};
use crate::model::{Action, Direction, EventId, Layout, Link, LinkOptions, Model, Step, args, event_list};
use crate::questions::failure::Failure;
use crate::questions::findings::{SafeLink, Safety, SlowResponse};
use crate::questions::overtakings::overtakings;
use crate::semantics::{Fault, FaultId};

/// States that may be spent on sparing slow responses, and again on sparing queues.
const WORK: usize = 600_000;
/// Past so many pairs of events to keep in order, one queue each way is the simpler advice.
const MOST_PAIRS: usize = 24;

/// Per response, the commands that it races.
pub type Races = BTreeMap<EventId, BTreeSet<EventId>>;

impl Driver<'_> {
    /// Least demanding first. `given` is the link that is not safe, as `options` describe it.
    pub fn safe_links(&self, options: &LinkOptions, given: &Link) -> Result<Vec<SafeLink>, Failure> {
        let ordered = one_queue_each_way();
        let mut links = Vec::new();
        let mut races = Races::new();
        if !self.explores() {
            return self.links_by_the_conditions(options, given);
        }
        if let Some(slow) = self.slow_responses(&given.slow, &mut races)? {
            if let Some(shared) = self.shared_queues(options, &slow)? {
                // A response that holds up the others in one queue may do no harm in its own.
                let needed = self.spare(&shared, slow.clone())?;
                links.push((shared, needed));
            }
            links.push((ordered, slow));
        }
        // A message that cannot be received holds up its queue, so fewer shared queues may help too.
        let apart = LinkOptions { channels: Layout::Event, ..LinkOptions::default() };
        if given.channels.len() < self.model.events.len() && self.is_safe(&apart, &given.slow)? {
            let slow = self.spare(&apart, given.slow.clone())?;
            links.insert(0, (apart, slow));
        }
        links.dedup();
        links.into_iter().map(|(link, slow)| self.safe_link(link, &slow, &races)).collect()
    }

    /// The conditions need every racing response to be slow, so there is none to spare.
    fn links_by_the_conditions(&self, options: &LinkOptions, given: &Link) -> Result<Vec<SafeLink>, Failure> {
        let (races, mut links) = (self.races()?, Vec::<SafeLink>::new());
        let slow: Vec<EventId> = races.keys().copied().collect();
        for options in [options.clone(), one_queue_each_way()] {
            let is_new = self.link(&options, &slow)? != *given && links.iter().all(|known| known.link != options);
            if is_new && self.is_safe(&options, &slow)? {
                links.push(self.safe_link(options, &slow, &races)?);
            }
        }
        Ok(links)
    }

    fn trial(&self, options: &LinkOptions, slow: &[EventId]) -> Result<Judgement, Failure> {
        self.judge(&self.link(options, slow)?, Aim::Trial)
    }

    pub fn is_safe(&self, options: &LinkOptions, slow: &[EventId]) -> Result<bool, Failure> {
        Ok(self.trial(options, slow)?.verdict(self.objective) == Safety::Safe)
    }

    /// Few responses whose slowness makes one queue each way safe, if any do.
    fn slow_responses(&self, given: &[EventId], races: &mut Races) -> Result<Option<Vec<EventId>>, Failure> {
        let ordered = one_queue_each_way();
        if self.is_safe(&ordered, &[])? {
            return Ok(Some(Vec::new()));
        }
        *races = self.races()?;
        let model = self.model;
        let racing: BTreeSet<EventId> = races.keys().chain(given).copied().collect();
        let is_response = |&event: &EventId| {
            model.direction(event) == Direction::Response && !self.objective.is_acknowledgement(event)
        };
        let mut candidates = vec![
            given.to_vec(),
            racing.into_iter().filter(is_response).collect(),
            model.event_ids().filter(is_response).collect(),
        ];
        candidates.dedup();
        for slow in candidates.into_iter().filter(|slow| !slow.is_empty()) {
            if self.is_safe(&ordered, &slow)? {
                return self.spare(&ordered, slow).map(Some);
            }
        }
        Ok(None)
    }

    /// Takes back each slow response that the link is safe without.
    fn spare(&self, options: &LinkOptions, mut slow: Vec<EventId>) -> Result<Vec<EventId>, Failure> {
        let most_work = self.work() + WORK;
        for response in slow.clone() {
            let fewer: Vec<EventId> = slow.iter().copied().filter(|&other| other != response).collect();
            if self.work() <= most_work && self.is_safe(options, &fewer)? {
                slow = fewer;
            }
        }
        Ok(slow)
    }

    /// Keeps in order what each fault lets overtake, until there is none; then takes back what is not needed.
    fn shared_queues(&self, given: &LinkOptions, slow: &[EventId]) -> Result<Option<LinkOptions>, Failure> {
        let base = given.as_queues();
        let most_work = self.work() + WORK;
        let mut pairs = Vec::new();
        loop {
            let link = self.link(&self.with_queues(&base, &pairs)?, slow)?;
            if !self.is_enumerated() || is_one_each_way(&link) || pairs.len() > MOST_PAIRS || self.work() > most_work {
                return Ok(None);
            }
            let found = self.judge(&link, Aim::Trial)?;
            if found.verdict(self.objective) == Safety::Safe {
                break;
            }
            let mut disordered = found.faults.values().flat_map(|fault| out_of_order(self.model, fault));
            match disordered.find(|&[one, other]| !link.ordered(one, other)) {
                Some(pair) => pairs.push(pair),
                None => return Ok(None),
            }
        }
        // The last pair made the difference.
        for index in (0..pairs.len().saturating_sub(1)).rev() {
            let fewer = [&pairs[..index], &pairs[index + 1..]].concat();
            if self.work() <= most_work && self.is_safe(&self.with_queues(&base, &fewer)?, slow)? {
                pairs = fewer;
            }
        }
        self.with_queues(&base, &pairs).map(Some)
    }

    /// `base`, with the channels of each pair merged.
    fn with_queues(&self, base: &LinkOptions, pairs: &[[EventId; 2]]) -> Result<LinkOptions, Failure> {
        let (model, link) = (self.model, self.link(base, &[])?);
        let mut groups = UnionFind::<usize>::new(link.channels.len());
        for &[one, other] in pairs {
            groups.union(link.channel_of(one).index(), link.channel_of(other).index());
        }
        let mut merged: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for (channel, group) in groups.into_labeling().into_iter().enumerate() {
            merged.entry(group).or_default().push(channel);
        }
        let merged: Vec<Vec<usize>> = merged.into_values().filter(|group| group.len() > 1).collect();
        Ok(link.merging(model, base, &merged))
    }

    pub fn safe_link(&self, options: LinkOptions, slow: &[EventId], races: &Races) -> Result<SafeLink, Failure> {
        let link = self.link(&options, slow)?;
        Ok(safe_link(self.model, options, &link, races))
    }
}

/// The pairs that overtake on the way to `fault`. A stale command is about to.
pub fn out_of_order(model: &Model, fault: &Fault) -> Vec<[EventId; 2]> {
    let mut steps = fault.steps.clone();
    if fault.id == FaultId::Stale {
        steps.push(Step::new(fault.events[0], Direction::Command, Action::Receive));
    }
    let mut pairs = overtakings(model, &steps);
    pairs.sort_by_key(|pair| !fault.events.contains(&pair[1]));
    pairs
}

/// `link` is what `options` describe, with its slow responses.
fn safe_link(model: &Model, options: LinkOptions, link: &Link, races: &Races) -> SafeLink {
    let slow = &link.slow;
    let mut words = options.args();
    if !slow.is_empty() {
        words.extend(args::option("--slow", event_list::write(slow.iter().map(|&event| model.name(event)))));
    }
    let slow_response = |response: &EventId| SlowResponse {
        response: model.name(*response).to_owned(),
        races: races.get(response).into_iter().flatten().map(|&command| model.name(command).to_owned()).collect(),
    };
    let shared = link.channels.iter().filter(|channel| channel.events.len() > 1 && options != one_queue_each_way());
    SafeLink {
        args: words,
        queues: shared.map(|channel| model.names(&channel.events)).collect(),
        link: options,
        slow: slow.iter().map(slow_response).collect(),
        enforce_specs: false,
        holds_commands: false,
        lost: Vec::new(),
    }
}
