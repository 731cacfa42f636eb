//! Unfolds each piece, or its cluster if that turns out smaller.
//!
//! A piece ignores what blocks outside its cone, so it may wander through far more states than the model has. Its
//! *cluster* is all pieces that may bind it and are linked to it by events, unfolded as one. Which is smaller cannot
//! be told beforehand, so the two take turns, with more steps each round.

use std::ops::Range;

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::explore::Explorer;
use super::influence::Influence;
use super::owner::Owner;
use super::pieces::Piece;
use super::sets::sorted;
use crate::model::{Automaton, InputError};
use crate::unfold::{Budget, Exhausted};

struct Cluster {
    members: Vec<usize>,
    /// The most steps that did not suffice.
    tried: usize,
    unfolded: bool,
}

/// The clusters as one owner sees them. The controller's copy of the plant sees only itself.
struct Clusters {
    owner: Owner,
    is_copied: bool,
    links: UnionFind<usize>,
    by_root: FxHashMap<usize, Cluster>,
}

impl Clusters {
    fn new(influence: &Influence, pieces: &[Piece], &Piece { owner, is_copied, .. }: &Piece) -> Self {
        let is_seen = |piece: &Piece| owner.relies_on(piece.owner) && (piece.is_copied || !is_copied);
        let members = || (0..pieces.len()).filter(|&index| is_seen(&pieces[index]));
        let (mut links, mut first) = (UnionFind::new(pieces.len()), FxHashMap::default());
        for index in members() {
            let writers = pieces[index].cone.iter().flat_map(|variable| &influence.writers[variable.0]);
            for &(_, event) in writers.chain(&pieces[index].enforced) {
                links.union(index, *first.entry(event).or_insert(index));
            }
        }
        let mut by_root = FxHashMap::default();
        for index in members() {
            let cluster = Cluster { members: Vec::new(), tried: 0, unfolded: false };
            by_root.entry(links.find_mut(index)).or_insert(cluster).members.push(index);
        }
        Self { owner, is_copied, links, by_root }
    }
}

/// One piece that does the work of all `members` from the owner of `leader`, under its name.
fn joined(leader: &Piece, members: &[&Piece]) -> Piece {
    let mut piece = leader.clone();
    piece.cone = sorted(members.iter().flat_map(|member| &member.cone).copied());
    piece.enforced = members.iter().flat_map(|member| &member.enforced).copied().collect();
    for member in members.iter().filter(|member| member.owner == leader.owner) {
        piece.subjects.extend(&member.subjects);
        piece.marking.extend(&member.marking);
        piece.invariants.extend(&member.invariants);
    }
    piece
}

impl Cluster {
    /// `None` if `steps` are too few. An attempt that fails gives its memory back.
    fn attempt(
        &mut self,
        piece: &Piece,
        explorer: &mut Explorer,
        steps: usize,
        budget: &mut Budget,
    ) -> Option<Automaton> {
        let allowed = steps.min(budget.steps);
        let mut share = budget.share(allowed, budget.bytes / 2);
        let automaton = explorer.start(piece, &mut share).and_then(|mut unfolding| {
            explorer.advance(&mut unfolding, usize::MAX, &mut share)?;
            explorer.finish(unfolding, &mut share)
        });
        (self.tried, self.unfolded) = (steps, automaton.is_ok());
        budget.steps -= allowed - share.steps;
        budget.bytes -= if self.unfolded { budget.bytes / 2 - share.bytes } else { 0 };
        automaton.ok()
    }
}

pub(super) struct PieceUnfolder<'a, 'b> {
    pub influence: &'a Influence,
    pub pieces: &'a [Piece],
    pub explorer: Explorer<'b>,
    /// The steps that a piece may take before its cluster has a turn.
    pub first_turn: usize,
}

impl PieceUnfolder<'_, '_> {
    /// Each with the piece that it stands for.
    pub fn automata(
        &mut self,
        range: Range<usize>,
        budget: &mut Budget,
    ) -> Result<Vec<(Piece, Automaton)>, InputError> {
        let (mut automata, mut views) = (Vec::new(), Vec::new());
        for index in range {
            let piece = &self.pieces[index];
            automata.extend(self.run(index, &mut views, budget).map_err(|full| full.at(&piece.name, &piece.place))?);
        }
        Ok(automata)
    }

    /// `None` for a large piece whose work an earlier cluster does.
    fn run(
        &mut self,
        index: usize,
        views: &mut Vec<Clusters>,
        budget: &mut Budget,
    ) -> Result<Option<(Piece, Automaton)>, Exhausted> {
        let piece = &self.pieces[index];
        let plain = matches!(piece.cone[..], [only] if self.explorer.network.variables[only.0].location_of.is_some());
        let (mut steps, bytes) = (if plain { usize::MAX } else { self.first_turn }, budget.bytes);
        let mut unfolding = self.explorer.start(piece, budget)?;
        while !self.explorer.advance(&mut unfolding, steps, budget)? {
            let view = views
                .iter()
                .position(|it| (it.owner, it.is_copied) == (piece.owner, piece.is_copied))
                .unwrap_or_else(|| {
                    views.push(Clusters::new(self.influence, self.pieces, piece));
                    views.len() - 1
                });
            let Clusters { links, by_root, .. } = &mut views[view];
            let effort = self.first_turn.max(steps / 4);
            if let Some(cluster) = by_root.get_mut(&links.find_mut(index)).filter(|it| it.members.len() > 1) {
                let (held, mut automaton) = (bytes - budget.bytes, None);
                if !cluster.unfolded && cluster.tried < effort {
                    let members: Vec<&Piece> = cluster.members.iter().map(|&member| &self.pieces[member]).collect();
                    let whole = joined(piece, &members);
                    automaton = cluster.attempt(&whole, &mut self.explorer, effort, budget).map(|it| (whole, it));
                }
                if cluster.unfolded {
                    budget.bytes += held;
                    return Ok(automaton);
                }
            }
            steps = steps.saturating_mul(4);
        }
        Ok(Some((piece.clone(), self.explorer.finish(unfolding, budget)?)))
    }
}
