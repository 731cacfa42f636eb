//! The bounds that are explored, and how many states a model is worth.

/// The highest bound that is explored whatever it costs, unless the user names another.
pub const USUAL_BOUND: usize = 4;
/// No witness that needs more messages on their way could be read.
const HIGHEST_RAISED_BOUND: usize = 64;
/// Nobody asked for the raised bounds, so they get one part in so many of a search's budget.
pub const RAISED_SHARE: usize = 15;
/// A loop that fills any buffer is never explored in full, so a search of it gets so many states per transition of the
/// closed loop, and no fewer than a moment's worth.
const STATES_PER_TRANSITION: usize = 500;
const FEWEST_STATES: usize = 600_000;

/// The bounds past `max_bound`, to be tried while the searches stay small. Each is a quarter more than the last.
pub fn raised_bounds(max_bound: usize, raise_bound: bool) -> impl Iterator<Item = usize> {
    let first = (raise_bound && max_bound == USUAL_BOUND).then_some(USUAL_BOUND + 1);
    std::iter::successors(first, |bound| Some(bound + bound / 4)).take_while(|&bound| bound <= HIGHEST_RAISED_BOUND)
}

/// In the place of `usual`, for a loop that is known to fill any buffer.
pub fn states_for_endless(transitions: usize, usual: usize) -> usize {
    transitions.saturating_mul(STATES_PER_TRANSITION).max(FEWEST_STATES).min(usual)
}
