//! One recursion over nodes. It keeps alive what it makes, so that its caches can hold plain references.

use oxidd::util::AllocResult;
use oxidd::{BooleanFunction, Function, HasLevel, InnerNode, Manager, ManagerRef, Node};
use oxidd_core::LevelView;
use oxidd_core::function::{EdgeOfFunc, INodeOfFunc};
use oxidd_core::util::{Own, Ref};
use rustc_hash::FxHashMap;
use typed_arena::Arena;

use super::{Bdd, Bounded, Work};
use crate::model::Limit;

type Store<'id> = <Bdd as Function>::Manager<'id>;
type Edge<'id> = EdgeOfFunc<'id, Bdd>;
pub type Set<'a, 'id> = Ref<'a, Edge<'id>>;

/// The level of the two constants, below every bit.
pub const BOTTOM: u32 = u32::MAX;
/// Steps between two looks at the clock and the budget.
const STRIDE: u64 = 1 << 10;

struct Kept<'a, 'id: 'a> {
    store: &'a Store<'id>,
    edges: Arena<Own<Edge<'id>>>,
}

impl Drop for Kept<'_, '_> {
    fn drop(&mut self) {
        std::mem::take(&mut self.edges).into_vec().into_iter().for_each(|edge| self.store.drop_edge(edge));
    }
}

pub struct Walk<'a, 'id: 'a> {
    store: &'a Store<'id>,
    kept: &'a Arena<Own<Edge<'id>>>,
    work: &'a Work<'a>,
    steps: u64,
    pub nothing: Set<'a, 'id>,
    pub everything: Set<'a, 'id>,
    /// Results by the operation's number and its operands.
    pub known: FxHashMap<[u32; 4], Set<'a, 'id>>,
}

impl Work<'_> {
    /// `run` gets the nodes of `sets`.
    pub(super) fn walk<T>(
        &self,
        sets: &[&Bdd],
        run: impl for<'a, 'id> FnOnce(&mut Walk<'a, 'id>, &[Set<'a, 'id>]) -> Bounded<T>,
    ) -> Bounded<T> {
        let diagrams = self.diagrams;
        diagrams.proceed()?;
        diagrams.collect_garbage();
        diagrams.manager.with_manager_shared(|store| {
            let kept = Kept { store, edges: Arena::with_capacity(16) };
            let (nothing, everything) = (diagrams.nothing.as_edge(store), diagrams.everything.as_edge(store));
            let mut walk =
                Walk { store, kept: &kept.edges, work: self, steps: 0, nothing, everything, known: Default::default() };
            let sets: Vec<_> = sets.iter().map(|set| set.as_edge(store)).collect();
            let result = run(&mut walk, &sets)?;
            self.spend(walk.steps % STRIDE + 1)?;
            Ok(result)
        })
    }

    pub fn left(&self) -> u64 {
        self.left.get()
    }

    fn spend(&self, steps: u64) -> Bounded<()> {
        self.left.set(self.left.get().saturating_sub(steps));
        if self.left.get() == 0 { Err(Limit::States) } else { self.diagrams.proceed() }
    }
}

#[inline]
pub fn id(set: Set) -> u32 {
    set.node_id() as u32
}

impl<'a, 'id> Walk<'a, 'id> {
    #[inline]
    pub fn step(&mut self) -> Bounded<()> {
        self.steps += 1;
        if !self.steps.is_multiple_of(STRIDE) {
            return Ok(());
        }
        if self.known.len() > self.work.diagrams.most_nodes / 2 {
            return Err(Limit::Memory);
        }

        self.work.spend(STRIDE)
    }

    #[inline]
    pub fn level(&self, set: Set<'a, 'id>) -> u32 {
        match self.store.get_node(set) {
            Node::Inner(node) => node.level(),
            Node::Terminal(_) => BOTTOM,
        }
    }

    /// `set` with the bit of `level` off, and with it on.
    #[inline]
    pub fn split(&self, set: Set<'a, 'id>, level: u32) -> [Set<'a, 'id>; 2] {
        match self.store.get_node(set) {
            Node::Inner(node) if node.level() == level => [node.child(1), node.child(0)],
            _ => [set, set],
        }
    }

    #[inline]
    pub fn node(&self, level: u32, [off, on]: [Set<'a, 'id>; 2]) -> Bounded<Set<'a, 'id>> {
        if off == on {
            return Ok(on);
        }
        let children = [self.store.clone_edge(on), self.store.clone_edge(off)];
        self.keep(self.store.level(level).get_or_insert(INodeOfFunc::<Bdd>::new(level, children)))
    }

    #[inline]
    pub fn or(&self, one: Set<'a, 'id>, other: Set<'a, 'id>) -> Bounded<Set<'a, 'id>> {
        match () {
            () if one == self.nothing || one == other => Ok(other),
            () if other == self.nothing => Ok(one),
            () => self.keep(Bdd::or_edge(self.store, one, other)),
        }
    }

    #[inline]
    pub fn and(&self, one: Set<'a, 'id>, other: Set<'a, 'id>) -> Bounded<Set<'a, 'id>> {
        match () {
            () if one == self.everything || one == other => Ok(other),
            () if other == self.everything => Ok(one),
            () => self.keep(Bdd::and_edge(self.store, one, other)),
        }
    }

    #[inline]
    fn keep(&self, edge: AllocResult<Own<Edge<'id>>>) -> Bounded<Set<'a, 'id>> {
        Ok(self.kept.alloc(edge?).borrowed())
    }

    pub fn remember(&mut self, key: [u32; 4], result: Set<'a, 'id>) -> Set<'a, 'id> {
        self.known.insert(key, result);
        result
    }

    /// A result that outlives the walk.
    pub fn export(&self, set: Set<'a, 'id>) -> Bdd {
        Bdd::from_edge_ref(self.store, set)
    }
}
