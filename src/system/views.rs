//! The views of a system that the analyses run: who binds in each, and who only follows.

use std::collections::{BTreeMap, BTreeSet};

use super::{Clause, Rule, Seat, System, View};
use crate::design::{Demand, Expr, Machine, MachineId, VariableId};
use crate::model::{Controller, Doubt, EventId, Place, Role, Side, Warning};

/// The plant and the closed loop under the eyes of some requirements.
pub struct Watched {
    /// The plant, which the requirements follow wherever it goes.
    pub followed: View,
    /// The plant, as far as it breaks none.
    pub obeying: View,
    /// The closed loop, as far as it breaks none.
    pub kept: View,
    pub marking: Vec<Clause>,
}

/// Who binds in a view. All whose variables they read follow.
#[derive(Clone, Default)]
pub(super) struct Cast<'a> {
    binding: BTreeSet<MachineId>,
    following: Vec<MachineId>,
    invariants: Vec<&'a Clause>,
    /// Beside those that the others use.
    variables: Vec<VariableId>,
    /// It starts only as the controller allows.
    is_controlled: bool,
}

impl System {
    fn seated(&self, seats: &[Seat]) -> Cast<'_> {
        let binding = (0..self.seats.len()).filter(|&id| seats.contains(&self.seats[id])).map(MachineId).collect();
        let invariants = self.invariants.iter().filter(|it| seats.contains(&it.0)).map(|it| &it.1).collect();
        Cast { binding, invariants, ..Cast::default() }
    }

    pub(super) fn in_loop(&self) -> Cast<'_> {
        // A variable that nothing writes may still start with several values.
        let is_fixed = |&variable: &usize| {
            let owner = self.network.variables[variable].location_of;
            self.writers[variable].is_empty() && owner.is_none_or(|owner| self.seats[owner.0] != Seat::Outside)
        };
        let variables = (0..self.writers.len()).filter(is_fixed).map(VariableId).collect();
        Cast { variables, is_controlled: true, ..self.seated(&[Seat::Plant, Seat::Controller]) }
    }

    fn occurs_on(&self, side: Side, event: EventId) -> bool {
        !self.outline.side(side).owners(event).is_empty()
    }

    fn occurs(&self, event: EventId) -> bool {
        Side::BOTH.into_iter().all(|side| self.occurs_on(side, event))
    }

    pub fn closed_loop(&self) -> View {
        self.closed_loop_followed_by(Vec::new())
    }

    pub fn closed_loop_followed_by(&self, following: Vec<MachineId>) -> View {
        self.view(Cast { following, ..self.in_loop() }, &|event| self.occurs(event))
    }

    pub fn side(&self, side: Side) -> View {
        let cast = match side {
            Side::Plant => self.seated(&[Seat::Plant]),
            Side::Supervisor if self.tracks_the_plant() => self.in_loop(),
            Side::Supervisor => self.as_given(),
        };
        self.view(cast, &|event| self.occurs_on(side, event))
    }

    /// Whether the controller has a copy of the whole plant. What synthesis gives is a part of the closed loop.
    pub fn tracks_the_plant(&self) -> bool {
        self.outline.origin.controller == Controller::Tracking || self.outline.origin.synthesised
    }

    /// A supervisor that reads the plant can know it only from a copy of what it reads, which binds it too.
    fn as_given(&self) -> Cast<'_> {
        let (mut cast, plant) = (self.seated(&[Seat::Controller]), self.seated(&[Seat::Plant]));
        let mut apart = plant.invariants;
        loop {
            let (members, variables) = self.cone(&cast);
            cast.binding.extend(members.intersection(&plant.binding));
            // One that never leaves its location is no writer of it.
            let unseen = variables.iter().filter_map(|variable| self.network.variables[variable.0].location_of);
            let unseen: Vec<MachineId> =
                unseen.filter(|id| plant.binding.contains(id) && !members.contains(id)).collect();
            cast.binding.extend(&unseen);
            let is_read = |clause: &mut &Clause| clause.variables.iter().any(|variable| variables.contains(variable));
            let known = cast.invariants.len();
            cast.invariants.extend(apart.extract_if(.., is_read));
            if cast.invariants.len() == known && unseen.is_empty() {
                return cast;
            }
        }
    }

    /// The plant with its specifications, kept from what synthesis must avoid, and the marking of the two.
    pub fn problem(&self) -> (View, Vec<Clause>) {
        let mut cast = self.in_loop();
        let marking = self.marking(&cast.binding);
        cast.invariants.extend(&self.hazards);
        cast.variables.extend(marking.iter().chain(&self.goals).flat_map(|clause| &clause.variables));
        (self.view(cast, &|event| self.occurs(event)), marking)
    }

    fn marking(&self, machines: &BTreeSet<MachineId>) -> Vec<Clause> {
        let counts = |of: &Option<MachineId>| of.is_none_or(|machine| machines.contains(&machine));
        self.markings.iter().filter(|it| counts(&it.0)).map(|it| it.1.clone()).collect()
    }

    pub fn watched<'a>(&'a self, rules: &[&'a Rule]) -> Watched {
        let machines = || rules.iter().flat_map(|rule| &rule.machines).copied();
        let invariants = || rules.iter().flat_map(|rule| &rule.invariants);
        let mut plant = self.seated(&[Seat::Plant]);
        let marking = self.marking(&plant.binding.iter().copied().chain(machines()).collect());
        let mut read: Vec<_> = invariants().flat_map(|clause| &clause.variables).copied().collect();
        read.extend(marking.iter().chain(&self.goals).flat_map(|clause| &clause.variables));
        plant.variables.extend(&read);
        let obeying = |mut cast: Cast<'a>| -> Cast<'a> {
            cast.binding.extend(machines());
            let known: BTreeSet<Expr> = cast.invariants.iter().map(|clause| clause.predicate).collect();
            cast.invariants.extend(invariants().filter(|clause| !known.contains(&clause.predicate)));
            cast.variables.extend(&read);
            cast
        };
        let in_plant = |event| self.occurs_on(Side::Plant, event);
        Watched {
            followed: self.view(Cast { following: machines().collect(), ..plant.clone() }, &in_plant),
            obeying: self.view(obeying(plant), &in_plant),
            kept: self.view(obeying(self.in_loop()), &|event| self.occurs(event)),
            marking,
        }
    }

    /// The machines on whose state `rule` depends.
    pub fn read_by(&self, rule: &Rule) -> BTreeSet<MachineId> {
        let invariants = rule.invariants.iter().collect();
        self.cone(&Cast { following: rule.machines.clone(), invariants, ..Cast::default() }).0
    }

    /// The initial states of the closed loop, with all that its requirements and markings read. It has no events.
    pub fn start_view(&self) -> View {
        let (mut cast, rules) = (self.in_loop(), || self.rules.iter().flatten());
        cast.following = rules().flat_map(|rule| &rule.machines).copied().collect();
        let marking = self.marking(&cast.binding.iter().chain(&cast.following).copied().collect());
        let clauses = rules().flat_map(|rule| &rule.invariants).chain(&marking).chain(&self.goals).chain(&self.hazards);
        cast.variables.extend(clauses.flat_map(|clause| &clause.variables));
        self.view(cast, &|_| false)
    }

    /// The same as the plant has them, whatever the controller asks.
    pub fn uncontrolled_start_view(&self) -> View {
        let variables = Vec::from_iter(self.start_view().variables);
        self.view(Cast { variables, ..self.seated(&[Seat::Plant]) }, &|_| false)
    }

    /// Each machine and invariant of the plant with all that it reads, once, and the first machine that it stands for.
    pub fn plant_components(&self) -> Vec<(Option<MachineId>, View)> {
        let plant = self.seated(&[Seat::Plant]);
        let machines = plant.binding.iter().map(|&id| (Some(id), Cast { following: vec![id], ..Cast::default() }));
        let invariants = plant.invariants.iter().map(|&it| (None, Cast { invariants: vec![it], ..Cast::default() }));
        let (mut components, mut seen) = (Vec::new(), BTreeSet::new());
        for (owner, mut cast) in machines.chain(invariants) {
            let (members, _) = self.cone(&cast);
            cast.binding = members.intersection(&plant.binding).copied().collect();
            let known: BTreeSet<EventId> = members.iter().flat_map(|&id| self.alphabet(id)).collect();
            if owner.is_none() || seen.insert(members) {
                let occurs = |event| known.contains(&event) && self.occurs_on(Side::Plant, event);
                components.push((owner, self.view(cast, &occurs)));
            }
        }
        components
    }

    /// The machines of `cast` with all whose variables they need, and those variables.
    pub(super) fn cone(&self, cast: &Cast) -> (BTreeSet<MachineId>, BTreeSet<VariableId>) {
        let (mut members, mut variables) = (BTreeSet::new(), BTreeSet::new());
        let mut machines: Vec<MachineId> = cast.binding.iter().chain(&cast.following).copied().collect();
        let mut open = cast.variables.clone();
        open.extend(cast.invariants.iter().flat_map(|clause| &clause.variables));
        let joint: Vec<&Clause> = self.initial_clauses(cast).filter(|clause| clause.variables.len() > 1).collect();
        while !machines.is_empty() || !open.is_empty() {
            for id in std::mem::take(&mut machines).into_iter().filter(|&id| members.insert(id)) {
                open.push(self.network.location(id));
                open.extend(self.parties[id.0].values().flat_map(|party| party[0].variables()));
            }
            for variable in std::mem::take(&mut open).into_iter().filter(|&variable| variables.insert(variable)) {
                machines.extend(&self.writers[variable.0]);
                let tied = joint.iter().filter(|clause| clause.variables.binary_search(&variable).is_ok());
                open.extend(tied.flat_map(|clause| &clause.variables));
            }
        }
        (members, variables)
    }

    fn initial_clauses(&self, cast: &Cast) -> impl Iterator<Item = &Clause> + use<'_> {
        let is_controlled = cast.is_controlled;
        self.initial.iter().filter(move |it| is_controlled || it.0 != Seat::Controller).map(|it| &it.1)
    }

    fn view(&self, cast: Cast, occurs: &dyn Fn(EventId) -> bool) -> View {
        let (members, variables) = self.cone(&cast);
        let mut events: BTreeMap<EventId, Vec<_>> =
            self.outline.event_ids().filter(|&event| occurs(event)).map(|event| (event, Vec::new())).collect();
        for &id in &members {
            for (event, party) in &self.parties[id.0] {
                let party = &party[usize::from(!cast.binding.contains(&id))];
                events.get_mut(event).into_iter().for_each(|parties| parties.push(party.clone()));
            }
        }
        let applies = |clause: &&Clause| clause.variables.iter().all(|variable| variables.contains(variable));
        let initial = self.initial_clauses(&cast).filter(applies).cloned().collect();
        View { events, variables, invariants: cast.invariants.into_iter().cloned().collect(), initial }
    }

    /// The initial states of `closed`, with those of the further variables of `wider`. It has no events.
    pub fn initial_states(&self, wider: &View, closed: &View) -> View {
        View { events: BTreeMap::new(), invariants: closed.invariants.clone(), ..wider.clone() }
    }

    pub fn plants_that_read_others(&self) -> Vec<Warning> {
        let is_other =
            |writer: &&MachineId| self.network.machines[writer.0].role.is_some_and(|role| role != Role::Plant);
        let warning = |name: &str, place: &Place, read: Vec<VariableId>| {
            let other = read.into_iter().find_map(|variable| self.writers[variable.0].iter().find(is_other))?;
            let doubt = Doubt::PlantReadsController { plant: name.to_owned(), other: self.name(*other).to_owned() };
            Some(doubt.at(place.clone()))
        };
        let machines = self.seated(&[Seat::Plant]).binding.into_iter().filter_map(|plant| {
            let Machine { name, place, .. } = &self.network.machines[plant.0];
            warning(name, place, self.parties[plant.0].values().flat_map(|party| party[0].variables()).collect())
        });
        let conditions = self.network.conditions.iter().zip(&self.condition_seats);
        let invariants = conditions.filter(|(it, seat)| it.kind == Demand::Invariant && **seat == Seat::Plant);
        let invariants = invariants
            .filter_map(|(it, _)| warning(&it.name, &it.place, self.network.exprs.support(it.predicate).variables));
        machines.chain(invariants).collect()
    }
}
