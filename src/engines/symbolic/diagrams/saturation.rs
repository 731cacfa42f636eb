//! Reachability by saturation (Ciardo, Lüttgen and Siminiceanu, 2001): each node is closed under the events below it
//! before any event above it fires, so the diagrams on the way stay close to the final one.

use super::relation::{Firing, Relation, Way};
use super::walk::{Set, Walk, id};
use super::{Bdd, BooleanFunction, Bounded, Work};

struct Rule<'r, 'a, 'id: 'a> {
    firing: Firing<'r>,
    pairs: Set<'a, 'id>,
    /// The level of its first bit.
    top: u32,
}

impl Work<'_> {
    /// The states that paths `within` lead to from `seeds`, or backward, from which they lead there.
    pub fn closure(&self, seeds: &Bdd, relations: &[&Relation], way: Way, within: &Bdd) -> Bounded<Bdd> {
        let mut moving: Vec<&Relation> = relations.iter().copied().filter(|it| !it.written.is_empty()).collect();
        moving.sort_by_key(|relation| relation.bits[0]);
        let seeds = seeds.and(within)?;
        let sets: Vec<&Bdd> = [&seeds, within].into_iter().chain(moving.iter().map(|it| &it.pairs)).collect();
        self.walk(&sets, |walk, sets| {
            let rule = |index: usize| Rule {
                firing: Firing { number: index as u32, written: &moving[index].written, way },
                pairs: sets[2 + index],
                top: 2 * moving[index].bits[0],
            };
            let rules: Vec<Rule> = (0..moving.len()).map(rule).collect();
            let closed = walk.saturated(sets[0], sets[1], &rules)?;
            Ok(walk.export(closed))
        })
    }
}

impl<'a, 'id> Walk<'a, 'id> {
    /// `set` lies `within`, and `rules` are sorted by their top.
    fn saturated(
        &mut self,
        set: Set<'a, 'id>,
        within: Set<'a, 'id>,
        rules: &[Rule<'_, 'a, 'id>],
    ) -> Bounded<Set<'a, 'id>> {
        let Some(first) = rules.first().filter(|_| set != self.nothing && set != within) else { return Ok(set) };
        let key = |set| [u32::MAX, id(set), first.firing.number, id(within)];
        if let Some(&known) = self.known.get(&key(set)) {
            return Ok(known);
        }
        self.step()?;
        let level = self.level(set).min(self.level(within));
        let mut closed = set;
        if level < first.top {
            let (sets, bounds) = (self.split(set, level), self.split(within, level));
            let halves = [self.saturated(sets[0], bounds[0], rules)?, self.saturated(sets[1], bounds[1], rules)?];
            closed = self.node(level, halves)?;
        } else {
            let (here, below) = rules.split_at(rules.partition_point(|rule| rule.top == first.top));
            loop {
                closed = self.saturated(closed, within, below)?;
                let before = closed;
                for rule in here {
                    let image = self.image(rule.firing, closed, rule.pairs, within)?;
                    closed = self.or(closed, image)?;
                }
                if closed == before {
                    break;
                }
            }
        }
        self.remember(key(closed), closed);
        Ok(self.remember(key(set), closed))
    }
}
