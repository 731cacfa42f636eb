//! A few states around a fault, for a picture.

use indexmap::IndexSet;

use crate::conditions::{Flaw, Pattern, Scene};
use crate::model::{EventId, Steps};
use crate::questions::findings::{Edge, Neighbourhood, Node};

const LONGEST_PATH: usize = 10;
const STEPS_BEFORE: usize = 2;
const OTHER_EVENTS: usize = 2;
const STATES_IN_LABEL: usize = 3;

struct Sketch<'a, T: Steps + Clone> {
    scene: &'a Scene<'a, T>,
    states: IndexSet<Vec<T::Local>>,
    edges: Vec<Edge>,
}

pub fn neighbourhood<T: Steps + Clone>(scene: &Scene<T>) -> Neighbourhood {
    let (fault, system) = (scene.fault, &scene.system);
    let mut sketch = Sketch { scene, states: IndexSet::from([scene.state.clone()]), edges: Vec::new() };
    let marked = match (fault.flaw, &fault.events[..]) {
        (Flaw::Shows(Pattern::Clash(_)), &[one, other]) => vec![vec![one, other], vec![other, one]],
        (Flaw::Shows(Pattern::Overtaking(_)), &[first, late]) => {
            vec![[&[first], &fault.between[..], &[late]].concat(), vec![late, first]]
        }
        (_, events) => vec![events.to_vec()],
    };
    for path in marked {
        sketch.draw(scene.state.clone(), &path[..path.len().min(LONGEST_PATH)], true);
    }
    let (earlier, recent) = fault.trace.split_at(fault.trace.len().saturating_sub(STEPS_BEFORE));
    if let Some(state) = system.after(&system.start(), earlier) {
        sketch.draw(state, recent, false);
    }
    let nearby = scene.involved.iter().flat_map(|&(component, _)| system.alphabet(component));
    let at_fault: IndexSet<EventId> = fault.events.iter().copied().collect();
    let others = nearby.filter(|event| !at_fault.contains(event) && system.allows(&scene.state, *event));
    for event in others.collect::<IndexSet<_>>().into_iter().take(OTHER_EVENTS) {
        sketch.draw(scene.state.clone(), &[event], false);
    }

    let initial = system.start();
    let node = |state: &Vec<T::Local>| {
        let names = scene.involved.iter().take(STATES_IN_LABEL).map(|&(at, _)| system.stand(at, state).state);
        Node { label: names.collect::<Vec<_>>().join(" | "), initial: *state == initial }
    };
    Neighbourhood { nodes: sketch.states.iter().map(node).collect(), edges: sketch.edges }
}

impl<T: Steps + Clone> Sketch<'_, T> {
    /// Ends with a loose edge at the first event that is not possible.
    fn draw(&mut self, mut state: Vec<T::Local>, path: &[EventId], marked: bool) {
        for &event in path {
            let from = self.states.insert_full(state.clone()).0;
            let to = self.scene.system.advance(&mut state, event).then(|| self.states.insert_full(state.clone()).0);
            let event = self.scene.model.name(event).to_owned();
            if !self.edges.iter().any(|edge| edge.from == from && edge.event == event) {
                self.edges.push(Edge { from, to, event, marked });
            }
            if to.is_none() {
                break;
            }
        }
    }
}
