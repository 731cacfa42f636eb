//! Looks for a pattern in the states of an enumerated closed loop.

use std::sync::OnceLock;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use super::{Fault, Flaw, Outcome, Pairs, Pattern};
use crate::engines::closed_loop::ClosedLoop;
use crate::model::{Direction, EventId, Link, StateId};
use crate::search::Limits;

pub struct Scanner<'a> {
    pattern: Pattern,
    closed: &'a ClosedLoop<'a>,
    link: &'a Link,
    limits: &'a Limits,
    /// Per event, its components (and, where that matters, its queue) folded into one word.
    /// Events whose words share no bit commute wherever both are enabled.
    signatures: Vec<u64>,
    /// The sources of the edges in the pattern's direction, by target: `sources[starts[t]..starts[t + 1]]`.
    backwards: OnceLock<(Vec<usize>, Vec<StateId>)>,
    /// Per event, the states from which a burst in the pattern's direction enables it.
    leading_to: Vec<OnceLock<Vec<bool>>>,
    forward_steps: AtomicUsize,
}

/// Gets the events of a fault, and returns whether to stop.
type Visit<'a> = &'a mut dyn FnMut(&[EventId]) -> bool;

impl<'a> Scanner<'a> {
    pub fn new(pattern: Pattern, closed: &'a ClosedLoop<'a>, link: &'a Link, limits: &'a Limits) -> Self {
        let components = closed.lockstep.components().len();
        let signature = |event| {
            let shares_queue =
                matches!(pattern, Pattern::Clash(Pairs::Choice(_))) && link.channel(event).events.len() > 1;
            let queue = shares_queue.then(|| components + link.channel_of(event).index());
            closed.lockstep.owners(event).iter().chain(&queue).fold(0, |word, owner| word | 1 << (owner % 64))
        };
        let signatures = closed.model.event_ids().map(signature).collect();
        let leading_to = closed.model.event_ids().map(|_| OnceLock::new()).collect();
        Self {
            pattern,
            closed,
            link,
            limits,
            signatures,
            backwards: OnceLock::new(),
            leading_to,
            forward_steps: AtomicUsize::new(0),
        }
    }

    pub fn outcome(&self) -> Outcome {
        self.first(None)
    }

    /// The fault with the first shortest trace, of all or of those with this focus.
    pub fn first(&self, focus: Option<&[EventId]>) -> Outcome {
        let found = self.closed.find_first(|state| {
            let mut found = None;
            let ended = self.scan(state, focus, &mut |events| {
                found = Some(events.to_vec());
                true
            });
            ended.then_some((state, found))
        });
        match found {
            None => Outcome::Holds,
            Some((state, Some(events))) => Outcome::Fails(self.fault(state, events)),
            Some((_, None)) => Outcome::Undecided,
        }
    }

    fn is_stopped(&self) -> bool {
        self.limits.monitor.stopped().is_some()
    }

    fn fault(&self, state: StateId, events: Vec<EventId>) -> Fault {
        let mut fault = Fault::new(Flaw::Shows(self.pattern), self.closed.trace(state), events);
        if let (Pattern::Overtaking(direction), &[first, late]) = (self.pattern, &fault.events[..]) {
            let in_burst = |event| self.closed.model.direction(event) == direction;
            let enables_late = |state| self.closed.step(state, late).is_some();
            let burst = self.closed.step(state, first).and_then(|next| self.closed.path(next, in_burst, enables_late));
            fault.between = burst.expect("the scan has seen this burst");
        }
        fault
    }

    /// Visits the faults of `state`, and returns whether the visitor or a limit ended that early.
    pub fn scan(&self, state: StateId, focus: Option<&[EventId]>, visit: Visit) -> bool {
        let closed = self.closed;
        let asks_offers = matches!(self.pattern, Pattern::Unreceivable | Pattern::Overtaking(_));
        if self.is_stopped() || asks_offers && closed.prepare_offers(&self.limits.monitor).is_err() {
            return true;
        }
        let wanted = |event: EventId| focus.is_none_or(|focus| focus.contains(&event));
        let only = focus.map(|focus| focus[0]);
        match self.pattern {
            Pattern::Unreceivable => closed.unreceivable(state, only).any(|event| visit(&[event])),
            Pattern::SelfLoop => {
                closed.edges(state).iter().any(|&(event, to)| to == state && wanted(event) && visit(&[event]))
            }
            Pattern::Clash(pairs) => self.scan_clashes(state, pairs, wanted, visit),
            Pattern::Overtaking(direction) => self.scan_overtaking(state, direction, only, visit),
        }
    }

    fn scan_clashes(&self, state: StateId, pairs: Pairs, wanted: impl Fn(EventId) -> bool, visit: Visit) -> bool {
        let edges = self.closed.edges(state);
        if !self.may_clash(edges) {
            return false;
        }
        edges.iter().enumerate().filter(|(_, edge)| wanted(edge.0)).any(|(index, &one)| {
            self.is_stopped()
                || edges[index + 1..].iter().any(|&other| {
                    !self.independent(one.0, other.0)
                        && wanted(other.0)
                        && pairs.select(self.closed.model, self.link, one.0, other.0).is_some_and(|pair| {
                            (pairs.clash_in(self.link, one.0, other.0) || !self.commute(one, other)) && visit(&pair)
                        })
                })
        })
    }

    fn scan_overtaking(&self, state: StateId, direction: Direction, only: Option<EventId>, visit: Visit) -> bool {
        let closed = self.closed;
        let in_burst = |event| closed.model.direction(event) == direction;
        // Where nothing is pending but what is enabled, only two enabled events can be at fault.
        if closed.premature(state, direction, only).next().is_none() && !self.may_clash(closed.edges(state)) {
            return false;
        }
        let enabled = closed.edges(state).iter().map(|edge| edge.0).filter(|&late| in_burst(late));
        enabled
            .chain(closed.premature(state, direction, only))
            .filter(|&late| only.is_none_or(|only| only == late))
            .any(|late| {
                let enabled = closed.step(state, late).map(|to| (late, to));
                self.is_stopped()
                    || closed.edges(state).iter().any(|&first| {
                        let commutes =
                            |late: (EventId, StateId)| self.independent(first.0, late.0) || self.commute(first, late);
                        in_burst(first.0)
                            && first.0 != late
                            && !self.link.ordered(first.0, late)
                            && !enabled.is_some_and(commutes)
                            && self.leads_to(first.1, late, direction)
                            && visit(&[first.0, late])
                    })
            })
    }

    /// False if no two of `edges` share a component or a queue.
    #[inline]
    fn may_clash(&self, edges: &[(EventId, StateId)]) -> bool {
        let (mut seen, mut shared) = (0, 0);
        for signature in edges.iter().map(|edge| self.signatures[edge.0.index()]) {
            shared |= seen & signature;
            seen |= signature;
        }
        shared != 0
    }

    #[inline]
    fn independent(&self, one: EventId, other: EventId) -> bool {
        self.signatures[one.index()] & self.signatures[other.index()] == 0
    }

    fn commute(&self, one: (EventId, StateId), other: (EventId, StateId)) -> bool {
        self.closed.step(one.1, other.0).is_some_and(|end| Some(end) == self.closed.step(other.1, one.0))
    }

    fn leads_to(&self, state: StateId, event: EventId, direction: Direction) -> bool {
        if let Some(leads) = self.leading_to[event.index()].get() {
            return leads[state.index()];
        }
        // A pass over the whole loop answers for all states, but most searches end at a fault before that pays.
        if self.forward_steps.load(Relaxed) > self.closed.state_count() / 16 {
            return self.leading_to(event, direction)[state.index()];
        }
        let enables = |state| {
            self.forward_steps.fetch_add(1, Relaxed);
            self.closed.step(state, event).is_some()
        };
        self.closed.path(state, |event| self.closed.model.direction(event) == direction, enables).is_some()
    }

    fn leading_to(&self, event: EventId, direction: Direction) -> &[bool] {
        self.leading_to[event.index()].get_or_init(|| {
            let (starts, sources) = self.backwards.get_or_init(|| self.reverse(direction));
            let mut leads: Vec<bool> =
                self.closed.state_ids().map(|state| self.closed.step(state, event).is_some()).collect();
            let mut waiting: Vec<StateId> = self.closed.state_ids().filter(|state| leads[state.index()]).collect();
            while let Some(state) = waiting.pop() {
                for &source in &sources[starts[state.index()]..starts[state.index() + 1]] {
                    if !std::mem::replace(&mut leads[source.index()], true) {
                        waiting.push(source);
                    }
                }
            }
            leads
        })
    }

    fn reverse(&self, direction: Direction) -> (Vec<usize>, Vec<StateId>) {
        let edges = || self.closed.transitions().filter(|edge| self.closed.model.direction(edge.1) == direction);
        let mut starts = vec![0; self.closed.state_count() + 1];
        edges().for_each(|(_, _, to)| starts[to.index()] += 1);
        for state in 1..starts.len() {
            starts[state] += starts[state - 1];
        }
        let mut sources = vec![StateId::INITIAL; starts[starts.len() - 1]];
        for (from, _, to) in edges() {
            starts[to.index()] -= 1;
            sources[starts[to.index()]] = from;
        }
        (starts, sources)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engines::closed_loop::Lockstep;
    use crate::model::LinkOptions;

    #[test]
    fn a_stopped_scan_clears_nothing() {
        let model =
            crate::assembly::from_text("m.tcp", "plant P; supervisor S; P = go? . done! . P; S = go! . done? . S;")
                .unwrap();
        let (link, lockstep) = (Link::new(&model, &LinkOptions::default()).unwrap(), Lockstep::new(&model));
        for pattern in [
            Pattern::Unreceivable,
            Pattern::SelfLoop,
            Pattern::Clash(Pairs::All),
            Pattern::Overtaking(Direction::Command),
        ] {
            let limits = Limits::default();
            let closed = ClosedLoop::new(&model, &lockstep, limits.at_most(100)).unwrap();
            let scanner = Scanner::new(pattern, &closed, &link, &limits);
            assert_eq!(scanner.outcome(), Outcome::Holds);
            limits.cancel();
            assert_eq!(scanner.outcome(), Outcome::Undecided, "{pattern:?}");
        }
    }
}
