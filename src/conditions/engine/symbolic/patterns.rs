//! The states that show a pattern, as one set for each event or pair of events.

use std::collections::BTreeSet;

use crate::conditions::engine::outcome::{Fault, Flaw, Outcome};
use crate::conditions::engine::pattern::{Pairs, Pattern};
use crate::engines::symbolic::{Bdd, BooleanFunction, Bounded, Relation, Space, Way, Work, without};
use crate::model::{Direction, EventId, Link, Model};

/// Of so many faults, the one with the shortest trace is shown.
const COMPARED: usize = 12;

pub struct Scan<'a> {
    pub model: &'a Model,
    pub link: &'a Link,
    pub space: &'a Space<'a>,
    /// By [`crate::model::Side`].
    pub sides: [&'a Space<'a>; 2],
    pub work: Work<'a>,
}

/// Gets the events of a fault and the states that show it, some of which are reachable. Says whether to go on.
type Report<'r> = &'r mut dyn FnMut(&[EventId], &Bdd) -> Bounded<bool>;

impl Scan<'_> {
    pub fn nowhere(&self, pattern: Pattern) -> Bounded<Outcome> {
        let (faults, are_all) = self.faults(pattern, COMPARED)?;
        // Of the faults in which one event overtakes, only the first is looked at.
        let are_all = are_all && !matches!(pattern, Pattern::Overtaking(_));
        let outcome = Outcome::all(faults.into_iter().map(Outcome::Fails));
        Ok(outcome.map(|fault| Fault { shortest: fault.trace.is_empty() || fault.shortest && are_all, ..fault }))
    }

    /// The first faults, each of other events, and whether there are no more.
    pub fn faults(&self, pattern: Pattern, most: usize) -> Bounded<(Vec<Fault>, bool)> {
        let mut faults = Vec::new();
        let ended = self.suspects(pattern, &mut |events, states| {
            faults.push(self.fault(pattern, events, states)?);
            Ok(faults.len() < most)
        });
        match ended {
            Err(limit) if faults.is_empty() => Err(limit),
            ended => Ok((faults, ended == Ok(true))),
        }
    }

    pub fn fault(&self, pattern: Pattern, events: &[EventId], states: &Bdd) -> Bounded<Fault> {
        let Self { space, work, .. } = self;
        let trace = space.trace(work, states)?.expect("the states are reachable");
        let mut fault = Fault::new(Flaw::Shows(pattern), trace.events, events.to_vec());
        if let (Pattern::Overtaking(direction), &[first, late]) = (pattern, events) {
            let mut state = trace.end;
            space.advance(work, &mut state, &[first])?;
            fault.between = space.path(work, &mut state, &self.events(direction), space.enabled(late))?;
        }
        Ok(Fault { start: trace.start, shortest: trace.shortest, ..fault })
    }

    /// Says whether it came to the end.
    pub fn suspects(&self, pattern: Pattern, report: Report) -> Bounded<bool> {
        let mut offer =
            |events: &[EventId], states: Bdd| Ok(!self.space.reaches(&self.work, &states)? || report(events, &states)?);
        match pattern {
            Pattern::Unreceivable => all(self.model.event_ids(), |event| {
                let sender = self.sides[self.model.direction(event).sender() as usize].transition(event);
                offer(&[event], without(&sender.enabled, self.space.enabled(event))?)
            }),
            Pattern::SelfLoop => all(self.space.events(), |event| offer(&[event], self.self_loops(event)?)),
            Pattern::Clash(pairs) => self.clashes(pairs, &mut offer),
            Pattern::Overtaking(direction) if self.link.keeps_order(direction) => Ok(true),
            Pattern::Overtaking(direction) => all(self.events(direction), |late| self.overtakings(late, &mut offer)),
        }
    }

    pub fn events(&self, direction: Direction) -> Vec<EventId> {
        self.space.events().filter(|&event| self.model.direction(event) == direction).collect()
    }

    fn self_loops(&self, event: EventId) -> Bounded<Bdd> {
        let Self { space, work, .. } = self;
        let (relation, mut loops) = (space.relation(event), space.relation(event).pairs.clone());
        for variable in space.view.writes(event) {
            loops = loops.and(&space.encoder.unchanged(variable)?)?;
        }
        work.before(&Relation::bare(loops, relation.written.clone()), &work.diagrams.everything)
    }

    /// Where both are possible, and do not commute.
    fn clash(&self, one: EventId, other: EventId) -> Bounded<Bdd> {
        let Self { space, work, .. } = self;
        let both = space.enabled(one).and(space.enabled(other))?;
        if !both.satisfiable() {
            return Ok(both);
        }
        let relations = [one, other].map(|event| space.relation(event));
        let in_order = |first: usize, end: &Bdd| {
            work.image(&work.before(relations[1 - first], end)?, relations[first], Way::Backward, &both)
        };
        let mut commuting = in_order(0, &work.diagrams.everything)?.and(&in_order(1, &work.diagrams.everything)?)?;
        // Where they agree on each bit of the end, they agree on the end.
        for bit in space.contested_bits(one, other) {
            if commuting.satisfiable() {
                let on = work.diagrams.bit(bit as usize, false)?;
                commuting = commuting.and(&in_order(0, &on)?.equiv(&in_order(1, &on)?)?)?;
            }
        }
        without(&both, &commuting)
    }

    fn clashes(&self, pairs: Pairs, offer: &mut dyn FnMut(&[EventId], Bdd) -> Bounded<bool>) -> Bounded<bool> {
        let Self { model, link, space, .. } = *self;
        all(space.events(), |one| {
            let mut others: BTreeSet<EventId> = space.rivals(one);
            if matches!(pairs, Pairs::Choice(_)) && link.buffer.is_ordered() {
                others.extend(&link.channel(one).events);
            }
            let chosen =
                others.into_iter().filter(|&other| other > one).filter_map(|it| pairs.select(model, link, one, it));
            all(chosen, |[one, other]| match pairs.clash_in(link, one, other) {
                true => offer(&[one, other], space.enabled(one).and(space.enabled(other))?),
                false => offer(&[one, other], self.clash(one, other)?),
            })
        })
    }

    fn overtakings(&self, late: EventId, offer: &mut dyn FnMut(&[EventId], Bdd) -> Bounded<bool>) -> Bounded<bool> {
        let Self { model, link, space, work, .. } = self;
        let (direction, rivals) = (model.direction(late), space.rivals(late));
        let (events, receivable) = (self.events(direction), self.sides[direction.receiver() as usize].enabled(late));
        let may_pass =
            |first: &EventId| *first != late && model.direction(*first) == direction && !link.ordered(*first, late);
        let premature = without(receivable, space.enabled(late))?;
        // One fault for each event that overtakes is enough.
        let mut leading = None;
        let mut lead = || match &leading {
            Some(known) => Ok(Bdd::clone(known)),
            None => space.ancestors(work, space.enabled(late), &events).map(|found| leading.insert(found).clone()),
        };
        let overtaken = |first: EventId, states: &Bdd, leading: &Bdd| {
            let states = work.image(leading, space.relation(first), Way::Backward, states)?;
            Bounded::Ok(space.reaches(work, &states)?.then_some(states))
        };
        // Where the sender cannot send `late` yet, it commutes with nothing.
        if space.reaches(work, &premature)? && space.reaches(work, &lead()?.and(&premature)?)? {
            let (near, far): (Vec<_>, Vec<_>) =
                events.iter().copied().filter(may_pass).partition(|it| rivals.contains(it));
            for first in near.into_iter().chain(far) {
                if let Some(states) = overtaken(first, &premature, &lead()?)? {
                    return offer(&[first, late], states);
                }
            }
        }
        let is_fenced = !space.parts[space.part_of_event(late)].fence.valid();
        let is_never_enabled_later = is_fenced && !space.reaches(work, &without(&lead()?, space.enabled(late))?)?;
        for first in rivals.iter().copied().filter(may_pass) {
            if is_never_enabled_later && space.are_apart(first, late) {
                continue;
            }
            let clash = self.clash(first, late)?;
            if space.reaches(work, &clash)?
                && let Some(states) = overtaken(first, &clash, &lead()?)?
            {
                return offer(&[first, late], states);
            }
        }
        Ok(true)
    }
}

fn all<T>(items: impl IntoIterator<Item = T>, mut goes_on: impl FnMut(T) -> Bounded<bool>) -> Bounded<bool> {
    for item in items {
        if !goes_on(item)? {
            return Ok(false);
        }
    }
    Ok(true)
}
