//! What an automaton is for.

use std::fmt;

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Role {
    Plant,
    Supervisor,
    /// What synthesis must enforce.
    Specification,
    /// A Supremica property, which only ever watches.
    Property,
    /// A .tcp `requirement`, which the closed loop must equal.
    Requirement,
}

impl fmt::Display for Role {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Plant => "plant",
            Self::Supervisor => "supervisor",
            Self::Specification => "specification",
            Self::Property => "property",
            Self::Requirement => "requirement",
        })
    }
}
