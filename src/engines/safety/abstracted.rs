//! The faults of a loop whose buffers have no bound, by counter abstraction (`docs/safety.md`).
//!
//! An abstract state has the steps and the heads of each state that it covers. So a breaking step or a stale head shows
//! in one state. A goal is kept if the game of `forcing` is won everywhere, and lost where no abstract path leads to it.

use super::forcing::Game;
use crate::engines::abstraction::{AbstractState, Cover, Expansion, Move, Question};
use crate::engines::buffered::ConfluentReceives;
use crate::model::{Action, ChannelId, EventId, Limit, Side, Step};
use crate::search::Budget;
use crate::semantics::{Fault, FaultId, FaultKind, Outcome, Pace, WatchedLoop, WatchedState};

/// The states without a way to a goal whose paths are replayed. The first are the likeliest to be real.
const PATHS_TRIED: usize = 200;

#[derive(Clone, Debug, Default)]
pub struct Covered {
    /// The run of each was replayed.
    pub faults: Vec<Fault>,
    /// The kinds of which there is no fault.
    pub settled: Vec<FaultKind>,
    pub states: usize,
    /// The prompt supervisor may be unable to receive a response.
    pub refused: bool,
    /// Even without refinement there were too many states, or the analysis was stopped.
    pub limit: Option<Limit>,
}

#[derive(Clone, Copy)]
enum Goal {
    MarkedRest,
    Performing(EventId),
}

enum Alarm {
    Breaks(Step),
    Stale,
    Refused,
}

/// How far the goals got.
enum Goals {
    Kept,
    Lost(Fault),
    /// A new invariant rules out a state that stood in the way.
    SearchAgain,
    /// A finer view of these channels may help.
    Inconclusive(Vec<ChannelId>),
}

struct Faults<'a> {
    subject: WatchedLoop<'a>,
    confluent: ConfluentReceives<'a>,
}

impl WatchedLoop<'_> {
    /// The pace is prompt or buffered, and holds nothing back. Of the goals, only those of the `open` kinds are looked at.
    pub fn cover(self, depth: usize, open: &[FaultKind], budget: Budget) -> Covered {
        debug_assert!(matches!(self.pace, Pace::Prompt(usize::MAX) | Pace::Buffered(usize::MAX)));
        let (system, start) = (self.system, self.initial());
        let foreign = vec![false; system.model.events.len()];
        let start = AbstractState::new(start.buffered, start.watchers, foreign.len());
        let mut cover = Cover::new(system, &foreign, start, depth, budget);
        let mut question = Faults { subject: self, confluent: ConfluentReceives::new(system) };
        let mut covered = Covered::default();
        let limit = question.refine_until_known(&mut cover, open, budget, &mut covered).err();
        let limit = limit.filter(|&limit| limit != Limit::States || !cover.precision.is_refined());
        Covered { states: cover.states, limit, ..covered }
    }
}

fn watched(state: &AbstractState) -> WatchedState {
    WatchedState { buffered: state.buffered.clone(), watchers: state.observers.clone() }
}

impl Question for Faults<'_> {
    type Alarm = Alarm;
    const KEEPS_MOVES: bool = true;

    fn expand(&mut self, state: &AbstractState, _: Budget) -> Result<Expansion<Alarm>, Limit> {
        let (subject, state) = (self.subject, watched(state));
        let steps = subject.steps(&state);
        let goes_first =
            |step: &&Step| step.side == Side::Supervisor && self.confluent.contains(&state.buffered, **step);
        if let Some(&first) = steps.iter().find(goes_first) {
            return Ok(Expansion::Steps(vec![first]));
        }
        if subject.objective.counts(FaultId::Stale) && !subject.stale(&state).is_empty() {
            return Ok(Expansion::Alarm(Alarm::Stale));
        }
        for &step in steps.iter().filter(|step| step.side == Side::Plant) {
            match subject.take(&mut state.clone(), step) {
                Outcome::Taken(_) => {}
                Outcome::Breaks(_) => return Ok(Expansion::Alarm(Alarm::Breaks(step))),
                Outcome::NotFollowed => return Ok(Expansion::Alarm(Alarm::Refused)),
            }
        }
        Ok(Expansion::Steps(steps))
    }

    fn take(&self, state: &mut AbstractState, step: Step) -> Vec<Step> {
        let mut next = watched(state);
        let Outcome::Taken(mut changes) = self.subject.take(&mut next, step) else {
            unreachable!("a step that is not followed raises an alarm")
        };
        (state.buffered, state.observers) = (next.buffered, next.watchers);
        // A response that is received in the step that sends it leaves its queue empty, as it was.
        if let [.., sent, received] = changes[..]
            && (sent.action, received.action) == (Action::Send, Action::Receive)
        {
            changes.truncate(changes.len() - 2);
        }
        changes
    }
}

impl Faults<'_> {
    fn refine_until_known(
        &mut self,
        cover: &mut Cover,
        open: &[FaultKind],
        budget: Budget,
        covered: &mut Covered,
    ) -> Result<(), Limit> {
        let subject = self.subject;
        loop {
            let to_refine = if let Some((number, alarm)) = cover.search(self, budget)? {
                let mut steps = cover.path(number);
                match alarm {
                    Alarm::Breaks(step) => steps.push(step),
                    Alarm::Stale => {}
                    Alarm::Refused => covered.refused = true,
                }
                covered.faults = subject.faults_at(&subject.walk(&self.in_full(&steps).0));
                if covered.refused || !covered.faults.is_empty() {
                    return Ok(());
                }
                cover.guessed_channels(number)
            } else {
                covered.settled.extend([FaultKind::Broken, FaultKind::Stale]);
                match self.goals(cover, open, budget, &mut covered.settled)? {
                    Goals::Kept => return Ok(()),
                    Goals::Lost(fault) => {
                        covered.faults.push(fault);
                        return Ok(());
                    }
                    Goals::SearchAgain => continue,
                    Goals::Inconclusive(channels) => channels,
                }
            };
            if !cover.precision.refine(subject.system.link, &to_refine) {
                return Ok(());
            }
        }
    }

    /// As much of `path` as the real loop can take at this pace, with the steps that are one with its own, and up to a
    /// breaking step. Also gives the state that it leads to.
    fn in_full(&self, path: &[Step]) -> (Vec<Step>, WatchedState) {
        let (mut steps, mut state) = (Vec::new(), self.subject.initial());
        for &step in path {
            let mut next = state.clone();
            match self.subject.allows(&state, step).then(|| self.subject.take(&mut next, step)) {
                Some(Outcome::Taken(taken)) => steps.extend(taken),
                Some(Outcome::Breaks(_)) => return ([steps, vec![step]].concat(), state),
                Some(Outcome::NotFollowed) | None => break,
            }
            state = next;
        }
        (steps, state)
    }

    /// For a cover that is complete. Adds each kind whose goals are all kept to `settled`.
    fn goals(
        &self,
        cover: &mut Cover,
        open: &[FaultKind],
        budget: Budget,
        settled: &mut Vec<FaultKind>,
    ) -> Result<Goals, Limit> {
        let (subject, link) = (self.subject, self.subject.system.link);
        let states = || (0..cover.state_count()).map(|number| cover.state(number));
        let excluded: Vec<bool> = states().map(|state| cover.is_excluded(&state)).collect();
        let marked: Vec<bool> = states().map(|state| subject.is_marked_rest(&watched(&state))).collect();
        let live = subject.objective.live.as_ref().map(|live| live.iter().copied().map(Goal::Performing).collect());
        let kinds: [(FaultId, Option<Vec<Goal>>); 2] =
            [(FaultId::Blocking, Some(vec![Goal::MarkedRest])), (FaultId::Dying, live)];

        let mut game = Game::new(link, &cover.moves, &excluded, budget);
        let (mut all_blocking, mut all_losing) = (Vec::new(), Vec::new());
        for (id, goals) in kinds {
            let is_open = open.contains(&id.kind()) && !settled.contains(&id.kind());
            let Some(goals) = goals.filter(|_| is_open) else { continue };
            let mut is_kept = true;
            for goal in goals {
                let reached = reached(goal, &cover.moves, &marked);
                let blocking: Vec<usize> = missing(&game.may_reach(&reached)?).filter(|&it| !excluded[it]).collect();
                if let Some(steps) = blocking.iter().take(PATHS_TRIED).find_map(|&number| self.run_into(cover, number))
                {
                    let events = if let Goal::Performing(event) = goal { vec![event] } else { Vec::new() };
                    return Ok(Goals::Lost(Fault { id, steps, events }));
                }
                let losing =
                    if blocking.is_empty() { missing(&game.can_force(&reached)?).collect() } else { Vec::new() };
                is_kept &= blocking.is_empty() && losing.is_empty();
                all_blocking.extend(blocking);
                all_losing.extend(losing);
            }
            settled.extend(is_kept.then_some(id.kind()));
        }
        let obstacles = if all_blocking.is_empty() { all_losing } else { all_blocking };
        if obstacles.is_empty() {
            return Ok(Goals::Kept);
        }
        let Some(first_unrefuted) = obstacles.iter().position(|&number| cover.rule_out(number).is_none()) else {
            return Ok(Goals::SearchAgain);
        };
        if first_unrefuted > 0 {
            return Ok(Goals::SearchAgain);
        }
        // The guesses at fault may lie behind that state, or ahead of it.
        let mut channels = cover.guessed_channels(obstacles[0]);
        let tails = cover.state(obstacles[0]).tails;
        let with_tail = subject.system.model.event_ids().filter(|event| tails[event.index()].is_some());
        channels.extend(with_tail.map(|event| link.channel_of(event)));
        Ok(Goals::Inconclusive(channels))
    }

    /// A real run to a state that the abstract state of this number covers, if its path is one.
    fn run_into(&self, cover: &Cover, number: usize) -> Option<Vec<Step>> {
        let steps = self.in_full(&cover.path(number)).0;
        let walk = self.subject.walk(&steps);
        let WatchedState { buffered, watchers } = &walk.state;
        let is_covered = cover.state(number).covers(self.subject.system.link, &cover.precision, buffered, watchers);
        (is_covered && walk.steps == steps).then_some(steps)
    }
}

/// Per state, whether it is at `goal` or has a step that is.
fn reached(goal: Goal, moves: &[Move], marked: &[bool]) -> Vec<bool> {
    let Goal::Performing(event) = goal else { return marked.to_vec() };
    let mut performs = vec![false; marked.len()];
    for one in moves.iter().filter(|one| (one.step.side, one.step.event) == (Side::Plant, event)) {
        performs[one.source] = true;
    }
    performs
}

fn missing(members: &[bool]) -> impl Iterator<Item = usize> {
    (0..members.len()).filter(|&state| !members[state])
}
