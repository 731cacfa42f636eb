//! The order of the variables, from which of them are used together. Diagrams stay small when those are close.
//!
//! Independent groups are ordered apart. Each starts from the order of the file, from weighted Cuthill–McKee and from
//! Sloan's ordering (together DCSH: Lousberg, Thuijsman and Reniers, 2020), and is improved by FORCE (Aloul, Markov and
//! Sakallah, 2003) and by a sliding window. The order with the least weighted event span (Siminiceanu and Ciardo, 2006) wins.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use petgraph::unionfind::UnionFind;

/// A larger set of variables counts as a chain, and not as all its pairs.
const LARGEST_CLIQUE: usize = 48;
const WINDOW: usize = 4;

/// One independent group, whose variables are numbered from 0.
struct Group {
    ties: Vec<Vec<usize>>,
    ties_of: Vec<Vec<usize>>,
    /// Per variable, its neighbours and how many ties it shares with each.
    neighbours: Vec<Vec<(usize, usize)>>,
}

/// The numbers below `count` in groups that no tie connects, each sorted.
pub fn independent<'a>(count: usize, ties: impl IntoIterator<Item = &'a Vec<usize>>) -> Vec<Vec<usize>> {
    let mut sets = UnionFind::<usize>::new(count);
    for pair in ties.into_iter().flat_map(|tie| tie.windows(2)) {
        sets.union(pair[0], pair[1]);
    }
    let mut groups = indexmap::IndexMap::<usize, Vec<usize>>::new();
    sets.into_labeling().into_iter().enumerate().for_each(|(member, set)| groups.entry(set).or_default().push(member));
    groups.into_values().collect()
}

/// Each of `ties` lists variables that one event or condition uses.
pub fn order(count: usize, ties: &[Vec<usize>]) -> Vec<usize> {
    let groups = independent(count, ties);
    let mut places = vec![(0, 0); count];
    for (group, members) in groups.iter().enumerate() {
        members.iter().enumerate().for_each(|(index, &member)| places[member] = (group, index));
    }
    let mut own_ties = vec![Vec::new(); groups.len()];
    for tie in ties.iter().filter(|tie| tie.len() > 1) {
        own_ties[places[tie[0]].0].push(tie.iter().map(|&member| places[member].1).collect());
    }
    let ordered = groups
        .iter()
        .zip(own_ties)
        .flat_map(|(members, ties)| Group::new(members.len(), ties).best().into_iter().map(|index| members[index]));
    ordered.collect()
}

fn positions(order: &[usize]) -> Vec<usize> {
    let mut positions = vec![0; order.len()];
    order.iter().enumerate().for_each(|(position, &variable)| positions[variable] = position);
    positions
}

fn extent(positions: impl Iterator<Item = usize>) -> (usize, usize) {
    positions.fold((usize::MAX, 0), |(first, last), position| (first.min(position), last.max(position)))
}

impl Group {
    fn new(count: usize, ties: Vec<Vec<usize>>) -> Self {
        let (mut ties_of, mut weights) = (vec![Vec::new(); count], vec![BTreeMap::new(); count]);
        for (index, tie) in ties.iter().enumerate() {
            for (at, &one) in tie.iter().enumerate() {
                ties_of[one].push(index);
                for &other in tie[at + 1..].iter().take(if tie.len() > LARGEST_CLIQUE { 1 } else { usize::MAX }) {
                    *weights[one].entry(other).or_default() += 1;
                    *weights[other].entry(one).or_default() += 1;
                }
            }
        }
        Self { ties, ties_of, neighbours: weights.into_iter().map(Vec::from_iter).collect() }
    }

    fn best(&self) -> Vec<usize> {
        let written: Vec<usize> = (0..self.ties_of.len()).collect();
        if written.len() < 3 {
            return written;
        }
        let far = |from| self.cuthill_mckee(from)[written.len() - 1];
        let start = far(0);
        let starts = [written.clone(), self.cuthill_mckee(start), self.sloan(start, far(start))];
        let improved = starts.map(|order| self.slid(self.forced(order)));
        let both_ways = improved.into_iter().flat_map(|order| [order.clone(), order.into_iter().rev().collect()]);
        both_ways.min_by_key(|order| self.weighted_span(order)).unwrap_or(written)
    }

    fn extents<'a>(&'a self, positions: &'a [usize]) -> impl Iterator<Item = (usize, usize)> + 'a {
        self.ties.iter().map(|tie| extent(tie.iter().map(|&variable| positions[variable])))
    }

    fn span(&self, order: &[usize]) -> usize {
        self.extents(&positions(order)).map(|(first, last)| last - first).sum()
    }

    /// Saturation pays more for an event that starts near the top.
    fn weighted_span(&self, order: &[usize]) -> usize {
        self.extents(&positions(order)).map(|(first, last)| (order.len() - first) * (last - first + 1)).sum()
    }

    /// Breadth first, the most closely tied neighbours first.
    fn cuthill_mckee(&self, start: usize) -> Vec<usize> {
        let (mut order, mut seen) = (vec![start], vec![false; self.neighbours.len()]);
        seen[start] = true;
        for next in 0..seen.len() {
            let mut near = self.neighbours[order[next]].clone();
            near.sort_by_key(|&(other, weight)| (Reverse(weight), self.neighbours[other].len()));
            order.extend(near.iter().map(|it| it.0).filter(|&other| !std::mem::replace(&mut seen[other], true)));
        }
        order
    }

    /// Takes next the variable that is far from `end`, and that brings few new ones into the front.
    fn sloan(&self, start: usize, end: usize) -> Vec<usize> {
        let count = self.neighbours.len();
        let mut distances = vec![i64::MAX; count];
        distances[end] = 0;
        for variable in self.cuthill_mckee(end) {
            for &(other, _) in &self.neighbours[variable] {
                distances[other] = distances[other].min(distances[variable] + 1);
            }
        }
        let priority = |variable: usize| distances[variable] - 2 * (self.neighbours[variable].len() as i64 + 1);
        let mut priorities: Vec<i64> = (0..count).map(priority).collect();
        let (mut order, mut placed, mut in_front) = (Vec::new(), vec![false; count], vec![false; count]);
        let mut queue = BinaryHeap::from([(priorities[start], Reverse(start))]);
        while let Some((_, Reverse(variable))) = queue.pop() {
            if std::mem::replace(&mut placed[variable], true) {
                continue;
            }
            order.push(variable);
            let with_neighbours = |one: usize| self.neighbours[one].iter().map(|it| it.0).chain([one]);
            for new in with_neighbours(variable).filter(|&near| !std::mem::replace(&mut in_front[near], true)) {
                for other in with_neighbours(new).filter(|&other| !placed[other]) {
                    priorities[other] += 2;
                    queue.push((priorities[other], Reverse(other)));
                }
            }
        }
        order
    }

    /// Moves each variable to the mean of the centres of its ties, again and again, and keeps the best order seen.
    fn forced(&self, mut order: Vec<usize>) -> Vec<usize> {
        let mut best = (self.span(&order), order.clone());
        for _ in 0..10 * (order.len().ilog2() + 1) {
            let positions = positions(&order);
            let mean = |values: &mut dyn ExactSizeIterator<Item = f64>| 1.0 / values.len() as f64 * values.sum::<f64>();
            let centres: Vec<f64> =
                self.ties.iter().map(|tie| mean(&mut tie.iter().map(|&it| positions[it] as f64))).collect();
            let pulls: Vec<f64> =
                self.ties_of.iter().map(|ties| mean(&mut ties.iter().map(|&it| centres[it]))).collect();
            if order.is_sorted_by(|&one, &other| pulls[one] <= pulls[other]) {
                break;
            }
            order.sort_by(|&one, &other| pulls[one].total_cmp(&pulls[other]));
            let span = self.span(&order);
            if span < best.0 {
                best = (span, order.clone());
            }
        }
        best.1
    }

    /// Gives each few neighbours in turn the arrangement with the least span.
    fn slid(&self, mut order: Vec<usize>) -> Vec<usize> {
        let width = WINDOW.min(order.len());
        let digits = |number: usize| (0..width as u32).map(|at| number / width.pow(at) % width).collect::<Vec<_>>();
        let all = (0..width.pow(width as u32)).map(digits).filter(|it| (0..width).all(|place| it.contains(&place)));
        let mut arrangements: Vec<Vec<usize>> = all.collect();
        arrangements.sort();
        let mut positions = positions(&order);
        for start in 0..=order.len() - width {
            let window = order[start..start + width].to_vec();
            // Per set of the window's variables, how many ties have their first in it, and how many their last.
            let mut ends = [[0; 2]; 1 << WINDOW];
            let mut ties: Vec<usize> = window.iter().flat_map(|&variable| &self.ties_of[variable]).copied().collect();
            ties.sort_unstable();
            ties.dedup();
            for tie in ties.into_iter().map(|tie| &self.ties[tie]).filter(|tie| tie.len() <= 4 * LARGEST_CLIQUE) {
                let members: usize = (0..width).filter(|&at| tie.contains(&window[at])).map(|at| 1 << at).sum();
                let (first, last) = extent(tie.iter().map(|&variable| positions[variable]));
                ends[members][0] += usize::from(first >= start);
                ends[members][1] += usize::from(last < start + width);
            }
            let cost = |places: &&Vec<usize>| -> usize {
                let of_set = |members: usize| {
                    let (first, last) = extent((0..width).filter(|at| members >> at & 1 == 1).map(|at| places[at]));
                    ends[members][0] * (width - first) + ends[members][1] * last
                };
                (1..1 << width).map(of_set).sum()
            };
            for (&variable, place) in window.iter().zip(arrangements.iter().min_by_key(cost).into_iter().flatten()) {
                (order[start + place], positions[variable]) = (variable, start + place);
            }
        }
        order
    }
}
