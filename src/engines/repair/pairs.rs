//! Removes the knowledge from which a goal can be lost. What remains is the repair.

use super::ceiling::Extent;
use super::goals::{Goal, first_out_of_reach};
use super::knowledge::{Guess, Knowledge, Setting};
use super::minimise::{Table, minimise};
use super::queues::Contents;
use crate::model::{EventId, Limit};
use crate::search::{Budget, ByTarget, Monitor};

pub struct Solution {
    /// The knowledge that remains, with the start first.
    table: Table,
    /// What the plant can still do.
    pub kept: Extent,
}

impl Solution {
    /// The smallest automaton with its traces.
    pub fn supervisor(&self) -> Table {
        minimise(&self.table)
    }
}

/// `None` where the start is removed. With it comes the number of pairs, as a measure of the work.
pub fn solve(setting: Setting, budget: Budget) -> Result<(Option<Solution>, usize), Limit> {
    let knowledge = Knowledge::build(setting, budget)?;
    let is_left = Pairs::new(&knowledge).knowledge_left(budget.monitor)?;
    Ok((is_left[0].then(|| remainder(&knowledge, &is_left)), knowledge.pairs))
}

/// Each guess of each knowledge, numbered in that order.
struct Pairs<'a> {
    knowledge: &'a Knowledge<'a>,
    firsts: Vec<usize>,
    owners: Vec<u32>,
}

impl<'a> Pairs<'a> {
    fn new(knowledge: &'a Knowledge<'a>) -> Self {
        let (mut firsts, mut owners) = (Vec::new(), Vec::with_capacity(knowledge.pairs));
        for (set, guesses) in (0..).zip(&knowledge.sets) {
            firsts.push(owners.len());
            owners.extend(guesses.iter().map(|_| set));
        }
        Self { knowledge, firsts, owners }
    }

    fn parts(&self, pair: usize) -> (usize, Guess) {
        let set = self.owners[pair] as usize;
        (set, self.knowledge.sets[set][pair - self.firsts[set]])
    }

    fn number(&self, set: usize, guess: Guess) -> usize {
        self.firsts[set]
            + self.knowledge.sets[set].binary_search(&guess).expect("knowledge follows each of its guesses")
    }

    fn successors(&self, pair: usize) -> impl Iterator<Item = usize> {
        let (knowledge, (set, guess)) = (self.knowledge, self.parts(pair));
        let edges = &knowledge.edges[set];
        let after = move |message: EventId| edges[edges.partition_point(|edge| edge.0 < message)].1;
        let steps = knowledge.plant_steps(guess).map(move |step| self.number(step.message.map_or(set, after), step.to));
        let sends = edges.iter().filter(|edge| knowledge.is_send(edge.0)).map(move |&(command, to)| {
            self.number(to, Guess { queued: knowledge.queues.appended(guess.queued, command), ..guess })
        });
        steps.chain(sends)
    }

    fn knowledge_left(&self, monitor: &Monitor) -> Result<Vec<bool>, Limit> {
        let (knowledge, ceiling) = (self.knowledge, self.knowledge.setting.ceiling);
        let sources = ByTarget::new(self.owners.len(), |visit| {
            (0..self.owners.len()).for_each(|pair| self.successors(pair).for_each(|to| visit(to, pair as u32)));
        });
        let receivers = ByTarget::new(knowledge.sets.len(), |visit| {
            for (set, edges) in knowledge.edges.iter().enumerate() {
                edges.iter().filter(|edge| !knowledge.is_send(edge.0)).for_each(|edge| visit(edge.1, set));
            }
        });
        let mut is_left = vec![true; knowledge.sets.len()];
        while is_left[0] {
            let is_alive = |pair: &usize| is_left[self.owners[*pair] as usize];
            let meets = |pair: usize, visit: &mut dyn FnMut(Goal)| {
                let (set, guess) = self.parts(pair);
                if is_left[set] {
                    let is_marked = guess.queued == Contents::EMPTY && ceiling.permitted.marked[guess.state.index()];
                    is_marked.then(|| visit(Goal::Marked));
                    knowledge.plant_steps(guess).for_each(|step| visit(Goal::Event(step.event)));
                }
            };
            let alive_sources = |pair: usize| sources.of(pair).iter().map(|&source| source as usize).filter(is_alive);
            let missed = first_out_of_reach(self.owners.len(), &ceiling.goals, meets, alive_sources, monitor)?;
            let blocking = (0..missed.len()).filter(|&pair| missed[pair].is_some()).filter(is_alive);
            let mut removed: Vec<usize> = blocking.map(|pair| self.owners[pair] as usize).collect();
            if removed.is_empty() {
                break;
            }
            while let Some(set) = removed.pop() {
                if std::mem::take(&mut is_left[set]) {
                    removed.extend(receivers.of(set));
                }
            }
        }
        Ok(is_left)
    }
}

fn remainder(knowledge: &Knowledge, is_left: &[bool]) -> Solution {
    let permitted = knowledge.setting.ceiling.permitted;
    let mut kept = Extent::nothing(permitted.model.events.len());
    let (mut is_visited, mut is_taken) =
        (vec![false; permitted.state_count()], vec![false; permitted.transition_count()]);
    let (mut numbers, mut found, mut table) = (vec![None; is_left.len()], vec![0], Table::new());
    numbers[0] = Some(0);
    while let Some(&set) = found.get(table.len()) {
        let mut number = |to: usize| {
            *numbers[to].get_or_insert_with(|| {
                found.push(to);
                found.len() - 1
            })
        };
        let edges = knowledge.edges[set].iter().filter(|edge| is_left[edge.1]);
        table.push(edges.map(|&(message, to)| (message, number(to))).collect());
        for &guess in &knowledge.sets[set] {
            is_visited[guess.state.index()] = true;
            for step in knowledge.plant_steps(guess) {
                kept.occurs[step.event.index()] = true;
                is_taken[permitted.number(guess.state, step.event).expect("the plant keeps to the ceiling")] = true;
            }
        }
    }
    [kept.states, kept.transitions] = [is_visited, is_taken].map(|flags| flags.into_iter().filter(|&it| it).count());
    Solution { table, kept }
}
