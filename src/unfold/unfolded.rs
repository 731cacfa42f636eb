//! What unfolding is asked for, and what it gives.

use crate::design::Declarations;
use crate::model::{Automaton, InputError, Nondeterminism, Place, RequirementKind, Role, Warning, event_list};

#[derive(Clone, Debug, Default)]
pub struct Needs {
    /// The roles that take part in the loop, or in its synthesis.
    pub in_loop: Vec<Role>,
    /// The roles whose automata and invariants each watch the plant.
    pub watched: Vec<Role>,
    /// The markings and the forbidden values of variables watch too.
    pub watches_markings: bool,
}

impl Needs {
    #[cfg(test)]
    pub fn everything() -> Self {
        let in_loop = vec![Role::Plant, Role::Supervisor, Role::Specification, Role::Requirement];
        Self { in_loop, watched: Vec::new(), watches_markings: false }
    }

    pub fn takes(&self, role: Option<Role>) -> bool {
        role.is_some_and(|role| self.in_loop.contains(&role))
    }

    pub fn watches(&self, role: Option<Role>) -> bool {
        role.is_some_and(|role| self.watched.contains(&role))
    }
}

/// The automata's events index `events`.
#[derive(Clone, Debug, Default)]
pub struct Unfolded {
    pub events: Declarations,
    /// Each with its role in the loop, or `None` if it only watches.
    pub automata: Vec<(Option<Role>, Automaton)>,
    pub watchers: Vec<Watcher>,
    pub warnings: Vec<Warning>,
}

/// A requirement.
#[derive(Clone, Debug)]
pub struct Watcher {
    pub name: String,
    pub place: Place,
    pub kind: RequirementKind,
    /// Indices of [`Unfolded::automata`].
    pub automata: Result<Vec<usize>, InputError>,
}

/// What kind of requirement an automaton or invariant of this role is.
fn kind_of(role: Option<Role>) -> RequirementKind {
    match role {
        Some(Role::Supervisor) => RequirementKind::Supervisor,
        Some(Role::Property) => RequirementKind::Property,
        Some(Role::Plant | Role::Specification | Role::Requirement) | None => RequirementKind::Specification,
    }
}

impl Unfolded {
    /// Adds an automaton that is whole in itself: to the loop, as a watcher, or as both.
    pub fn add(&mut self, role: Option<Role>, automaton: Automaton, needs: &Needs) {
        if needs.watches(role) {
            let (name, place) = (automaton.name.clone(), automaton.place.clone());
            self.watchers.push(Watcher { name, place, kind: kind_of(role), automata: Ok(vec![self.automata.len()]) });
        }
        self.automata.push((role.filter(|_| needs.takes(role)), automaton));
    }

    /// A fault in something that only watches is kept for the analysis that needs it.
    pub fn postpone(
        &mut self,
        role: Option<Role>,
        name: String,
        place: Place,
        error: InputError,
        needs: &Needs,
    ) -> Result<(), InputError> {
        if needs.takes(role) {
            return Err(error);
        }
        self.watchers.push(Watcher { name, place, kind: kind_of(role), automata: Err(error) });
        Ok(())
    }

    pub fn nondeterministic(&self, fault: &Nondeterminism) -> InputError {
        let Nondeterminism { automaton, state, place, event, targets: [one, other], trace } = fault;
        let names: Vec<&str> = trace.iter().map(|&event| self.events.name(event)).collect();
        let path =
            if names.is_empty() { "at the start".to_owned() } else { format!("after {}", event_list::summary(&names)) };
        let event = self.events.name(*event);
        InputError::at(
            place.clone(),
            format!(
                "`{automaton}` is nondeterministic: {path}, in state `{state}`, `{event}` leads to both `{one}` and `{other}`"
            ),
            "give the two transitions different events, or join their targets",
        )
    }
}
