//! What a file says, with the name and the place of everything in it. Nothing here is unfolded or analysed.

pub mod caps;
mod declarations;
mod domain;
mod evaluator;
mod expr;
mod inlined;
mod lines;
mod listing;
mod network;
pub mod show;
pub mod terms;

pub use declarations::{Declarations, DeclaredEvent};
pub use domain::Domain;
pub use evaluator::{Evaluator, Memo};
pub use expr::{Expr, Exprs, Node, Op, Support, VariableId};
pub use inlined::Definition;
pub use lines::Lines;
pub use listing::{Initial, Listing};
pub use network::{Condition, Demand, Edge, Machine, MachineId, Network, OutOfRange, Variable};
use terms::Processes;

use crate::model::{InputError, Place, Role, Warning};

/// One file with its imports. A role is `None` where the file does not say.
#[derive(Clone, Debug, Default)]
pub struct Design {
    /// The automata's event numbers index these. Processes name their events only once they are unfolded.
    pub events: Declarations,
    /// Automata without data, state by state.
    pub listings: Vec<Listing>,
    /// Automata with variables, guards and invariants.
    pub network: Option<Network>,
    /// Terms of the .tcp language.
    pub processes: Option<Processes>,
    pub unreadable: Vec<Unreadable>,
    pub warnings: Vec<Warning>,
}

/// A property that could not be read. It is no part of the loop, so it stops only an analysis that watches it.
#[derive(Clone, Debug)]
pub struct Unreadable {
    pub name: String,
    pub place: Place,
    pub error: InputError,
}

/// An automaton, an invariant or a process, as the user declared it.
#[derive(Clone, Debug)]
pub struct Item {
    pub name: String,
    pub place: Place,
    pub role: Option<Role>,
}

impl Design {
    pub fn items(&self) -> Vec<Item> {
        let item = |name: &str, place: &Place, role| Item { name: name.to_owned(), place: place.clone(), role };
        let mut items: Vec<Item> =
            self.listings.iter().map(|it| item(it.body.name(), it.body.place(), it.role)).collect();
        if let Some(network) = &self.network {
            items.extend(network.machines.iter().map(|machine| item(&machine.name, &machine.place, machine.role)));
            let invariants = network.conditions.iter().filter(|condition| condition.kind == Demand::Invariant);
            items.extend(invariants.map(|invariant| item(&invariant.name, &invariant.place, invariant.role)));
        }
        if let Some(Processes { lines, terms, roots, used_as }) = &self.processes {
            items.extend(roots.iter().map(|root| {
                item(&show::term(terms, root.term), &lines.place(root.offset), used_as.or(Some(root.role)))
            }));
        }
        items.extend(self.unreadable.iter().map(|it| item(&it.name, &it.place, Some(Role::Property))));
        items
    }

    /// Gives `role` to each item whose own role `applies` accepts.
    pub fn recast(&mut self, role: Role, applies: impl Fn(Option<Role>) -> bool) {
        let mut roles: Vec<&mut Option<Role>> = self.listings.iter_mut().map(|listing| &mut listing.role).collect();
        if let Some(Network { machines, conditions, .. }) = &mut self.network {
            roles.extend(machines.iter_mut().map(|machine| &mut machine.role));
            roles.extend(
                conditions.iter_mut().filter(|it| it.kind == Demand::Invariant).map(|invariant| &mut invariant.role),
            );
        }
        roles.into_iter().filter(|own| applies(**own)).for_each(|own| *own = Some(role));
        if let Some(processes) = &mut self.processes
            && processes.roots.iter().all(|root| applies(Some(root.role)))
        {
            processes.used_as = Some(role);
        }
    }
}
