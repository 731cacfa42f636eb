//! Runs the rungs. Each search breaks off the climb once it decides.

use std::ops::ControlFlow::{self, Break, Continue};

use super::budgets::{OFFER_WORDS, OFFER_WORDS_FROM_FAULTS, UNPACKED, WHOLE};
use super::decision::Decision;
use super::question::Ladder;
use super::rungs::{Rung, Search, When};
use crate::engines::abstraction::{self, Abstraction, Conclusion, Depths, Refinement};
use crate::engines::buffered::starvation::Offers;
use crate::engines::buffered::{Compared, Comparison, Reduction};
use crate::model::{Require, Stage};
use crate::questions::bounds::raised_bounds;
use crate::questions::directed::{self, LEADS};
use crate::questions::findings::{SearchOutcome, SearchSummary, Technique};
use crate::questions::screening::Screening;
use crate::search::Budget;

/// How many components away from a fault the directed search follows events, in turn.
const RADII: [usize; 2] = [1, 3];
/// A crossing or an overtaking needs two messages on their way.
const DIRECTED_BOUND: usize = 2;

pub struct Searches<'a> {
    ladder: Ladder<'a>,
    pub decision: Decision,
    /// The bound at which a limit ended bounded exploration.
    unfinished: Option<usize>,
}

/// What it shows when a search ends without a violation.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Coverage {
    /// It began at the start, and looked for every kind of violation.
    Everything,
    Partial,
}

impl<'a> Searches<'a> {
    pub fn new(ladder: Ladder<'a>) -> Self {
        Self { ladder, decision: Decision::default(), unfinished: None }
    }

    pub fn run(&mut self, rungs: &[Rung]) {
        for rung in rungs {
            let applies = rung.when.iter().all(|&when| self.is_the_case(when));
            if applies && self.search(rung.search, self.ladder.budget(rung.budget)).is_break() {
                break;
            }
        }
    }

    fn is_the_case(&self, when: When) -> bool {
        match when {
            When::Enumerated => self.ladder.screening.scope.closed_loop.is_some(),
            When::TooLarge => self.ladder.screening.scope.closed_loop.is_none(),
            When::Unfinished => self.unfinished.is_some(),
            When::Finished => self.unfinished.is_none(),
            When::MayBeFinite => self.is_the_case(When::Enumerated) && self.ladder.endless_transitions().is_none(),
            When::NoSizesToFind => !self.is_the_case(When::MayBeFinite),
            When::Asked(require) => self.ladder.require == require,
            When::NoStall => self.decision.stall.is_none(),
        }
    }

    fn search(&mut self, search: Search, budget: Budget) -> ControlFlow<()> {
        match search {
            Search::BoundedExploration => {
                self.unfinished = self.explore(self.unfinished.unwrap_or(1), Reduction::None, budget)?;
                Continue(())
            }
            Search::RaisedBounds => self.raise_bound(budget),
            Search::PartialOrderReduction => self.explore(1, Reduction::PartialOrder, budget).map_continue(drop),
            Search::Directed => self.go_to_faults(Technique::DirectedSearch, |from_fault| from_fault.run(budget)),
            Search::Starvation => self.starve(budget),
            Search::DirectedStarvation => {
                let mut offers = self.offers(self.ladder.budget(WHOLE).states.saturating_mul(OFFER_WORDS_FROM_FAULTS));
                self.go_to_faults(Technique::Starvation, |from_fault| from_fault.starvation(budget, &mut offers))
            }
            Search::LocalAbstraction(refinement) => self.abstract_by_parts(refinement, budget),
            Search::CounterAbstraction(require) => self.abstract_whole(require, budget),
        }
    }

    fn offers(&self, words: usize) -> Offers<'a> {
        Offers::new(self.ladder.screening.system(), self.ladder.method, words)
    }

    pub fn confirm(&mut self) {
        let Ladder { screening, options, .. } = self.ladder;
        let mut states = self.ladder.confirming_states();
        for bound in (1..=options.max_bound).take_while(|_| options.confirm_states > 0) {
            screening.scope.limits.monitor.begin_step(Stage::Confirmation, bound);
            let compared = self.ladder.comparison(bound).run(screening.scope.limits.at_most(states));
            states = states.saturating_sub(compared.states);
            let stopped = compared.limit.is_some();
            if self.record(Technique::BoundedExploration, bound, compared, Coverage::Everything).is_break()
                || stopped
                || states == 0
            {
                break;
            }
        }
    }

    /// Tries the bounds from `first` on, and gives the one that a limit left unfinished.
    fn explore(&mut self, first: usize, reduction: Reduction, budget: Budget) -> ControlFlow<(), Option<usize>> {
        let technique = match reduction {
            Reduction::PartialOrder => Technique::PartialOrderReduction,
            Reduction::None => Technique::BoundedExploration,
        };
        for bound in first..=self.ladder.options.max_bound {
            self.begin(Stage::Exploration, bound)?;
            let compared = Comparison { reduction, ..self.ladder.comparison(bound) }.run(budget);
            let stopped = compared.limit.is_some();
            self.decision.searches.retain(|search| (search.technique, search.bound) != (technique, bound));
            self.record(technique, bound, compared, Coverage::Everything)?;
            if stopped {
                return Continue(Some(bound));
            }
        }
        Continue(None)
    }

    /// The searches share `budget`, and those for starvation that of an unpacked search.
    fn raise_bound(&mut self, mut budget: Budget) -> ControlFlow<()> {
        let ladder = self.ladder;
        let mut unpacked = ladder.budget(UNPACKED);
        let mut offers = self.offers(unpacked.states.saturating_mul(OFFER_WORDS));
        for bound in raised_bounds(ladder.options.max_bound, ladder.options.raise_bound) {
            self.begin(Stage::Exploration, bound)?;
            let compared = ladder.comparison(bound).run(budget);
            // A search that is too large says no more than the last one did.
            if compared.limit.is_some() && compared.violation.is_none() {
                break;
            }
            let states = compared.states;
            budget.states = budget.states.saturating_sub(states);
            self.record(Technique::BoundedExploration, bound, compared, Coverage::Everything)?;
            if ladder.require == Require::Bisimilar && states <= unpacked.states {
                self.begin(Stage::Starvation, bound)?;
                let compared = ladder.comparison(bound).starvation(unpacked, &mut offers);
                unpacked.states -= states;
                self.record(Technique::Starvation, bound, compared, Coverage::Partial)?;
            }
        }
        Continue(())
    }

    /// Acts out each failed condition, and searches ever more widely from there.
    fn go_to_faults(
        &mut self,
        technique: Technique,
        mut search: impl FnMut(&Comparison) -> Compared,
    ) -> ControlFlow<()> {
        let ladder = self.ladder;
        let Screening { scope, outcomes, .. } = ladder.screening;
        let (system, bound) = (ladder.screening.system(), ladder.options.max_bound.min(DIRECTED_BOUND));
        let mut total = Compared::default();
        let faults: Vec<_> = LEADS.iter().filter_map(|&condition| outcomes.fault(condition)).collect();
        'search: for radius in RADII {
            for fault in &faults {
                let followed = directed::events_around(scope.lockstep, fault, radius);
                for prefix in directed::act_out(system, fault) {
                    self.begin(Stage::DirectedSearch, bound)?;
                    let from_fault = Comparison {
                        reduction: Reduction::PartialOrder,
                        prefix: &prefix,
                        followed: Some(&followed),
                        ..ladder.comparison(bound)
                    };
                    let compared = search(&from_fault);
                    total.states += compared.states;
                    (total.violation, total.stall) = (compared.violation, total.stall.or(compared.stall));
                    if total.violation.is_some() {
                        break 'search;
                    }
                }
            }
        }
        match (total.states, &total.violation) {
            (0, None) => Continue(()),
            _ => self.record(technique, bound, total, Coverage::Partial),
        }
    }

    fn starve(&mut self, budget: Budget) -> ControlFlow<()> {
        let ladder = self.ladder;
        self.decision.searches.retain(|search| search.technique != Technique::Starvation);
        let mut offers = self.offers(budget.states.saturating_mul(OFFER_WORDS));
        for bound in 1..=ladder.options.max_bound {
            self.begin(Stage::Starvation, bound)?;
            let compared = ladder.comparison(bound).starvation(budget, &mut offers);
            let stopped = compared.limit.is_some() || compared.stall.is_some();
            self.record(Technique::Starvation, bound, compared, Coverage::Partial)?;
            if stopped {
                break;
            }
        }
        Continue(())
    }

    fn abstract_by_parts(&mut self, refinement: Refinement, budget: Budget) -> ControlFlow<()> {
        let Ladder { screening, method, .. } = self.ladder;
        self.begin(Stage::Abstraction, 1)?;
        let Some(found) =
            abstraction::prove_by_parts(screening.system(), screening.scope.lockstep, method, refinement, budget)
        else {
            return Continue(());
        };
        let outcome = if found.proved { SearchOutcome::Complete } else { SearchOutcome::Inconclusive };
        self.decision.stall_free = found.proved;
        let technique = Technique::LocalAbstraction;
        self.note(SearchSummary { technique, bound: found.depth, states: found.states, outcome, limit: None })
    }

    fn abstract_whole(&mut self, require: Require, budget: Budget) -> ControlFlow<()> {
        let Ladder { screening, method, options, .. } = self.ladder;
        let (system, lockstep) = (screening.system(), screening.scope.lockstep);
        let foreign = &vec![false; lockstep.event_count()];
        let refinement = Refinement::OnDemand;
        let mut depths = Depths::up_to(options.max_bound);
        while let Some(depth) = depths.next() {
            self.begin(Stage::Abstraction, depth)?;
            let found = Abstraction { system, lockstep, method, require, depth, refinement, foreign }.run(budget);
            let mut compared = Compared::default();
            let outcome = match found.conclusion {
                Conclusion::Proved => SearchOutcome::Complete,
                Conclusion::Stopped(limit) => {
                    depths.too_large(depth);
                    compared.limit = Some(limit);
                    SearchOutcome::Stopped
                }
                Conclusion::Inconclusive => SearchOutcome::Inconclusive,
                Conclusion::Violated(found) => {
                    compared.record(found, self.ladder.require);
                    if compared.violation.is_some() { SearchOutcome::Violation } else { SearchOutcome::Inconclusive }
                }
            };
            self.decision.stall_free = outcome == SearchOutcome::Complete && require == Require::Bisimilar;
            let ended = compared.stall.is_some();
            self.keep_witnesses(&mut compared);
            let technique =
                if found.invariants > 0 { Technique::FlowInvariants } else { Technique::CounterAbstraction };
            self.note(SearchSummary { technique, bound: depth, states: found.states, outcome, limit: compared.limit })?;
            if ended {
                break;
            }
        }
        Continue(())
    }

    fn begin(&self, stage: Stage, bound: usize) -> ControlFlow<()> {
        let monitor = &self.ladder.screening.scope.limits.monitor;
        monitor.begin_step(stage, bound);
        if monitor.stopped().is_some() { Break(()) } else { Continue(()) }
    }

    fn record(
        &mut self,
        technique: Technique,
        bound: usize,
        mut compared: Compared,
        coverage: Coverage,
    ) -> ControlFlow<()> {
        let outcome = match &compared {
            Compared { violation: Some(_), .. } => SearchOutcome::Violation,
            Compared { limit: Some(_), .. } => SearchOutcome::Stopped,
            _ if coverage == Coverage::Partial => SearchOutcome::Inconclusive,
            Compared { held_back: true, .. } => SearchOutcome::BoundReached,
            _ => SearchOutcome::Complete,
        };
        if outcome == SearchOutcome::Complete {
            (self.decision.stall_free, self.decision.peaks) = (compared.stall.is_none(), compared.peaks.take());
        }
        self.keep_witnesses(&mut compared);
        let limit = compared.limit.filter(|_| outcome == SearchOutcome::Stopped);
        self.note(SearchSummary { technique, bound, states: compared.states, outcome, limit })
    }

    fn keep_witnesses(&mut self, compared: &mut Compared) {
        self.decision.violation = compared.violation.take();
        self.decision.stall = self.decision.stall.take().or(compared.stall.take());
    }

    fn note(&mut self, search: SearchSummary) -> ControlFlow<()> {
        let decides = matches!(search.outcome, SearchOutcome::Violation | SearchOutcome::Complete);
        if decides {
            self.decision.technique = Some(search.technique);
        }
        self.decision.searches.push(search);
        if decides { Break(()) } else { Continue(()) }
    }
}
