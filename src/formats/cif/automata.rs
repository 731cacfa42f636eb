//! Translates the automata, and leads the translation of the rest.

use std::collections::BTreeMap;

use indexmap::IndexMap;

use super::channels::{Channels, End};
use super::refusal::{Result, deferred, refuse};
use super::scopes::{Event, Model, ScopeId, Symbol};
use super::syntax::{self, Automaton, Declaration, Name, Usage};
use crate::design::{Condition, DeclaredEvent, Demand, Edge, Expr, MachineId};
use crate::model::{EventId, InputError, Place, Role, brief};

impl<'a> Model<'a> {
    pub fn translate(&mut self) -> Result<()> {
        self.attach_equations()?;
        self.make_variables()?;
        for index in 0..self.values.len() {
            let _only_if_read = deferred(self.named(index))?;
        }
        let mut channels = Channels::new();
        for scope in 0..self.scopes.len() {
            if let Some((machine, automaton)) = self.scopes[scope].automaton {
                self.automaton(scope, machine, automaton, &mut channels)?;
            }
        }
        self.connect(channels)?;
        self.predicates()?;
        self.start_variables()?;
        self.note_inlined();
        Ok(())
    }

    pub fn has(&self, role: Role) -> bool {
        self.scopes.iter().any(|scope| scope.automaton.is_some_and(|(_, automaton)| automaton.role == Some(role)))
    }

    pub fn demand(&mut self, kind: Demand, predicate: Expr, name: String, place: &Place, role: Option<Role>) {
        self.network.add_condition(Condition { kind, predicate, name, place: place.clone(), role, of: None });
    }

    pub fn demand_at_start(&mut self, scope: ScopeId, predicate: Expr, name: String, place: &Place) {
        let (place, of) = (place.clone(), self.scopes[scope].automaton.map(|(machine, _)| machine));
        self.network.add_condition(Condition { kind: Demand::Initial, predicate, name, place, role: None, of });
    }

    /// The index in `events`.
    pub fn event(&mut self, scope: ScopeId, Name { text, place }: &Name) -> Result<usize> {
        self.spend(2, place)?;
        match self.resolve(scope, text, place)? {
            Symbol::Event(index) => Ok(index),
            _ => refuse(place, format!("`{}` is no event", brief(text)), "name a declared event"),
        }
    }

    /// Puts the event in the design.
    pub fn use_event(&mut self, index: usize) -> EventId {
        let Event { name, place, direction, id, .. } = &mut self.events[index];
        *id.get_or_insert_with(|| self.design.events.intern(name, || DeclaredEvent::new(*direction, place.clone())))
    }

    fn attach_equations(&mut self) -> Result<()> {
        for scope in 0..self.scopes.len() {
            let mut equations = Vec::new();
            for declaration in &self.scopes[scope].declarations {
                if let Declaration::Equations(more) = declaration {
                    equations.extend(more.iter().map(|equation| (equation, true)));
                }
            }
            let locations = self.scopes[scope].automaton.map_or(&[][..], |(_, automaton)| &automaton.locations);
            equations.extend(locations.iter().flat_map(|it| &it.equations).map(|equation| (equation, false)));
            for ((Name { text, place }, expression), everywhere) in equations {
                self.spend(1, place)?;
                match self.local(scope, text) {
                    Some(Symbol::Value(index)) if self.values[index].expression.is_none() => {
                        self.values[index].expression = everywhere.then_some((expression, scope));
                    }
                    _ => {
                        let message = format!("`{}` is no algebraic variable here that lacks a value", brief(text));
                        return refuse(place, message, "remove the equation");
                    }
                }
            }
        }
        Ok(())
    }

    fn automaton(
        &mut self,
        scope: ScopeId,
        machine: MachineId,
        automaton: &'a Automaton,
        channels: &mut Channels<'a>,
    ) -> Result<()> {
        // Each event that it synchronises on, with a place that says so.
        let mut alphabet: IndexMap<usize, &Place> = IndexMap::new();
        for name in automaton.alphabet.iter().flatten() {
            let index = self.event(scope, name)?;
            alphabet.insert(index, &name.place);
            let event = self.use_event(index);
            self.network.add_to_alphabet(machine, event);
        }
        let mut guards: BTreeMap<(usize, usize), Vec<Expr>> = BTreeMap::new();
        for (from, location) in automaton.locations.iter().enumerate() {
            for edge in &location.edges {
                let (to, guard) = (self.target(scope, from, edge)?, self.all(scope.into(), &edge.guards)?);
                for (name, usage) in &edge.events {
                    let (index, place) = (self.event(scope, name)?, &name.place);
                    if !matches!(usage, Usage::Synchronise) {
                        let end = End { scope, machine, role: automaton.role, from, to, guard, edge, usage, place };
                        channels.entry(index).or_default().ends.push(end);
                        continue;
                    }
                    if alphabet.insert(index, place).is_none() && automaton.alphabet.is_some() {
                        return outside_alphabet(name);
                    }
                    if automaton.monitor.is_some() {
                        guards.entry((from, index)).or_default().push(guard);
                    }
                    let updates = self.assignments(scope.into(), &edge.updates, place)?.into_iter().collect();
                    let event = self.use_event(index);
                    self.network.add_edge(machine, Edge { from, event, to, guard, updates, line: place.line });
                }
            }
        }
        for &index in alphabet.keys().filter(|&&index| self.events[index].carries.is_some()) {
            channels.entry(index).or_default().listeners.insert(machine);
        }

        let mut monitored = Vec::new();
        for name in automaton.monitor.iter().flatten() {
            let index = self.event(scope, name)?;
            monitored.push(if alphabet.contains_key(&index) { index } else { return outside_alphabet(name) });
        }
        if automaton.monitor.as_ref().is_some_and(Vec::is_empty) {
            monitored.extend(alphabet.keys());
        }
        // A monitor stays where it is whenever it has no edge to take.
        for (from, location) in automaton.locations.iter().enumerate() {
            self.spend(3 * monitored.len(), &location.name.place)?;
            for &index in &monitored {
                let enabled = self.network.exprs.or(guards.get(&(from, index)).into_iter().flatten().copied());
                let (guard, event, line) =
                    (self.network.exprs.not(enabled), self.use_event(index), location.name.place.line);
                self.network.add_edge(machine, Edge { from, event, to: from, guard, updates: Vec::new(), line });
            }
        }
        self.start_and_marking(scope, machine, automaton)
    }

    fn target(&mut self, scope: ScopeId, from: usize, edge: &syntax::Edge) -> Result<usize> {
        let Some(Name { text, place }) = &edge.target else { return Ok(from) };
        self.spend(text.len() / 16, place)?;
        match self.local(scope, text) {
            Some(Symbol::Location(_, to)) => Ok(to),
            _ => {
                let message = format!("`{}` is no location of this automaton", brief(text));
                let locations = self.scopes[scope].automaton.iter().flat_map(|(_, automaton)| &automaton.locations);
                let error = InputError::at(place.clone(), message, "check its spelling");
                Err(error.suggesting(text, locations.map(|location| &*location.name.text)).into())
            }
        }
    }

    fn start_and_marking(&mut self, scope: ScopeId, machine: MachineId, automaton: &'a Automaton) -> Result<()> {
        let (name, mut starts) = (self.scopes[scope].name.clone(), Vec::new());
        for (index, location) in automaton.locations.iter().enumerate() {
            if let Some(predicates) = &location.initial {
                let parts = [self.network.at(machine, index), self.all(scope.into(), predicates)?];
                starts.push((self.network.exprs.and(parts), &location.name.place));
            }
            if let Some(predicates @ [first, ..]) = location.marked.as_deref() {
                self.spend(name.len() / 16, &first.place)?;
                let (here, holds) = (self.network.at(machine, index), self.all(scope.into(), predicates)?);
                let predicate = self.network.exprs.implies(here, holds);
                let (name, place, of) = (format!("marking of {name}"), first.place.clone(), Some(machine));
                self.network.add_condition(Condition { kind: Demand::Marked, predicate, name, place, role: None, of });
            }
        }
        let Some(&(_, place)) = starts.first() else {
            let message = format!("`{}` has no initial location", brief(&name));
            return refuse(&automaton.locations[0].name.place, message, "write `initial;` in one");
        };
        let predicate = self.network.exprs.or(starts.iter().map(|start| start.0));
        self.demand_at_start(scope, predicate, name, place);
        Ok(())
    }
}

fn outside_alphabet<T>(Name { text, place }: &Name) -> Result<T> {
    refuse(place, format!("`{}` is not in the automaton's alphabet", brief(text)), "add it to `alphabet`")
}
