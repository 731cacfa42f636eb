//! What a condition is decided on.

use rayon::prelude::*;

use super::pattern::World;
use crate::engines::closed_loop::{ClosedLoop, Lockstep};
use crate::model::{Link, Model};
use crate::search::Limits;

/// A closed loop up to this size is quicker to check on one thread.
const SMALL_LOOP: usize = 2_000;

/// How hard the modular engine tries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    /// Enough for most faults and for local proofs.
    Quick,
    /// For a condition that the verdict needs.
    Full,
}

#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub model: &'a Model,
    pub link: &'a Link,
    pub lockstep: &'a Lockstep,
    /// Where it was enumerated.
    pub closed_loop: Option<&'a ClosedLoop<'a>>,
    pub limits: &'a Limits,
}

impl<'a> Scope<'a> {
    pub fn new(model: &'a Model, link: &'a Link, lockstep: &'a Lockstep, limits: &'a Limits) -> Self {
        Self { model, link, lockstep, closed_loop: None, limits }
    }

    /// Maps in order, on all cores unless the model is small.
    pub fn map<T: Sync, U: Send>(&self, items: &[T], work: impl Fn(&T) -> U + Sync + Send) -> Vec<U> {
        if self.closed_loop.is_some_and(|closed_loop| closed_loop.state_count() <= SMALL_LOOP) {
            items.iter().map(work).collect()
        } else {
            items.par_iter().map(work).collect()
        }
    }

    pub fn world(&self) -> World<'a> {
        World { model: self.model, link: self.link, lockstep: self.lockstep }
    }
}
