//! The smallest deterministic automaton with the same traces.
//!
//! It is the method of Valmari and Lehtinen (2008) for partial transition functions. States are in blocks, and transitions
//! in bundles that agree in their event and in the block of their target. Each splits the other, and only the smaller
//! half of a split counts as new, so the cost is m log n.

use std::ops::Range;

use crate::model::EventId;
use crate::search::ByTarget;

/// Per state, its transitions, sorted by event. State 0 is initial, and reaches all others.
pub type Table = Vec<Vec<(EventId, usize)>>;

/// The states of the result are numbered breadth first.
pub fn minimise(table: &Table) -> Table {
    let mut transitions: Vec<(EventId, usize, usize)> = Vec::new();
    for (from, edges) in table.iter().enumerate() {
        transitions.extend(edges.iter().map(|&(event, to)| (event, from, to)));
    }
    transitions.sort_unstable();
    let incoming = ByTarget::new(table.len(), |visit| {
        transitions.iter().enumerate().for_each(|(number, transition)| visit(transition.2, number));
    });
    let mut blocks = Partition::new([table.len()]);
    let mut bundles = Partition::new(transitions.chunk_by(|one, other| one.0 == other.0).map(<[_]>::len));
    // What leads into the first block is what is left when the others have had their turn.
    let (mut block, mut bundle) = (1, 0);
    while bundle < bundles.classes.len() {
        blocks.split_by(bundles.members(bundle).iter().map(|&transition| transitions[transition].1));
        bundle += 1;
        while block < blocks.classes.len() {
            bundles.split_by(blocks.members(block).iter().flat_map(|&state| incoming.of(state)).copied());
            block += 1;
        }
    }

    let (mut numbers, mut found, mut smallest) = (vec![None; blocks.classes.len()], vec![0], Table::new());
    numbers[blocks.class_of[0]] = Some(0);
    while let Some(&state) = found.get(smallest.len()) {
        let mut number = |to: usize| {
            *numbers[blocks.class_of[to]].get_or_insert_with(|| {
                found.push(to);
                found.len() - 1
            })
        };
        smallest.push(table[state].iter().map(|&(event, to)| (event, number(to))).collect());
    }
    smallest
}

struct Partition {
    /// Class by class.
    elements: Vec<usize>,
    positions: Vec<usize>,
    class_of: Vec<usize>,
    classes: Vec<Range<usize>>,
    /// Per class, how many of its first elements are chosen.
    chosen: Vec<usize>,
}

impl Partition {
    /// Runs of consecutive elements.
    fn new(sizes: impl IntoIterator<Item = usize>) -> Self {
        let (mut class_of, mut classes) = (Vec::new(), Vec::new());
        for (class, size) in sizes.into_iter().enumerate() {
            classes.push(class_of.len()..class_of.len() + size);
            class_of.resize(class_of.len() + size, class);
        }
        let elements: Vec<usize> = (0..class_of.len()).collect();
        Self { positions: elements.clone(), elements, class_of, chosen: vec![0; classes.len()], classes }
    }

    fn members(&self, class: usize) -> &[usize] {
        &self.elements[self.classes[class].clone()]
    }

    /// Parts each class into what is among `elements`, which are distinct, and what is not.
    fn split_by(&mut self, elements: impl Iterator<Item = usize>) {
        let mut touched = Vec::new();
        for element in elements {
            let (class, position) = (self.class_of[element], self.positions[element]);
            let front = self.classes[class].start + self.chosen[class];
            debug_assert!(position >= front, "an element is chosen once");
            self.elements.swap(position, front);
            self.positions[self.elements[position]] = position;
            self.positions[element] = front;
            touched.extend((self.chosen[class] == 0).then_some(class));
            self.chosen[class] += 1;
        }
        for class in touched {
            let Range { start, end } = self.classes[class];
            let middle = start + std::mem::take(&mut self.chosen[class]);
            if middle == end {
                continue;
            }
            let mut halves = [start..middle, middle..end];
            halves.sort_by_key(Range::len);
            let [smaller, larger] = halves;
            self.elements[smaller.clone()].iter().for_each(|&element| self.class_of[element] = self.classes.len());
            self.classes[class] = larger;
            self.classes.push(smaller);
            self.chosen.push(0);
        }
    }
}
