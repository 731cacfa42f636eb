//! Counts the states of a set, and those of them that pass each of many filters, in one sweep down its levels.

use std::ops::{Add, AddAssign, Mul, Shl};

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::inspect::Branch;
use super::{Bdd, Bounded, Work};

trait Number: Clone + From<u8> + Add<Output = Self> + AddAssign + Mul<Output = Self> + Shl<usize, Output = Self> {}
impl Number for u128 {}
impl Number for BigUint {}

struct Counter<'a, N> {
    list: &'a [Branch],
    /// Per node, how many of the counted bits are above it.
    ranks: &'a [usize],
    /// Per node, its valuations of the bits from its own on.
    below: Vec<N>,
}

impl Work<'_> {
    /// For each of `filters`, how many valuations of `bits` are in it and in `set`. None depends on another bit.
    pub fn count(&self, set: &Bdd, filters: &[&Bdd], bits: &[u32]) -> Bounded<Vec<BigUint>> {
        let (list, roots) = self.branches(&[&[set], filters].concat())?;
        let rank = |branch: &Branch| bits.partition_point(|&bit| (bit as usize) < branch.bit);
        let ranks: Vec<usize> = list.iter().map(rank).collect();
        if bits.len() < u128::BITS as usize {
            let counts = Counter::<u128>::new(&list, &ranks).sweep(self, roots[0], &roots[1..])?;
            return Ok(counts.into_iter().map(BigUint::from).collect());
        }
        Counter::<BigUint>::new(&list, &ranks).sweep(self, roots[0], &roots[1..])
    }
}

impl<'a, N: Number> Counter<'a, N> {
    fn new(list: &'a [Branch], ranks: &'a [usize]) -> Self {
        let mut below = vec![N::from(0), N::from(1)];
        for (node, branch) in list.iter().enumerate().skip(2) {
            let [off, on] = branch.halves.map(|half| below[half].clone() << (ranks[half] - ranks[node] - 1));
            below.push(off + on);
        }
        Self { list, ranks, below }
    }

    fn sweep(&self, work: &Work, set: usize, filters: &[usize]) -> Bounded<Vec<N>> {
        let mut counts = vec![N::from(0); filters.len()];
        let mut waiting: Vec<usize> = (0..filters.len()).collect();
        // A constant filter needs no sweep.
        let start = |filter: usize| if filters[filter] < 2 { 0 } else { self.ranks[filters[filter]] };
        waiting.sort_by_key(|&filter| std::cmp::Reverse(start(filter)));
        // The nodes that the valuations of the bits so far lead to, and how many lead to each.
        let mut front = FxHashMap::from_iter([(set, N::from(1))]);
        for rank in 0.. {
            while let Some(filter) = waiting.pop_if(|filter| start(*filter) == rank) {
                work.diagrams.proceed()?;
                let mut known = FxHashMap::default();
                for (&node, ways) in &front {
                    counts[filter] += ways.clone() * self.both([node, filters[filter]], rank, &mut known);
                }
            }
            if waiting.is_empty() {
                break;
            }
            for (node, ways) in std::mem::take(&mut front) {
                for half in self.halves(node, rank).into_iter().filter(|&half| half != 0) {
                    *front.entry(half).or_insert_with(|| N::from(0)) += ways.clone();
                }
            }
        }
        Ok(counts)
    }

    fn halves(&self, node: usize, rank: usize) -> [usize; 2] {
        if self.ranks[node] == rank { self.list[node].halves } else { [node; 2] }
    }

    /// The valuations of the bits from rank `from` on that are in both nodes.
    fn both(&self, nodes: [usize; 2], from: usize, known: &mut FxHashMap<[usize; 2], N>) -> N {
        let rank = self.ranks[nodes[0]].min(self.ranks[nodes[1]]);
        let count = match nodes {
            [0, _] | [_, 0] => return N::from(0),
            [1, node] | [node, 1] => self.below[node].clone(),
            _ if let Some(count) = known.get(&nodes) => count.clone(),
            _ => {
                let [ones, others] = nodes.map(|node| self.halves(node, rank));
                let count =
                    self.both([ones[0], others[0]], rank + 1, known) + self.both([ones[1], others[1]], rank + 1, known);
                known.insert(nodes, count.clone());
                count
            }
        };
        count << (rank - from)
    }
}
