//! How one method stands, as a question of its own.

use super::findings::Standing;
use super::ladder::Ladder;
use super::screening::{Screening, Synchronous};
use super::{CheckOptions, Failure};
use crate::assembly::Loaded;
use crate::closed_loop::Lockstep;
use crate::model::{Limit, Link, Method, Require};
use crate::search::{Limits, on_the_pool};

/// How `method` stands over the link of `options`, and the limit of the machine that ended a search, if one did.
pub fn standing(
    model: &Loaded,
    method: Method,
    options: &CheckOptions,
    limits: &Limits,
) -> Result<(Standing, Option<Limit>), Failure> {
    let options = CheckOptions { method, require: Require::Traces, ..options.clone() };
    if options.engine.is_symbolic_for(model) {
        return Ok((super::symbolic::standing(&model.system(), &options, limits)?, limits.monitor.stopped()));
    }
    let model = model.automata(limits)?;
    on_the_pool(|| {
        let (link, lockstep) = (Link::new(model, &options.link)?, Lockstep::new(model));
        let synchronous = Synchronous::new(model, &lockstep, options.engine, limits);
        let screening = Screening::new(&synchronous, &link, &options);
        let (standing, decision) = Ladder::new(&screening, &options).standing(method)?;
        let mut reached = decision.searches.iter().filter_map(|search| search.limit).chain(synchronous.limit);
        Ok((standing, limits.monitor.stopped().or(reached.find(|&limit| limit == Limit::Memory))))
    })
}
