//! The states of a system as decision diagrams: reachability, counting, paths and synthesis.

mod diagrams;
mod encoder;
mod guards;
mod order;
mod paths;
mod planning;
mod space;
mod spaces;
mod synthesis;
mod transitions;
mod words;

pub use diagrams::{Bdd, BooleanFunction, Bounded, Relation, Way, Work, without};
pub use encoder::Encoder;
pub use guards::{expressions, predicates};
pub use space::{Part, Size, Space, Trace};
pub use spaces::Spaces;
pub use synthesis::Problem;

use crate::design::{VariableId, caps};
use crate::model::{InputError, Limit, Stage, Stop};
use crate::search::{Limits, on_the_pool};
use crate::system::System;

/// Every walk recurses once for each level, and encoding once for each level of an expression.
const STACK_BYTES: usize = 16 << 20;
const STACK_BYTES_PER_BIT: usize = 8 << 10;
/// Up to so many bits and levels of an expression, any thread's stack will do. New threads would cost more than the work.
const SHALLOW: usize = 48;

pub fn variable_order(system: &System) -> Vec<VariableId> {
    system.order.clone().unwrap_or_else(|| {
        let has_bits = |&variable: &usize| system.network.variables[variable].domain.size() > 1;
        let mut ties = system.ties();
        ties.iter_mut().for_each(|tie| tie.retain(has_bits));
        order::order(system.network.variables.len(), &ties).into_iter().map(VariableId).collect()
    })
}

/// Runs `work` with the diagrams of `system`, on threads whose stacks are deep enough for them.
pub fn with_diagrams<T: Send, E: Send + From<InputError>>(
    system: &System,
    limits: &Limits,
    work: impl FnOnce(&Encoder, Vec<VariableId>) -> Result<T, E> + Send,
) -> Result<T, E> {
    let bits: usize = system.network.variables.iter().map(|it| encoder::width(it.domain.size()) as usize).sum();
    if bits > caps::STATE_BITS {
        let message = format!("a state has {bits} bits, and the symbolic engine takes at most {}", caps::STATE_BITS);
        return Err(InputError::at(system.place(), message, "check the model in parts").beyond_engine().into());
    }
    let run = || {
        let order = variable_order(system);
        work(&Encoder::new(&system.network, &order, limits), order)
    };
    if bits.max(system.network.exprs.greatest_depth()) <= SHALLOW {
        return on_the_pool(run);
    }
    let pool = rayon::ThreadPoolBuilder::new().num_threads(rayon::current_num_threads());
    let pool = pool.stack_size(STACK_BYTES + STACK_BYTES_PER_BIT * bits).build();
    let stopped = InputError::stopped(Stop { limit: Limit::Memory, stage: Stage::ClosedLoop }, Some(system.place()));
    pool.map_err(|_| stopped)?.install(run)
}
