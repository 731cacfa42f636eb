//! A model as independent pieces: no automaton with more than one state knows events of two.

use std::sync::Arc;

use indexmap::IndexMap;
use petgraph::unionfind::UnionFind;

use super::{Automaton, Deployed, EventId, Link, Model, Origin, Requirement};

/// A model of its own, with its share of the requirements and of the deployed supervisor.
pub struct Piece {
    pub model: Model,
    /// The whole's number for each event, acknowledgements included. Sorted.
    pub events: Vec<EventId>,
}

impl Piece {
    pub fn link(&self, whole: &Link) -> Link {
        whole.part(&self.events)
    }

    pub fn own_number(&self, event: EventId) -> Option<EventId> {
        self.events.binary_search(&event).ok().map(EventId::new)
    }
}

/// Which piece has each event, and under which number.
struct Division {
    events: Vec<Vec<EventId>>,
    homes: Vec<(usize, EventId)>,
}

impl Model {
    /// In the order of their first events. A requirement that cannot be watched is left out.
    pub(crate) fn pieces(&self) -> Vec<Piece> {
        self.pieces_keeping_together(&[])
    }

    /// The same, with the events of each of `ties` in one piece.
    pub(crate) fn pieces_keeping_together(&self, ties: &[&[EventId]]) -> Vec<Piece> {
        let division = Division::new(self, ties);
        let mut models = division.models(self);
        for requirement in &self.requirements {
            let shares = division.sparse_shares(requirement.watchers.as_deref().unwrap_or_default());
            for (piece, own) in shares {
                models[piece].requirements.push(Requirement { watchers: Ok(own), ..requirement.clone() });
            }
        }
        for (piece, own) in division.sparse_shares(&self.markings) {
            models[piece].markings = own;
        }
        if let Some(deployed) = &self.deployed {
            let running = division.models(&deployed.model).into_iter();
            let mut all: Vec<_> = running.map(|model| Deployed { model, acknowledgements: Vec::new() }).collect();
            for &(command, response) in &deployed.acknowledgements {
                let [(piece, command), (_, response)] = [command, response].map(|it| division.homes[it.index()]);
                all[piece].acknowledgements.push((command, response));
            }
            models.iter_mut().zip(all).for_each(|(model, deployed)| model.deployed = Some(Box::new(deployed)));
        }
        models.into_iter().zip(division.events).map(|(model, events)| Piece { model, events }).collect()
    }
}

impl Division {
    fn new(model: &Model, ties: &[&[EventId]]) -> Self {
        let deployed = model.deployed.as_deref();
        let running = deployed.map_or(model, |deployed| &deployed.model);
        let watchers = model.requirements.iter().flat_map(|it| it.watchers.as_deref().unwrap_or_default());
        let sides = [model.plant.components(), model.own_supervisor(), running.own_supervisor(), &model.markings];
        let mut groups = UnionFind::<usize>::new(running.events.len());
        let changing = sides.into_iter().flatten().chain(watchers).filter(|it| it.state_count() > 1);
        for pair in changing.map(|it| it.alphabet()).chain(ties.iter().copied()).flat_map(|tie| tie.windows(2)) {
            groups.union(pair[0].index(), pair[1].index());
        }
        for (command, response) in deployed.iter().flat_map(|deployed| &deployed.acknowledgements) {
            groups.union(command.index(), response.index());
        }
        let (mut events, mut homes) = (IndexMap::<usize, Vec<EventId>>::new(), Vec::new());
        for (event, group) in running.event_ids().zip(groups.into_labeling()) {
            let entry = events.entry(group);
            let (piece, own) = (entry.index(), entry.or_default());
            homes.push((piece, EventId::new(own.len())));
            own.push(event);
        }
        Self { events: events.into_values().collect(), homes }
    }

    /// An automaton with one state is cut along the pieces. One without events goes to the first.
    fn shares(&self, automaton: &Automaton) -> Vec<(usize, Arc<Automaton>)> {
        let mut pieces: Vec<usize> = automaton.alphabet().iter().map(|event| self.homes[event.index()].0).collect();
        pieces.extend(pieces.is_empty().then_some(0));
        pieces.sort_unstable();
        pieces.dedup();
        let share = |piece: usize| {
            let own = |event: EventId| Some(self.homes[event.index()]).filter(|home| home.0 == piece).map(|it| it.1);
            (piece, Arc::new(automaton.rebuilt(own).finish_deterministic()))
        };
        pieces.into_iter().map(share).collect()
    }

    fn sparse_shares(&self, automata: &[Arc<Automaton>]) -> IndexMap<usize, Vec<Arc<Automaton>>> {
        let mut shares = IndexMap::<usize, Vec<_>>::new();
        for (piece, share) in automata.iter().flat_map(|automaton| self.shares(automaton)) {
            shares.entry(piece).or_default().push(share);
        }
        shares
    }

    /// The two sides of `model`, for each piece.
    fn models(&self, model: &Model) -> Vec<Model> {
        let (mut plants, mut tracked) = (vec![Vec::new(); self.events.len()], vec![Vec::new(); self.events.len()]);
        let mut is_tracked = vec![false; model.plant.components().len()];
        model.tracked.iter().for_each(|&index| is_tracked[index] = true);
        for (component, is_tracked) in model.plant.components().iter().zip(is_tracked) {
            for (piece, share) in self.shares(component) {
                tracked[piece].extend(is_tracked.then_some(plants[piece].len()));
                plants[piece].push(share);
            }
        }
        let mut supervisors = self.sparse_shares(model.own_supervisor());
        let idle = Automaton::allowing("idle", &model.plant.components()[0].place, &[]);
        let piece = |(piece, (mut plant, tracked)): (usize, (Vec<_>, _))| {
            let events = self.events[piece].iter().filter_map(|event| model.events.get(event.index()));
            let own = supervisors.swap_remove(&piece).unwrap_or_else(|| vec![idle.clone()]);
            plant.extend(plant.is_empty().then(|| idle.clone()));
            Model::new(events.cloned().collect(), plant, own, tracked, Origin::without_files(model.origin.controller))
        };
        plants.into_iter().zip(tracked).enumerate().map(piece).collect()
    }
}
