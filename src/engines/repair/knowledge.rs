//! The graph of what the supervisor can know (`docs/repair.md`).
//!
//! Knowledge is removed by the first rule just when the plant alone can take one of its guesses to a head that the
//! ceiling does not enable. Such a guess is *losing*. A send is made only if it leads to no losing guess, so nothing is
//! built that this rule would remove at once.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::ceiling::Ceiling;
use super::queues::{Contents, Queues};
use crate::model::{EventId, Limit, Link, StateId};
use crate::search::{Budget, Trail};

/// A guess within knowledge, with its share of the tables, and its steps in the graph of pairs.
const BYTES_PER_PAIR: usize = 160;

#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub ceiling: &'a Ceiling<'a>,
    pub link: &'a Link,
    pub window: usize,
    /// The commands that occur in the ceiling.
    pub commands: &'a [EventId],
    /// Sorted. The acknowledgement of a command has its number, plus the number of events.
    pub acknowledged: &'a [EventId],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Guess {
    pub state: StateId,
    pub queued: Contents,
}

pub struct PlantStep {
    pub event: EventId,
    /// What the supervisor receives for it.
    pub message: Option<EventId>,
    pub to: Guess,
}

pub struct Knowledge<'a> {
    pub setting: Setting<'a>,
    pub queues: Queues<'a>,
    /// Each is sorted. The first is the start.
    pub sets: IndexSet<Box<[Guess]>, FxBuildHasher>,
    /// Per set, sorted by message.
    pub edges: Vec<Vec<(EventId, usize)>>,
    pub pairs: usize,
    is_losing: FxHashMap<Guess, bool>,
}

impl<'a> Knowledge<'a> {
    pub fn build(setting: Setting<'a>, budget: Budget) -> Result<Self, Limit> {
        let (sets, edges, is_losing) = Default::default();
        let mut graph = Self { setting, queues: Queues::new(setting.link), sets, edges, pairs: 0, is_losing };
        let budget = Budget { work: u64::MAX, ..budget };
        graph.number(vec![Guess { state: StateId::INITIAL, queued: Contents::EMPTY }]);
        while let Some(guesses) = graph.sets.get_index(graph.edges.len()).cloned() {
            let mut edges = graph.receives(&guesses);
            if guesses.iter().all(|guess| graph.queues.commands(guess.queued).len() < setting.window) {
                for &command in setting.commands {
                    edges.extend(graph.send(&guesses, command, budget)?.map(|to| (command, to)));
                }
            }
            edges.sort_unstable();
            graph.edges.push(edges);
            budget.admits(graph.pairs, BYTES_PER_PAIR)?;
            budget.monitor.count(guesses.len());
        }
        Ok(graph)
    }

    pub fn is_send(&self, message: EventId) -> bool {
        let permitted = self.setting.ceiling.permitted;
        message.index() < permitted.model.events.len() && permitted.is_command(message)
    }

    /// Without the heads that the ceiling does not enable.
    pub fn plant_steps(&self, guess: Guess) -> impl Iterator<Item = PlantStep> {
        let ceiling = self.setting.ceiling;
        // A guess is kept only if the plant can receive each of its heads, so it is quiet just when it has none.
        let can_send = move |event| {
            !ceiling.permitted.is_command(event) && (guess.queued == Contents::EMPTY || !ceiling.is_slow(event))
        };
        let responses = ceiling.edges(guess.state).filter(move |edge| can_send(edge.1));
        let sends = responses.map(move |(_, event, state)| PlantStep {
            event,
            message: Some(event),
            to: Guess { state, queued: guess.queued },
        });
        self.receptions(guess).chain(sends)
    }

    fn receptions(&self, guess: Guess) -> impl Iterator<Item = PlantStep> {
        let Setting { ceiling, acknowledged, .. } = self.setting;
        self.queues.heads(guess.queued).iter().filter_map(move |&(event, queued)| {
            let answer = EventId::new(ceiling.permitted.model.events.len() + event.index());
            let message = acknowledged.binary_search(&event).is_ok().then_some(answer);
            Some(PlantStep { event, message, to: Guess { state: ceiling.step(guess.state, event)?, queued } })
        })
    }

    /// Closes `guesses` under the receptions that the supervisor does not hear of.
    fn number(&mut self, mut guesses: Vec<Guess>) -> usize {
        let mut first_new = 0;
        // Each round takes one command off the queues.
        while first_new < guesses.len() {
            let steps = guesses[first_new..].iter().flat_map(|&guess| self.receptions(guess));
            let mut more: Vec<Guess> = steps.filter(|step| step.message.is_none()).map(|step| step.to).collect();
            more.sort_unstable();
            more.dedup();
            first_new = guesses.len();
            guesses.extend(more);
        }
        guesses.sort_unstable();
        guesses.dedup();
        let size = guesses.len();
        let (number, is_new) = self.sets.insert_full(guesses.into());
        self.pairs += if is_new { size } else { 0 };
        number
    }

    fn receives(&mut self, guesses: &[Guess]) -> Vec<(EventId, usize)> {
        let steps = guesses.iter().flat_map(|&guess| self.plant_steps(guess));
        let mut heard: Vec<(EventId, Guess)> = steps.filter_map(|step| Some((step.message?, step.to))).collect();
        heard.sort_unstable();
        let by_message = heard.chunk_by(|one, other| one.0 == other.0);
        by_message.map(|alike| (alike[0].0, self.number(alike.iter().map(|it| it.1).collect()))).collect()
    }

    fn send(&mut self, guesses: &[Guess], command: EventId, budget: Budget) -> Result<Option<usize>, Limit> {
        let ceiling = self.setting.ceiling;
        // Most commands fail here, before any table grows.
        if guesses.iter().any(|guess| guess.queued == Contents::EMPTY && ceiling.step(guess.state, command).is_none()) {
            return Ok(None);
        }
        let mut sent = Vec::with_capacity(guesses.len());
        for &Guess { state, queued } in guesses {
            let guess = Guess { state, queued: self.queues.append(queued, command) };
            if self.is_losing(guess, budget)? {
                return Ok(None);
            }
            sent.push(guess);
        }
        Ok(Some(self.number(sent)))
    }

    fn is_losing(&mut self, start: Guess, budget: Budget) -> Result<bool, Limit> {
        if let Some(&known) = self.is_losing.get(&start) {
            return Ok(known);
        }
        let is_bad =
            |graph: &Self, guess: Guess| graph.receptions(guess).count() < graph.queues.heads(guess.queued).len();
        if is_bad(self, start) {
            return Ok(true);
        }
        let (mut found, mut next) = (Trail::new(start), 0);
        while let Some(&guess) = found.get(next) {
            if self.is_losing.get(&guess) == Some(&true) || is_bad(self, guess) {
                self.is_losing.extend(found.ancestors(next).filter_map(|it| Some((*found.get(it)?, true))));
                return Ok(true);
            }
            // The ceiling is closed under responses, so nothing goes wrong with empty queues.
            for step in self.plant_steps(guess).filter(|step| step.to.queued != Contents::EMPTY) {
                if self.is_losing.get(&step.to) != Some(&false) {
                    found.insert(step.to, next, ());
                }
            }
            next += 1;
            budget.admits(self.is_losing.len() / 2 + found.len(), BYTES_PER_PAIR)?;
        }
        self.is_losing.extend((0..found.len()).filter_map(|it| Some((*found.get(it)?, false))));
        Ok(false)
    }
}
