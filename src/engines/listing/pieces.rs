//! Decides which components there will be: their cones, and what each must enforce.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::clauses::clauses;
use super::influence::{Influence, Rule};
use super::owner::Owner;
use super::sets::sorted;
use crate::design::{Condition, Demand, Expr, MachineId, Network, VariableId, caps};
use crate::model::{EventId, InputError, Model, Place, Role};
use crate::unfold::{Budget, Exhausted};

/// A component to be.
#[derive(Clone)]
pub(super) struct Piece {
    pub name: String,
    pub place: Place,
    pub owner: Owner,
    /// Sorted.
    pub cone: Vec<VariableId>,
    /// The machines that it stands for. The first gives the states their names and lines.
    pub subjects: Vec<MachineId>,
    /// Events that it enforces for a subject, even if they leave the cone as it is.
    pub enforced: Vec<(MachineId, EventId)>,
    pub marking: Vec<Expr>,
    pub invariants: Vec<Expr>,
    /// It is part of the plant, and a controller that does not track the whole plant has a copy of it.
    pub is_copied: bool,
}

impl Piece {
    fn new(name: String, place: Place, owner: Owner, cone: Vec<VariableId>) -> Self {
        let (subjects, enforced, marking, invariants) = Default::default();
        Self { name, place, owner, cone, subjects, enforced, marking, invariants, is_copied: false }
    }

    pub fn covers(&self, variables: &[VariableId]) -> bool {
        variables.iter().all(|variable| self.cone.binary_search(variable).is_ok())
    }
}

/// Plans the pieces of the loop, or those of one watcher.
pub(super) struct Planner<'a> {
    influence: &'a Influence,
    model: &'a Model,
    budget: &'a mut Budget,
    whole: u64,
    /// The variables that such a controller knows.
    pub copied: BTreeSet<VariableId>,
    pieces: Vec<Piece>,
    /// By variable, the pieces that hold it for a machine that writes it.
    homes: FxHashMap<VariableId, Vec<usize>>,
}

impl<'a> Planner<'a> {
    pub fn new(influence: &'a Influence, model: &'a Model, whole: u64, budget: &'a mut Budget) -> Self {
        Self {
            influence,
            model,
            budget,
            whole,
            copied: BTreeSet::new(),
            pieces: Vec::new(),
            homes: FxHashMap::default(),
        }
    }

    pub fn add_machine(&mut self, network: &Network, id: MachineId, owner: Owner) -> Result<(), InputError> {
        let machine = &network.machines[id.0];
        self.machine(network, id, owner).map_err(|full| full.at(&machine.name, &machine.place))
    }

    /// Comes after the machines, whose pieces can take a marking in.
    pub fn add_condition(
        &mut self,
        network: &mut Network,
        condition: &Condition,
        owner: Owner,
    ) -> Result<(), InputError> {
        self.condition(network, condition, owner).map_err(|full| full.at(&condition.name, &condition.place))
    }

    /// Adds a piece for each of `variables` that changes, unless it is `known` or a piece that `role` relies on holds it.
    /// A file that is given in two roles has each variable twice, and the two never differ.
    pub fn track(
        &mut self,
        network: &Network,
        variables: &BTreeSet<VariableId>,
        known: &[VariableId],
        role: Role,
    ) -> Result<(), InputError> {
        let identity = |id: &VariableId| (&network.variables[id.0].name, &network.variables[id.0].place);
        let held = self.pieces.iter().filter(|piece| role != Role::Plant || piece.owner == Owner::Loop(role));
        let mut held: FxHashSet<_> = held.flat_map(|piece| &piece.cone).chain(known).map(identity).collect();
        for variable in variables.iter().filter(|variable| !self.influence.writers[variable.0].is_empty()) {
            let (name, place) = identity(variable);
            if !held.contains(&(name, place)) {
                let cone = self.influence.cone(network, &[*variable], Owner::Loop(role), self.budget);
                let cone = cone.map_err(|full| full.at(name, place))?;
                held.extend(cone.iter().map(identity));
                self.pieces.push(Piece::new(name.clone(), place.clone(), Owner::Loop(role), cone));
            }
        }
        Ok(())
    }

    pub fn finish(mut self, network: &Network) -> Result<Vec<Piece>, InputError> {
        if let Some(piece) = self.pieces.get(caps::COMPONENTS) {
            let message = format!("the model falls into more than {} components", caps::COMPONENTS);
            return Err(InputError::at(piece.place.clone(), message, "check a part of it").beyond_engine());
        }
        let mut uses = FxHashMap::default();
        for piece in &mut self.pieces {
            let locations = piece.subjects.iter().map(|&subject| network.location(subject));
            let mut variables = piece.cone.iter().copied().chain(locations).peekable();
            piece.is_copied = piece.owner == Owner::Loop(Role::Plant)
                && variables.peek().is_some()
                && variables.all(|variable| self.copied.contains(&variable));
            let count = *uses.entry((piece.owner, piece.name.clone())).and_modify(|count| *count += 1).or_insert(1);
            if count > 1 {
                piece.name = format!("{} #{count}", piece.name);
            }
        }
        Ok(self.pieces)
    }

    fn machine(&mut self, network: &Network, id: MachineId, owner: Owner) -> Result<(), Exhausted> {
        let influence = self.influence;
        let (machine, behaviour) = (&network.machines[id.0], &influence.behaviours[id.0]);

        let homes = self.own_pieces(network, id, owner)?;
        let location = (machine.locations.len() > 1).then_some(machine.location);

        // What the first piece cannot see of a guard goes to a piece that can.
        let mut guards: IndexMap<Vec<VariableId>, (u32, Vec<EventId>)> = IndexMap::new();
        for group in behaviour.rules.chunk_by(|one, other| (one.event, one.from) == (other.event, other.from)) {
            for mut seeds in self.separate_reads(group) {
                self.budget.work(homes.len() * seeds.len())?;
                if homes.first().is_some_and(|&home| self.pieces[home].covers(&seeds)) {
                    continue;
                }
                seeds.extend(location);
                match homes.iter().find(|&&home| self.pieces[home].covers(&seeds)) {
                    Some(&home) => self.pieces[home].enforced.push((id, group[0].event)),
                    None => {
                        let cone = influence.cone(network, &seeds, owner, self.budget)?;
                        guards.entry(cone).or_insert((group[0].line, Vec::new())).1.push(group[0].event);
                    }
                }
            }
        }

        let guarded = sorted(guards.values().flat_map(|(_, events)| events).copied());
        let others =
            behaviour.alphabet.iter().filter(|event| !homes.is_empty() || guarded.binary_search(event).is_err());
        let enforced: Vec<_> = others.map(|&event| (id, event)).collect();
        if let Some(&home) = homes.first() {
            self.pieces[home].enforced.extend(enforced);
        } else if !enforced.is_empty() || guards.is_empty() {
            let piece = Piece::new(machine.name.clone(), machine.place.clone(), owner, Vec::new());
            self.pieces.push(Piece { subjects: vec![id], enforced, ..piece });
        }
        for (cone, (line, mut events)) in guards {
            events.dedup();
            let more = if events.len() > 1 { ", ..." } else { "" };
            let event = self.model.name(events[0]);
            let name = format!("{} ({event}{more})", machine.name);
            self.budget.keep(256 + name.len())?;
            let piece = Piece::new(name, machine.place.at_line(line), owner, cone);
            let enforced = events.into_iter().map(|event| (id, event)).collect();
            self.pieces.push(Piece { subjects: vec![id], enforced, ..piece });
        }
        Ok(())
    }

    /// The sets of variables that must each be seen together to tell whether one of `group` is enabled.
    fn separate_reads(&self, group: &[Rule]) -> Vec<Vec<VariableId>> {
        let mut reads = match group {
            [rule] => rule.conjuncts.iter().map(|&it| self.influence.support(it).variables.clone()).collect(),
            _ => vec![self.influence.read_by_guards(group)],
        };
        reads.retain(|variables| !variables.is_empty());
        reads
    }

    /// The pieces that hold the machine's location and variables, the one with its location first.
    fn own_pieces(&mut self, network: &Network, id: MachineId, owner: Owner) -> Result<Vec<usize>, Exhausted> {
        let influence = self.influence;
        let (machine, behaviour) = (&network.machines[id.0], &influence.behaviours[id.0]);
        if behaviour.own.is_empty() {
            return Ok(Vec::new());
        }
        for seeds in [&behaviour.all, &behaviour.own] {
            let cone = influence.cone(network, seeds, owner, self.budget)?;
            let sizes = cone.iter().map(|variable| network.variables[variable.0].domain.size() as u64);
            if sizes.fold(1, u64::saturating_mul) <= self.whole {
                return Ok(vec![self.home(network, id, owner, cone)?]);
            }
        }
        let mut cones = Vec::new();
        for &variable in &behaviour.own {
            cones.push((variable, influence.cone(network, &[variable], owner, self.budget)?));
        }
        // A cone that holds a variable holds that variable's cone, so the largest ones suffice.
        cones.sort_by_key(|(_, cone)| std::cmp::Reverse(cone.len()));
        let (mut held, mut homes) = (FxHashSet::default(), Vec::new());
        for (variable, cone) in cones {
            if !held.contains(&variable) {
                held.extend(cone.iter().copied());
                homes.push(self.home(network, id, owner, cone)?);
            }
        }
        homes.sort_by_key(|&home| !self.pieces[home].covers(&[machine.location]));
        Ok(homes)
    }

    /// Machines of one role that need the same cone share a piece. One without locations to show joins any that will do.
    fn home(
        &mut self,
        network: &Network,
        id: MachineId,
        owner: Owner,
        cone: Vec<VariableId>,
    ) -> Result<usize, Exhausted> {
        let machine = &network.machines[id.0];
        let (candidates, several) =
            (self.homes.get(&cone[0]).map_or(&[][..], Vec::as_slice), machine.locations.len() > 1);
        self.budget.work(candidates.len() * cone.len())?;
        let is_copied = |id: MachineId| self.copied.contains(&network.location(id));
        let fits = |piece: &Piece| {
            is_copied(piece.subjects[0]) == is_copied(id)
                && if several { piece.cone == cone } else { piece.covers(&cone) }
        };
        let home = candidates.iter().find(|&&home| self.pieces[home].owner == owner && fits(&self.pieces[home]));
        let home = home.copied().unwrap_or(self.pieces.len());
        match self.pieces.get_mut(home) {
            Some(piece) if several && piece.subjects.len() < 3 => piece.name += &format!(" || {}", machine.name),
            Some(piece) if several && !piece.name.ends_with("...") => piece.name += " || ...",
            Some(_) => {}
            None => {
                self.budget.keep(256 + machine.name.len())?;
                cone.iter().for_each(|variable| self.homes.entry(*variable).or_default().push(home));
                self.pieces.push(Piece::new(machine.name.clone(), machine.place.clone(), owner, cone));
            }
        }
        self.pieces[home].subjects.push(id);
        Ok(home)
    }

    fn condition(&mut self, network: &mut Network, condition: &Condition, owner: Owner) -> Result<(), Exhausted> {
        let Condition { kind, predicate, name, place, .. } = condition;
        let mut made: FxHashMap<Vec<VariableId>, usize> = FxHashMap::default();
        for conjunct in clauses(network, *predicate, self.whole, self.budget)? {
            let support = network.exprs.support(conjunct);
            let homes =
                support.variables.first().and_then(|variable| self.homes.get(variable)).map_or(&[][..], Vec::as_slice);
            self.budget.slow_work(support.nodes + homes.len())?;
            let fits = |&&home: &&usize| self.pieces[home].covers(&support.variables);
            let index = match homes.iter().find(fits) {
                Some(&home) if *kind == Demand::Marked && owner.relies_on(self.pieces[home].owner) => home,
                _ => {
                    let cone = self.influence.cone(network, &support.variables, owner, self.budget)?;
                    self.budget.keep(256 + name.len())?;
                    *made.entry(cone.clone()).or_insert_with(|| {
                        self.pieces.push(Piece::new(name.clone(), place.clone(), owner, cone));
                        self.pieces.len() - 1
                    })
                }
            };
            let piece = &mut self.pieces[index];
            if *kind == Demand::Marked { &mut piece.marking } else { &mut piece.invariants }.push(conjunct);
        }
        Ok(())
    }
}
