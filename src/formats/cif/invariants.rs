//! Invariants, `needs` and `disables`, and what components ask to be initial, marked or reachable.

use super::refusal::Result;
use super::scopes::{Model, ScopeId};
use super::sorts::Sort;
use super::syntax::{Declaration, Expression, Invariant};
use crate::design::{Condition, Demand, Edge, Expr};
use crate::model::{Doubt, Place, Role, State};

/// Events that invariants restrict, though no automaton has them.
struct Idle {
    /// A file without a plant leaves the events to other files.
    possible: bool,
    found: Vec<(usize, Place)>,
}

impl<'a> Model<'a> {
    /// Comes after the automata, which tell the events that can occur.
    pub fn predicates(&mut self) -> Result<()> {
        let mut idle = Idle { possible: self.has(Role::Plant), found: Vec::new() };
        for scope in 0..self.scopes.len() {
            let automaton = self.scopes[scope].automaton;
            for declaration in std::mem::take(&mut self.scopes[scope].declarations) {
                let (kind, word, predicates) = match declaration {
                    Declaration::Initial(predicates) => (Demand::Initial, "initial", predicates),
                    Declaration::Marked(predicates) => (Demand::Marked, "marked", predicates),
                    Declaration::Invariants(invariants) => {
                        invariants.iter().try_for_each(|it| self.invariant(scope, Expr::TRUE, it, &mut idle))?;
                        continue;
                    }
                    Declaration::Reachable(predicates) => {
                        predicates.iter().try_for_each(|predicate| self.reachable(scope, predicate))?;
                        continue;
                    }
                    _ => continue,
                };
                let (predicate, place) = (self.all(scope.into(), predicates)?, &predicates[0].place);
                let name = self.absolute(scope, word, place)?;
                self.spend(4, place)?;
                let (place, of) = (place.clone(), automaton.map(|(machine, _)| machine));
                self.network.add_condition(Condition { kind, predicate, name, place, role: None, of });
            }
            let Some((machine, automaton)) = automaton else { continue };
            for (index, location) in automaton.locations.iter().enumerate() {
                for invariant in &location.invariants {
                    let here = self.network.at(machine, index);
                    self.invariant(scope, here, invariant, &mut idle)?;
                }
            }
        }
        if let Some((_, place)) = idle.found.first() {
            let names: indexmap::IndexSet<&str> = idle.found.iter().map(|it| &*self.events[it.0].name).collect();
            let events = names.into_iter().map(str::to_owned).collect();
            self.design.warnings.push(Doubt::EventNeverOccurs { events }.at(place.clone()));
        }
        Ok(())
    }

    fn reachable(&mut self, scope: ScopeId, predicate: &'a Expression) -> Result<()> {
        let place = &predicate.place;
        self.spend(16, place)?;
        let (holds, name) = (self.typed(scope.into(), predicate, Sort::Bool)?, self.unnamed(scope, place));
        self.demand(Demand::Reachable, holds, name, place, None);
        Ok(())
    }

    /// The invariant applies in the states that meet `within`.
    fn invariant(&mut self, scope: ScopeId, within: Expr, invariant: &'a Invariant, idle: &mut Idle) -> Result<()> {
        let place = &invariant.predicate.place;
        self.spend(16, place)?;
        // Older CIF let an invariant inherit its automaton's kind; today's synthesis takes none without a kind.
        let role = invariant.role.or(self.scopes[scope].automaton.and_then(|(_, automaton)| automaton.role));
        let holds = self.typed(scope.into(), &invariant.predicate, Sort::Bool)?;
        let predicate = self.network.exprs.implies(within, holds);
        let name = match &invariant.name {
            Some(name) => self.absolute(scope, &name.text, place)?,
            None => self.unnamed(scope, place),
        };
        if invariant.events.is_empty() {
            self.demand(Demand::Invariant, predicate, name, place, role);
            return Ok(());
        }
        let mut machine = None;
        for event in &invariant.events {
            let (index, line) = (self.event(scope, event)?, place.line);
            // A requirement on events that never occur is still a requirement.
            let new = || self.network.add_machine(&name, place.clone(), role, vec![State::new("*", line)]);
            let machine = *machine.get_or_insert_with(new);
            if idle.possible && self.events[index].id.is_none() {
                idle.found.push((index, event.place.clone()));
                continue;
            }
            let event = self.use_event(index);
            self.network.add_edge(machine, Edge { from: 0, event, to: 0, guard: predicate, updates: Vec::new(), line });
        }
        Ok(())
    }
}
