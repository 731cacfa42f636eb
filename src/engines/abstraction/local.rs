//! Proves M1 or M2 bisimilarity for one independent part of the hidden side at a time.
//!
//! Parts of the hidden side that share no event and no ordered buffer cannot help or hinder each other. So each is
//! checked against just some components of the observer, which take the other parts' events at will. That has every
//! behaviour of the whole, and the cost follows the size of a part, not of the factory.

use rayon::prelude::*;

use super::balance::is_balanced;
use super::{Abstracted, Abstraction, Conclusion, Depths, Markings, Refinement, factored};
use crate::engines::closed_loop::Lockstep;
use crate::model::{Discipline, Method, Part, Require, Side};
use crate::search::Budget;
use crate::semantics::BufferedLoop;

const DEEPEST: usize = 3;
/// An observer with more components is never taken whole.
const LARGEST_WHOLE_OBSERVER: usize = 32;
const PARTS_AT_ONCE: usize = 64;

pub struct ByParts {
    pub proved: bool,
    pub states: usize,
    pub invariants: usize,
    pub depth: usize,
}

/// `None` where the technique does not apply. `budget` is that of one attempt on one part.
pub fn prove_by_parts(
    system: BufferedLoop,
    lockstep: &Lockstep,
    method: Method,
    refinement: Refinement,
    budget: Budget,
) -> Option<ByParts> {
    let link = system.link;
    let observer = method.observer().filter(|_| !link.half_duplex && link.buffer.holds_messages())?;
    let finer = match refinement {
        Refinement::None => None,
        Refinement::OnDemand => factored(system.model, Markings::Ignored).map(|model| (Lockstep::new(&model), model)),
    };
    let (lockstep, model) = finer.as_ref().map_or((lockstep, system.model), |(lockstep, model)| (lockstep, model));
    let system = BufferedLoop { model, link };
    let hidden = model.side(observer.other());
    // An event that the observer can send and no part knows would be checked by none.
    let mut sent = model.event_ids().filter(|&event| model.direction(event) == observer.sends());
    sent.all(|event| model.side(observer).owners(event).is_empty() || !hidden.owners(event).is_empty()).then_some(())?;
    let clusters = match link.buffer.discipline() {
        Discipline::Unordered => hidden.clusters(),
        Discipline::Fifo | Discipline::Lifo => {
            hidden.clusters_joined_by(link.channels.iter().map(|channel| channel.events.clone()))
        }
    };
    let mut total = ByParts { proved: true, states: 0, invariants: 0, depth: 1 };
    let mut done = 0;
    while total.proved && done < clusters.len() {
        // Few at first, since one part that fails ends the attempt.
        let batch = &clusters[done..clusters.len().min(done + (done + 2).min(PARTS_AT_ONCE))];
        let prove = |cluster: &Vec<usize>| prove_part(system, lockstep, method, observer, cluster, refinement, budget);
        for part in batch.par_iter().map(prove).collect::<Vec<_>>() {
            total.proved &= part.proved;
            total.states += part.states;
            total.invariants += part.invariants;
            total.depth = total.depth.max(part.depth);
        }
        done += batch.len();
        total.proved &= done == clusters.len() || total.states <= 20 * budget.states;
    }
    Some(total)
}

fn prove_part(
    system: BufferedLoop,
    lockstep: &Lockstep,
    method: Method,
    observer: Side,
    cluster: &[usize],
    refinement: Refinement,
    mut budget: Budget,
) -> ByParts {
    budget.memory /= PARTS_AT_ONCE;
    let BufferedLoop { model, link } = system;
    let components = lockstep.components();
    let own: Vec<usize> = cluster.iter().map(|&member| lockstep.indices(observer.other())[member]).collect();
    let own_events = || own.iter().flat_map(|&member| components[member].alphabet()).copied();
    let mut neighbours: Vec<usize> =
        own_events().flat_map(|event| lockstep.owners_on(model, observer, event)).collect();
    neighbours.sort_unstable();
    neighbours.dedup();
    // Ever more of the observer: its copy of the part, the components that know the part's events, and all of it.
    let mut views: Vec<Vec<usize>> = Vec::new();
    views.extend(own.iter().all(|&member| lockstep.is_on(member, observer)).then(|| own.clone()));
    views.push(neighbours);
    views.extend(
        Some(lockstep.indices(observer)).filter(|all| all.len() <= LARGEST_WHOLE_OBSERVER).map(<[usize]>::to_vec),
    );
    views.dedup_by_key(|view| view.len());

    let mut total = ByParts { proved: false, states: 0, invariants: 0, depth: 1 };
    for view in views {
        let sides = |member| Side::BOTH.map(|side| if side == observer { &view } else { &own }.contains(member));
        let members = own.iter().chain(view.iter().filter(|member| !own.contains(member)));
        let part = Part::new(model, link, members.map(|member| (&components[*member], sides(member))), &[]);
        let mut foreign = vec![true; part.model.events.len()];
        own_events().filter_map(|event| part.in_part(event)).for_each(|event| foreign[event.index()] = false);
        let (system, lockstep) = (BufferedLoop { model: &part.model, link: &part.link }, &Lockstep::new(&part.model));
        if refinement == Refinement::OnDemand {
            let (proved, states) = is_balanced(system, lockstep, observer, &foreign, budget);
            total.states += states;
            if proved {
                return ByParts { proved, ..total };
            }
        }
        let mut depths = Depths::up_to(DEEPEST);
        while let Some(depth) = depths.next() {
            let abstraction = Abstraction {
                system,
                lockstep,
                method,
                require: Require::Bisimilar,
                depth,
                refinement,
                foreign: &foreign,
            };
            let Abstracted { conclusion, states, invariants } = abstraction.run(budget);
            total.states += states;
            match conclusion {
                Conclusion::Proved => return ByParts { proved: true, invariants, depth, ..total },
                // An alarm that replays is real in this view, at every depth.
                Conclusion::Violated(_) => break,
                Conclusion::Inconclusive => {}
                Conclusion::Stopped(_) => depths.too_large(depth),
            }
        }
    }
    total
}
