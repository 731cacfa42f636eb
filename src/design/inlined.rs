//! What a reader has worked into the expressions of a file, so that they no longer show it. It matters where the
//! automata that it came from are replaced by those of another file.

use std::collections::BTreeSet;

use super::{Expr, MachineId, VariableId};
use crate::model::Place;

#[derive(Clone, Debug, Default)]
pub struct Inlined {
    pub definitions: Vec<Definition>,
    /// Some expression has one case for each value of these, and none for any other value.
    pub enumerated: BTreeSet<VariableId>,
}

/// A constant, an algebraic variable, or a variable with several parts.
#[derive(Clone, Debug)]
pub struct Definition {
    pub name: String,
    pub place: Place,
    pub of: MachineId,
    /// Its value in a form that does not depend on the file. `None` if that is too large.
    pub parts: Option<Vec<(String, Expr)>>,
    /// Something other than an automaton of the plant reads it.
    pub is_read_outside: bool,
}
