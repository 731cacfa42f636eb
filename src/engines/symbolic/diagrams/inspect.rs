//! What a set of states holds, and a smaller diagram for it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::walk::{BOTTOM, Set, Walk, id};
use super::{Bdd, Bounded, Work};

/// A node of a diagram as plain data. `halves` index the list that it is in.
#[derive(Clone, Copy)]
pub struct Branch {
    pub bit: usize,
    /// With the bit off, and with it on.
    pub halves: [usize; 2],
}

impl Work<'_> {
    /// Whether the two have a state in common. It builds nothing, and ends at the first.
    pub fn meets(&self, one: &Bdd, other: &Bdd) -> Bounded<bool> {
        self.walk(&[one, other], |walk, sets| walk.common([sets[0], sets[1]], None, &mut FxHashSet::default()))
    }

    /// Changes `state` to one of both sets, if there is one. Each bit stays as it is if the earlier ones let it.
    pub fn pick(&self, one: &Bdd, other: &Bdd, state: &mut [bool]) -> Bounded<bool> {
        self.walk(&[one, other], |walk, sets| walk.common([sets[0], sets[1]], Some(state), &mut FxHashSet::default()))
    }

    pub fn contains(&self, set: &Bdd, state: &[bool]) -> Bounded<bool> {
        self.walk(&[set], |walk, sets| {
            let mut set = sets[0];
            while walk.level(set) != BOTTOM {
                let level = walk.level(set);
                set = walk.split(set, level)[usize::from(state[level as usize / 2])];
            }
            Ok(set == walk.everything)
        })
    }

    /// The states that agree with `state` on `bits`, which are sorted.
    pub fn singleton(&self, state: &[bool], bits: &[u32]) -> Bounded<Bdd> {
        self.walk(&[], |walk, _| {
            let mut set = walk.everything;
            for &bit in bits.iter().rev() {
                set =
                    walk.node(2 * bit, if state[bit as usize] { [walk.nothing, set] } else { [set, walk.nothing] })?;
            }
            Ok(walk.export(set))
        })
    }

    /// Where `bits`, the highest first, spell `number`, now or in the next state.
    pub fn number(&self, bits: std::ops::Range<u32>, number: usize, next: bool) -> Bounded<Bdd> {
        self.walk(&[], |walk, _| {
            let mut set = walk.everything;
            for (place, bit) in bits.rev().enumerate() {
                let halves = if number >> place & 1 == 1 { [walk.nothing, set] } else { [set, walk.nothing] };
                set = walk.node(2 * bit + u32::from(next), halves)?;
            }
            Ok(walk.export(set))
        })
    }

    /// The bits that `set` depends on, sorted.
    pub fn support(&self, set: &Bdd) -> Bounded<Vec<u32>> {
        let mut bits: Vec<u32> = self.branches(&[set])?.0[2..].iter().map(|branch| branch.bit as u32).collect();
        bits.sort_unstable();
        bits.dedup();
        Ok(bits)
    }

    /// The nodes of `sets`, each after its halves, and where each set starts. The first two are false and true.
    pub fn branches(&self, sets: &[&Bdd]) -> Bounded<(Vec<Branch>, Vec<usize>)> {
        let bit = self.diagrams.bits;
        self.walk(sets, |walk, sets| {
            let mut list = vec![Branch { bit, halves: [0, 0] }, Branch { bit, halves: [1, 1] }];
            let mut places = FxHashMap::from_iter([(id(walk.nothing), 0), (id(walk.everything), 1)]);
            let roots = sets.iter().map(|&set| walk.list(set, &mut list, &mut places)).collect::<Bounded<_>>()?;
            Ok((list, roots))
        })
    }

    /// A set that agrees with `set` on `care`, and mostly has a smaller diagram (Coudert and Madre, 1990).
    pub fn simplified(&self, set: &Bdd, care: &Bdd) -> Bounded<Bdd> {
        self.walk(&[set, care], |walk, sets| walk.simplified(sets[0], sets[1]).map(|found| walk.export(found)))
    }
}

impl<'a, 'id> Walk<'a, 'id> {
    fn common(
        &mut self,
        [one, other]: [Set<'a, 'id>; 2],
        mut state: Option<&mut [bool]>,
        apart: &mut FxHashSet<[u32; 2]>,
    ) -> Bounded<bool> {
        if one == self.nothing || other == self.nothing {
            return Ok(false);
        }
        let level = self.level(one).min(self.level(other));
        if level == BOTTOM || state.is_none() && (one == other || one == self.everything || other == self.everything) {
            return Ok(true);
        }
        if !apart.insert([id(one), id(other)]) {
            return Ok(false);
        }
        self.step()?;
        let (ones, others, bit) = (self.split(one, level), self.split(other, level), level as usize / 2);
        let own = state.as_ref().is_some_and(|state| state[bit]);
        for value in [own, !own] {
            if self.common([ones[usize::from(value)], others[usize::from(value)]], state.as_deref_mut(), apart)? {
                state.into_iter().for_each(|state| state[bit] = value);
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn list(
        &mut self,
        set: Set<'a, 'id>,
        list: &mut Vec<Branch>,
        places: &mut FxHashMap<u32, usize>,
    ) -> Bounded<usize> {
        if let Some(&place) = places.get(&id(set)) {
            return Ok(place);
        }
        self.step()?;
        let level = self.level(set);
        let [off, on] = self.split(set, level);
        let halves = [self.list(off, list, places)?, self.list(on, list, places)?];
        list.push(Branch { bit: level as usize / 2, halves });
        places.insert(id(set), list.len() - 1);
        Ok(list.len() - 1)
    }

    fn simplified(&mut self, set: Set<'a, 'id>, care: Set<'a, 'id>) -> Bounded<Set<'a, 'id>> {
        let (level, care_level) = (self.level(set), self.level(care));
        if level == BOTTOM || care_level == BOTTOM {
            return Ok(set);
        }
        if set == care {
            return Ok(self.everything);
        }
        let key = [0, id(set), id(care), 0];
        if let Some(&known) = self.known.get(&key) {
            return Ok(known);
        }
        self.step()?;
        let (sets, cares) = (self.split(set, level), self.split(care, level.min(care_level)));
        let simplified = if care_level < level {
            let either = self.or(cares[0], cares[1])?;
            self.simplified(set, either)?
        } else if let Some(void) = cares.iter().position(|&half| half == self.nothing) {
            self.simplified(sets[1 - void], cares[1 - void])?
        } else {
            let halves = [self.simplified(sets[0], cares[0])?, self.simplified(sets[1], cares[1])?];
            self.node(level, halves)?
        };
        Ok(self.remember(key, simplified))
    }
}
