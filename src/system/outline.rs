//! The outlines of the machines and invariants with data. An outline has the name and the alphabet of its original and
//! allows everything, which is all that joining the files needs to know.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::design::{Demand, Design, Expr, Initial, Machine, MachineId, Network, OutOfRange};
use crate::model::{Automaton, AutomatonBuilder, EventId, InputError, Place, RequirementKind, Role, State};
use crate::unfold::{Needs, Unfolded, Watcher, only_start};

/// What an outline stands for. A file is given by its index.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Original {
    Machine {
        file: usize,
        machine: MachineId,
    },
    Invariant {
        file: usize,
        predicate: Expr,
    },
    ForbiddenLocations {
        file: usize,
        machine: MachineId,
    },
    /// The supervisor that synthesis is to give.
    Synthesised,
}

/// The outlines among the automata of a model, each with its original and its role in the loop.
#[derive(Clone, Debug, Default)]
pub struct Outlines(FxHashMap<usize, (Arc<Automaton>, Original, Option<Role>)>);

impl Outlines {
    pub fn add(&mut self, outline: &Arc<Automaton>, original: Original, role: Option<Role>) {
        self.0.insert(Arc::as_ptr(outline).addr(), (outline.clone(), original, role));
    }

    /// `None` for an automaton that is whole in itself.
    pub fn of(&self, automaton: &Arc<Automaton>) -> Option<(Original, Option<Role>)> {
        self.0.get(&Arc::as_ptr(automaton).addr()).map(|it| (it.1, it.2))
    }

    pub fn has(&self, automaton: &Arc<Automaton>) -> bool {
        self.of(automaton).is_some()
    }
}

/// The automata with data of one file.
#[derive(Clone, Debug)]
pub struct FileNetwork {
    pub network: Network,
    pub needs: Needs,
    /// The machines that are copies of the plant in another file.
    pub copies: BTreeSet<MachineId>,
}

impl FileNetwork {
    /// Takes the network out of `design`. Listed automata of the loop with several initial states go with it.
    pub fn take(design: &mut Design, needs: &Needs, copies: &BTreeSet<MachineId>) -> Option<Self> {
        let mut network = design.network.take();
        let has_several = |initial: &[Initial]| initial.iter().any(|it| it.state != initial[0].state);
        for listing in design.listings.extract_if(.., |it| needs.takes(it.role) && has_several(&it.initial)) {
            let network = network.get_or_insert_with(|| Network::new(OutOfRange::Disables));
            let id = network.add_listed(&listing.body, listing.role);
            network.machines[id.0].initial = Some(listing.initial);
        }
        Some(Self { network: network?, needs: needs.clone(), copies: copies.clone() })
    }

    pub fn is_needed(&self, role: Option<Role>) -> bool {
        self.needs.takes(role) || self.needs.watches(role)
    }

    /// Its own machines, without the copies.
    pub fn machines(&self) -> impl Iterator<Item = (MachineId, &Machine)> {
        (0..).map(MachineId).zip(&self.network.machines).filter(|(id, _)| !self.copies.contains(id))
    }

    /// Adds to `unfolded`, which has the rest of this `file`, an outline of all that is needed. Gives their indices.
    pub fn outline(&self, file: usize, unfolded: &mut Unfolded) -> Result<FxHashMap<usize, Original>, InputError> {
        let (Self { network, needs, .. }, mut originals) = (self, FxHashMap::default());
        network.check_depths()?;
        for (id, machine) in self.machines() {
            let Machine { name, place, role, .. } = machine;
            if let Some(error) = self.start_error(id) {
                if network.is_read_by_others(id) {
                    return Err(error);
                } else if self.is_needed(*role) {
                    unfolded.postpone(*role, name.clone(), place.clone(), error, needs)?;
                }
                continue;
            }
            if !self.is_needed(*role) {
                continue;
            }
            originals.insert(unfolded.automata.len(), Original::Machine { file, machine: id });
            let alphabet = machine.edges.iter().map(|edge| edge.event).chain(machine.alphabet.iter().copied());
            unfolded.add(*role, allowing(name, place, alphabet), needs);
            // A requirement's own forbidden locations count with it.
            let stands_apart = !needs.watches(*role) && matches!(role, Some(Role::Plant | Role::Supervisor));
            if needs.watches_markings && stands_apart && machine.locations.iter().any(|it| it.forbidden) {
                originals.insert(unfolded.automata.len(), Original::ForbiddenLocations { file, machine: id });
                forbid(name, place, unfolded);
            }
        }
        for condition in &network.conditions {
            let (index, original) =
                (unfolded.automata.len(), Original::Invariant { file, predicate: condition.predicate });
            match condition.kind {
                Demand::Invariant if self.is_needed(condition.role) => {
                    unfolded.add(condition.role, allowing(&condition.name, &condition.place, []), needs);
                }
                Demand::Unforbidden if needs.watches_markings => forbid(&condition.name, &condition.place, unfolded),
                _ => continue,
            }
            originals.insert(index, original);
        }
        Ok(originals)
    }

    /// A machine needs an initial location. One outside the loop needs just one, since no run says which to take.
    pub fn start_error(&self, id: MachineId) -> Option<InputError> {
        let Machine { name, place, role, locations, initial, .. } = &self.network.machines[id.0];
        let initial = initial.as_ref().filter(|initial| initial.is_empty() || !self.needs.takes(*role))?;
        only_start(name, place, *role, locations, initial).err()
    }
}

/// The outline of a supervisor that has yet to be synthesised.
pub fn future_supervisor(place: &Place, events: &[EventId]) -> Arc<Automaton> {
    Arc::new(allowing("synthesised", place, events.iter().copied()))
}

fn allowing(name: &str, place: &Place, alphabet: impl IntoIterator<Item = EventId>) -> Automaton {
    let mut builder = AutomatonBuilder::new(name, place.clone());
    let state = builder.add_state(State::new("*", place.line));
    alphabet.into_iter().for_each(|event| builder.add_transition(state, event, state));
    builder.finish_deterministic()
}

fn forbid(name: &str, place: &Place, unfolded: &mut Unfolded) {
    let (kind, automata) = (RequirementKind::ForbiddenState, Ok(vec![unfolded.automata.len()]));
    unfolded.watchers.push(Watcher { name: name.to_owned(), place: place.clone(), kind, automata });
    unfolded.automata.push((None, allowing(name, place, [])));
}
