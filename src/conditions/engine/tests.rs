//! The planner and the pair invariants against enumeration. Small models seldom need them, so they are tried directly.

use fastrand::Rng;

use super::pair_invariants::PairInvariants;
use super::planner::{Goal, Plan, Planner};
use crate::engines::closed_loop::{Lockstep, Product};
use crate::search::Limits;
use crate::testing::{random, seeds};

#[test]
fn a_reachable_goal_is_never_ruled_out_and_every_plan_leads_to_its_goal() {
    let (mut found, mut impossible, mut excluded) = (0, 0, 0);
    for seed in seeds(200) {
        let rng = &mut Rng::with_seed(seed);
        let (lockstep, limits) = (Lockstep::new(&random::modular_model(rng)), Limits::default());
        let Ok(product) = Product::new(&lockstep, limits.at_most(300)) else { continue };
        let (planner, invariants) = (Planner::new(&lockstep), PairInvariants::infer(&lockstep, &limits).unwrap());
        let components = lockstep.components();
        for state in product.state_ids() {
            let locals: Vec<_> = (0..components.len()).map(|component| product.locals(state).of(component)).collect();
            assert!(!invariants.excludes(&Goal::exactly(&locals)), "seed {seed}");
        }
        for _ in 0..5 {
            let mut goal = Goal::default();
            for component in rng.choose_multiple(0..components.len(), 3) {
                let wanted = rng.usize(0..components[component].state_count());
                goal.restrict(&lockstep, component, |state| state.index() == wanted);
            }
            let meets = |local: &dyn Fn(usize) -> _| {
                goal.0.iter().all(|(&component, states)| states.contains(&local(component)))
            };
            let reachable = product.state_ids().any(|state| meets(&|component| product.locals(state).of(component)));
            excluded += usize::from(invariants.excludes(&goal));
            match planner.reach(&lockstep.initial(), &goal, &|_| true, usize::MAX) {
                Plan::Found(path) => {
                    let end = lockstep.run(&path).unwrap();
                    assert!(meets(&|component| end[component]), "seed {seed}");
                    found += 1;
                }
                plan => {
                    assert!(plan == Plan::Impossible && !reachable, "seed {seed}");
                    impossible += 1;
                }
            }
        }
    }
    assert!(found >= 100 && impossible >= 100 && 2 * excluded >= impossible, "{found}, {impossible}, {excluded}");
}
