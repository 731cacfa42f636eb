//! The steps of one event, taken from a set of states or from a single one.

use rustc_hash::FxHashSet;

use super::walk::{BOTTOM, Set, Walk, id};
use super::{Bdd, Bounded, Work};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Way {
    Forward,
    Backward,
}

/// Pairs of a state and its successor. The diagram has next values only for the written bits; all others stay.
#[derive(Clone)]
pub struct Relation {
    pub pairs: Bdd,
    /// Sorted.
    pub written: Vec<u32>,
    /// Those that are read or written, sorted.
    pub bits: Vec<u32>,
}

/// A relation in a walk, with the number that tells its results from those of others.
#[derive(Clone, Copy)]
pub(super) struct Firing<'r> {
    pub number: u32,
    pub written: &'r [u32],
    pub way: Way,
}

impl Relation {
    /// For a single image, which needs no list of bits.
    pub fn bare(pairs: Bdd, written: Vec<u32>) -> Self {
        Self { pairs, written, bits: Vec::new() }
    }
}

impl Work<'_> {
    pub fn relation(&self, pairs: Bdd, mut written: Vec<u32>) -> Bounded<Relation> {
        written.sort_unstable();
        let mut bits = [self.support(&pairs)?, written.clone()].concat();
        bits.sort_unstable();
        bits.dedup();
        Ok(Relation { pairs, written, bits })
    }

    /// The states `within` that are one step from `set`.
    pub fn image(&self, set: &Bdd, relation: &Relation, way: Way, within: &Bdd) -> Bounded<Bdd> {
        self.walk(&[set, &relation.pairs, within], |walk, sets| {
            let image = walk.image(Firing { number: 0, written: &relation.written, way }, sets[0], sets[1], sets[2])?;
            Ok(walk.export(image))
        })
    }

    /// The states from which `relation` leads into `set`.
    pub fn before(&self, relation: &Relation, set: &Bdd) -> Bounded<Bdd> {
        self.image(set, relation, Way::Backward, &self.diagrams.everything)
    }

    /// Moves `state` one step to a state `within`, by the first of `relations` that can, and gives its index.
    pub fn step(&self, state: &mut [bool], relations: &[&Relation], way: Way, within: &Bdd) -> Bounded<Option<usize>> {
        let sets: Vec<&Bdd> = relations.iter().map(|relation| &relation.pairs).chain([within]).collect();
        self.walk(&sets, |walk, sets| {
            for (number, relation) in relations.iter().enumerate() {
                let firing = Firing { number: 0, written: &relation.written, way };
                // Most relations fail by themselves, long before `within` is walked down to their bits.
                for (within, counts) in [(walk.everything, false), (sets[relations.len()], true)] {
                    let mut changes = Vec::new();
                    if !walk.neighbour(firing, state, [sets[number], within], &mut changes, &mut FxHashSet::default()) {
                        break;
                    }
                    if counts {
                        changes.into_iter().for_each(|bit| state[bit] ^= true);
                        return Ok(Some(number));
                    }
                }
            }
            Ok(None)
        })
    }

    /// `set`, about the next values of the `written` bits.
    pub fn shifted(&self, set: &Bdd, written: &[u32]) -> Bounded<Bdd> {
        self.walk(&[set], |walk, sets| walk.shifted(sets[0], written).map(|shifted| walk.export(shifted)))
    }
}

impl<'a, 'id> Walk<'a, 'id> {
    pub(super) fn image(
        &mut self,
        firing: Firing,
        set: Set<'a, 'id>,
        pairs: Set<'a, 'id>,
        within: Set<'a, 'id>,
    ) -> Bounded<Set<'a, 'id>> {
        if set == self.nothing || pairs == self.nothing || within == self.nothing {
            return Ok(self.nothing);
        }
        let (set_level, pairs_level) = (self.level(set), self.level(pairs));
        if pairs_level == BOTTOM && firing.written.last().is_none_or(|&last| 2 * last < set_level) {
            return self.and(set, within);
        }
        let key = [firing.number, id(set), id(pairs), id(within)];
        if let Some(&known) = self.known.get(&key) {
            return Ok(known);
        }
        self.step()?;
        let level = set_level.min(pairs_level).min(self.level(within)) & !1;
        let (sets, rows, bounds) = (self.split(set, level), self.split(pairs, level), self.split(within, level));
        let mut halves = [self.nothing; 2];
        if firing.written.binary_search(&(level / 2)).is_ok() {
            let cells = rows.map(|row| self.split(row, level + 1));
            for (to, from) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                let cell = if firing.way == Way::Forward { cells[from][to] } else { cells[to][from] };
                let part = self.image(firing, sets[from], cell, bounds[to])?;
                halves[to] = self.or(halves[to], part)?;
            }
        } else {
            for side in 0..2 {
                halves[side] = self.image(firing, sets[side], rows[side], bounds[side])?;
            }
        }
        let image = self.node(level, halves)?;
        Ok(self.remember(key, image))
    }

    /// Whether `state` has a neighbour `within`. If so, `changes` gets the bits in which it differs.
    fn neighbour(
        &self,
        firing: Firing,
        state: &[bool],
        [pairs, within]: [Set<'a, 'id>; 2],
        changes: &mut Vec<usize>,
        dead_ends: &mut FxHashSet<[u32; 2]>,
    ) -> bool {
        if pairs == self.nothing || within == self.nothing {
            return false;
        }
        let level = self.level(pairs).min(self.level(within));
        if level == BOTTOM {
            return true;
        }
        let (level, bit) = (level & !1, level as usize / 2);
        let (own, rows, bounds) = (usize::from(state[bit]), self.split(pairs, level), self.split(within, level));
        if firing.written.binary_search(&(level / 2)).is_err() {
            return self.neighbour(firing, state, [rows[own], bounds[own]], changes, dead_ends);
        }
        dead_ends.insert([id(pairs), id(within)])
            && [own, 1 - own].into_iter().any(|other| {
                let (now, next) = if firing.way == Way::Forward { (own, other) } else { (other, own) };
                let rest = [self.split(rows[now], level + 1)[next], bounds[other]];
                let found = self.neighbour(firing, state, rest, changes, dead_ends);
                changes.extend((found && other != own).then_some(bit));
                found
            })
    }

    fn shifted(&mut self, set: Set<'a, 'id>, written: &[u32]) -> Bounded<Set<'a, 'id>> {
        let (level, key) = (self.level(set), [0, id(set), 0, 0]);
        if written.last().is_none_or(|&last| 2 * last < level) {
            return Ok(set);
        }
        if let Some(&known) = self.known.get(&key) {
            return Ok(known);
        }
        self.step()?;
        let [off, on] = self.split(set, level);
        let halves = [self.shifted(off, written)?, self.shifted(on, written)?];
        let shifted = self.node(level + u32::from(written.binary_search(&(level / 2)).is_ok()), halves)?;
        Ok(self.remember(key, shifted))
    }
}
