//! Route 2 on diagrams: every requirement that one command breaks by racing responses or by overtaking commands.
//!
//! All runs have one shape. From a state of lockstep the supervisor sends some commands, and then the one in question.
//! The plant meanwhile sends some responses, and then receives that command first. The break is that receive, or a
//! response that follows it.

use std::cell::OnceCell;
use std::collections::BTreeMap;

use rayon::prelude::*;

use super::judging::Judge;
use crate::engines::symbolic::{Bdd, BooleanFunction, Bounded, Work, without};
use crate::model::{Action, Direction, EventId, Link, Side};
use crate::questions::verify::judgement::Judgement;
use crate::semantics::FaultId;

/// For one command, and one of the two shapes.
const STEPS: u64 = 3_000_000;

const STALE_COMPARED: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Shape {
    Race,
    Overtaking,
}

/// One command on its way.
struct Flight<'a> {
    judge: &'a Judge<'a>,
    work: Work<'a>,
    command: EventId,
    /// The responses that may come meanwhile.
    responses: &'a [EventId],
    /// The commands that it may overtake.
    overtaken: Vec<EventId>,
    /// The states of lockstep from which it can be sent, after some of those.
    sent: OnceCell<Bdd>,
}

/// A requirement that responses can break.
struct Sequel<'a> {
    requirement: usize,
    /// Each response that it forbids, and where.
    forbidden: Vec<(EventId, &'a Bdd)>,
    /// Where responses alone lead there.
    leading_there: Bdd,
    /// The events that change whether they do.
    bearing: std::collections::BTreeSet<EventId>,
}

impl Judge<'_> {
    fn events(&self, direction: Direction) -> Vec<EventId> {
        let model = &self.spaces.system.outline;
        self.followed.events().filter(|&event| model.direction(event) == direction).collect()
    }

    /// Races come first: they are there over every link. What a limit cuts off stays open.
    pub(super) fn act_out(&self, link: &Link, found: &mut Judgement) {
        let mut responses = self.events(Direction::Response);
        responses.retain(|&response| !link.is_slow(response));
        let sequels = self.sequels(&responses);
        let shapes = if link.keeps_order(Direction::Command) { 1 } else { 2 };
        for shape in [Shape::Race, Shape::Overtaking].into_iter().take(shapes) {
            let search = |&command: &EventId| {
                let mut own = Judgement::default();
                let _ = self.flight(link, command, shape, &responses).faults(&sequels, found, &mut own);
                own.faults.into_values().map(move |it| (own.starts[&it.id].clone(), it)).collect::<Vec<_>>()
            };
            let commands = self.events(Direction::Command);
            let mut faults = commands.par_iter().map(search).collect::<Vec<_>>().concat();
            faults.sort_by_key(|(_, fault)| fault.steps.len());
            faults.into_iter().for_each(|(start, fault)| found.add_from(start, fault));
            // One stale command is enough: the one with the shortest story among the first few.
            if self.objective.counts(FaultId::Stale) && !found.faults.contains_key(&FaultId::Stale) {
                let stale = commands.iter().filter_map(|&command| {
                    let mut own = Judgement::default();
                    self.flight(link, command, shape, &responses).stale(&mut own).ok()?;
                    own.starts.remove(&FaultId::Stale).zip(own.faults.remove(&FaultId::Stale))
                });
                let best = stale.take(STALE_COMPARED).min_by_key(|(_, fault)| fault.steps.len());
                best.into_iter().for_each(|(start, fault)| found.add_from(start, fault));
            }
        }
        found.kept = self.kept_by_the_plant();
    }

    /// The requirements that the plant keeps whatever it is sent.
    fn kept_by_the_plant(&self) -> Vec<usize> {
        let (plant, mut is_kept) = (&self.followed, vec![true; self.rules.len()]);
        for (index, states) in self.forbidden.values().flatten() {
            is_kept[*index] =
                is_kept[*index] && plant.reaches(&plant.encoder.diagrams.work(STEPS), states) == Ok(false);
        }
        // Past an undefined step nothing is known.
        let is_defined = plant.events().map(|event| plant.transition(event)).all(|it| !it.faulty.satisfiable());
        (0..is_kept.len()).filter(|&index| is_kept[index] && is_defined).collect()
    }

    /// Where the conditions hold, the commands on their way are a path of lockstep from the plant's state. So a command
    /// is stale just when it can follow others, none of them in its queue, from a state that cannot receive it.
    pub(super) fn find_stale(&self, link: &Link, found: &mut Judgement) -> Bounded<()> {
        for command in self.events(Direction::Command) {
            if self.flight(link, command, Shape::Overtaking, &[]).stale(found)? {
                break;
            }
        }
        Ok(())
    }

    fn flight<'a>(&'a self, link: &Link, command: EventId, shape: Shape, responses: &'a [EventId]) -> Flight<'a> {
        let mut overtaken = if shape == Shape::Overtaking { self.events(Direction::Command) } else { Vec::new() };
        overtaken.retain(|&other| other != command && !link.ordered(other, command));
        let work = self.followed.encoder.diagrams.work(STEPS);
        Flight { judge: self, work, command, responses, overtaken, sent: OnceCell::new() }
    }

    fn sequels(&self, responses: &[EventId]) -> Vec<Sequel<'_>> {
        let mut by_requirement: BTreeMap<usize, Vec<(EventId, &Bdd)>> = BTreeMap::new();
        for &response in responses {
            for (requirement, states) in self.forbidden.get(&response).into_iter().flatten() {
                by_requirement.entry(*requirement).or_default().push((response, states));
            }
        }
        let sequel = |(requirement, forbidden): (usize, Vec<(EventId, &'_ Bdd)>)| {
            let (obeying, work) = (&self.obeying, self.obeying.encoder.diagrams.work(STEPS));
            let states = work.diagrams.any(forbidden.iter().map(|it| it.1.clone()))?;
            let leading_there = obeying.all_ancestors(&work, &states, responses)?;
            Bounded::Ok((requirement, obeying.writing(&work.support(&leading_there)?), leading_there))
        };
        let found: Vec<_> = by_requirement.clone().into_par_iter().map(sequel).collect();
        let whole = |(requirement, bearing, leading_there)| Sequel {
            requirement,
            forbidden: by_requirement[&requirement].clone(),
            leading_there,
            bearing,
        };
        found.into_iter().flatten().map(whole).collect()
    }
}

impl Flight<'_> {
    /// Adds to `found` each requirement that is not `known` to be broken.
    fn faults(&self, sequels: &[Sequel], known: &Judgement, found: &mut Judgement) -> Bounded<()> {
        let Self { judge, work, command, .. } = self;
        let is_new = |index: usize, found: &Judgement| {
            [known, found].iter().all(|it| !it.faults.contains_key(&FaultId::Broken(index)))
        };
        for (index, states) in judge.forbidden.get(command).into_iter().flatten() {
            if is_new(*index, found) {
                self.tell(FaultId::Broken(*index), states, None, found)?;
            }
        }
        for sequel in sequels.iter().filter(|sequel| sequel.bearing.contains(command)) {
            if is_new(sequel.requirement, found) {
                // Where lockstep could take the command, what follows is a fault of lockstep.
                let leading_there = work.before(judge.obeying.relation(*command), &sequel.leading_there)?;
                let astray = without(&leading_there, judge.kept().enabled(*command))?;
                self.tell(FaultId::Broken(sequel.requirement), &astray, Some(sequel), found)?;
            }
        }
        Ok(())
    }

    fn stale(&self, found: &mut Judgement) -> Bounded<bool> {
        let receivable = self.judge.spaces.side(Side::Plant).enabled(self.command);
        self.tell(FaultId::Stale, &receivable.not()?, None, found)
    }

    fn sent(&self) -> Bounded<&Bdd> {
        if self.sent.get().is_none() {
            // The supervisor sends without regard to the requirements that only watch.
            let (closed, sendable) = (&self.judge.spaces.closed, self.judge.sendable(self.command));
            let sent = closed.ancestors(&self.work, sendable, &self.overtaken)?;
            self.sent.get_or_init(|| sent);
        }
        Ok(self.sent.get().expect("it was just set"))
    }

    /// The states of lockstep from which the command can be sent, and responses then lead into `target`.
    fn launches(&self, target: &Bdd) -> Bounded<Option<Bdd>> {
        let (kept, work, sent) = (self.judge.kept(), &self.work, self.sent()?);
        let reached = |from: &Bdd| {
            let states = from.and(sent)?;
            Bounded::Ok(kept.reaches(work, &states)?.then_some(states))
        };
        // The fewer responses, the plainer the story: none, then one, then any.
        if let found @ Some(_) = reached(target)? {
            return Ok(found);
        }
        let writers = kept.writing(&work.support(target)?);
        let direct: Vec<EventId> = self.responses.iter().copied().filter(|it| writers.contains(it)).collect();
        for &response in &direct {
            if let found @ Some(_) = reached(&work.before(kept.relation(response), target)?)? {
                return Ok(found);
            }
        }
        if direct.is_empty() { Ok(None) } else { reached(&kept.ancestors(work, target, self.responses)?) }
    }

    /// Adds the run on which the command arrives in `target`, if there is one, and goes on to the break of `sequel`.
    fn tell(&self, id: FaultId, target: &Bdd, sequel: Option<&Sequel>, found: &mut Judgement) -> Bounded<bool> {
        let Self { judge, work, command, .. } = self;
        let (kept, closed) = (judge.kept(), &judge.spaces.closed);
        let launches = if kept.reaches(work, target)? { self.launches(target)? } else { None };
        let Some(trace) = launches.map(|states| kept.trace(work, &states)).transpose()?.flatten() else {
            return Ok(false);
        };
        let (mut steps, mut state, mut last) = (judge.mimic(&trace), trace.end.clone(), *command);
        let burst = closed.path(work, &mut trace.end.clone(), &self.overtaken, judge.sendable(*command))?;
        let meanwhile = kept.path(work, &mut state, self.responses, target)?;
        steps.extend(burst.iter().chain([command]).chain(&meanwhile).map(|&event| judge.step(event, Action::Send)));
        steps.extend((id != FaultId::Stale).then(|| judge.step(*command, Action::Receive)));
        if let Some(Sequel { forbidden, .. }) = sequel {
            judge.obeying.advance(work, &mut state, &[*command])?;
            let breaking = work.diagrams.any(forbidden.iter().map(|it| it.1.clone()))?;
            let way = judge.obeying.path(work, &mut state, self.responses, &breaking)?;
            for &(response, states) in forbidden.iter().rev() {
                last = if work.contains(states, &state)? { response } else { last };
            }
            steps.extend(way.iter().chain([&last]).map(|&event| judge.step(event, Action::Send)));
        }
        found.add_run(id, trace.start, steps, vec![last]);
        Ok(true)
    }
}
