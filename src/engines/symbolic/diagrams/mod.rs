//! Sets of states and relations between them, as binary decision diagrams of OxiDD.
//!
//! OxiDD stores the nodes, collects garbage and does the Boolean operations. The operations on relations, which it does
//! not have, are walks over its nodes. Bit `i` of a state is level `2i`, and its next value is level `2i + 1`.

mod counting;
mod inspect;
mod relation;
mod saturation;
mod walk;

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

pub use inspect::Branch;
pub use oxidd::BooleanFunction;
pub use oxidd::bdd::BDDFunction as Bdd;
use oxidd::bdd::BDDManagerRef;
use oxidd::util::OutOfMemory;
use oxidd::{Manager, ManagerRef};
pub use relation::{Relation, Way};

use crate::model::Limit;
use crate::search::{Limits, Monitor};

/// A node, its share of the tables that find it, and its share of the caches of a walk.
const BYTES_PER_NODE: usize = 64;
/// Garbage is left alone below so many nodes.
const FIRST_COLLECTION: usize = 2_000_000;

pub type Bounded<T> = Result<T, Limit>;

impl From<OutOfMemory> for Limit {
    fn from(_: OutOfMemory) -> Self {
        Self::Memory
    }
}

pub struct Diagrams {
    manager: BDDManagerRef,
    monitor: Arc<Monitor>,
    bits: usize,
    most_nodes: usize,
    next_collection: AtomicUsize,
    pub nothing: Bdd,
    pub everything: Bdd,
}

/// The diagrams, with the steps that one task may still take. Steps are counted, so a task always ends at the same one.
pub struct Work<'a> {
    pub diagrams: &'a Diagrams,
    left: Cell<u64>,
}

impl Diagrams {
    pub fn new(bits: usize, limits: &Limits) -> Self {
        let most_nodes = (limits.max_memory / BYTES_PER_NODE).clamp(1 << 10, 1 << 30);
        // The cache is written before it is used, which a small model would notice.
        let cache = (bits * bits * 64).clamp(1 << 10, 1 << 18).min(most_nodes / 4);
        let manager = oxidd::bdd::new_manager(most_nodes, cache, 1);
        let (nothing, everything) = manager.with_manager_exclusive(|manager| {
            manager.add_vars(2 * bits as u32);
            (Bdd::f(manager), Bdd::t(manager))
        });
        let next_collection = AtomicUsize::new(FIRST_COLLECTION.min(most_nodes / 4));
        Self { manager, monitor: limits.monitor.clone(), bits, most_nodes, next_collection, nothing, everything }
    }

    pub fn work(&self, steps: u64) -> Work<'_> {
        Work { diagrams: self, left: Cell::new(steps) }
    }

    /// For work that only the memory, the clock and the user can end.
    pub fn unmetered(&self) -> Work<'_> {
        self.work(u64::MAX)
    }

    pub fn constant(&self, value: bool) -> Bdd {
        if value { self.everything.clone() } else { self.nothing.clone() }
    }

    /// Where `bit` is set, now or in the next state.
    pub fn bit(&self, bit: usize, next: bool) -> Bounded<Bdd> {
        Ok(self.manager.with_manager_shared(|manager| Bdd::var(manager, 2 * bit as u32 + u32::from(next)))?)
    }

    pub fn all(&self, sets: impl IntoIterator<Item = Bdd>) -> Bounded<Bdd> {
        self.joined(sets.into_iter().collect(), true)
    }

    pub fn any(&self, sets: impl IntoIterator<Item = Bdd>) -> Bounded<Bdd> {
        self.joined(sets.into_iter().collect(), false)
    }

    /// Joins neighbours first: one at a time, a long list would cost its square.
    fn joined(&self, mut sets: Vec<Bdd>, all: bool) -> Bounded<Bdd> {
        while sets.len() > 1 {
            let join = |pair: &[Bdd]| {
                self.monitor.proceed()?;
                Ok(match pair {
                    [one, other] if all => one.and(other)?,
                    [one, other] => one.or(other)?,
                    _ => pair[0].clone(),
                })
            };
            sets = sets.chunks(2).map(join).collect::<Bounded<_>>()?;
        }
        Ok(sets.pop().unwrap_or_else(|| self.constant(all)))
    }

    pub fn proceed(&self) -> Bounded<()> {
        self.monitor.proceed()
    }

    fn collect_garbage(&self) {
        self.manager.with_manager_shared(|manager| {
            if manager.approx_num_inner_nodes() > self.next_collection.load(Relaxed) {
                manager.gc();
                let live = manager.num_inner_nodes();
                let room = live.max(FIRST_COLLECTION).min(self.most_nodes.saturating_sub(live) / 2);
                self.next_collection.store(live + room, Relaxed);
            }
        });
    }
}

/// The states of `set` that are not in `other`.
pub fn without(set: &Bdd, other: &Bdd) -> Bounded<Bdd> {
    Ok(other.imp_strict(set)?)
}
