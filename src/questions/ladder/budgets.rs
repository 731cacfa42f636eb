//! How many states each search gets. `--max-states` moves them all together.

/// The states of the main search, which answers within seconds. The other budgets are shares of it.
pub const STATES: usize = 3_000_000;
/// The same for a side question.
pub const SIDE_STATES: usize = 200_000;
/// At a glance, a side question gets so many states per transition of the closed loop: small models answer at once.
pub const BRIEF_STATES: usize = 100;

/// A piece of a large plant gets at least so many per state, so that the share of each part can list it.
pub const PIECE_STATES: usize = 300;
/// For confirming a guarantee about a loop that fills any buffer: the states per transition, and the fewest.
pub const CONFIRMING_STATES: usize = 50;
pub const FEWEST_CONFIRMING_STATES: usize = 20_000;

/// One in so many of the states: where the closed loop was enumerated, and where it is too large for that.
#[derive(Clone, Copy, Debug)]
pub struct Share {
    pub enumerated: usize,
    pub too_large: usize,
    pub scale: Scale,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scale {
    /// A small loop that fills any buffer gets fewer states.
    WithTheModel,
    Fixed,
}

const fn always(one_in: usize) -> Share {
    Share { enumerated: one_in, too_large: one_in, scale: Scale::WithTheModel }
}

pub const WHOLE: Share = always(1);
/// Most violations are shallow. A loop that is too large to enumerate will not be explored in full anyway.
pub const FIRST_LOOK: Share = Share { too_large: 150, ..always(15) };
/// The states of a large model are wide, and so slow.
pub const REDUCED: Share = Share { too_large: 3, ..WHOLE };
/// A part that needs more is not small, and the whole is then the better bet. Its cost follows the part, not the model.
pub const EACH_PART: Share = Share { scale: Scale::Fixed, ..always(150) };
/// Most starvation lies near the start, where finding it costs little.
pub const NEAR_STARVATION: Share = always(500);
/// For searches on unpacked states, each of which costs about twenty packed ones.
pub const UNPACKED: Share = always(20);
/// There is one such search for each failed condition, each way to act it out, and each radius.
pub const FROM_EACH_FAULT: Share = always(30);
pub const STARVATION_FROM_EACH_FAULT: Share = always(1_000);
/// For all bounds past the usual one together.
pub const RAISED_BOUNDS: Share = always(15);

/// Words of hidden states, per state of the budget, for asking what hidden steps can bring.
pub const OFFER_WORDS: usize = 400;
/// The same for all searches from faults together, per state of [`WHOLE`].
pub const OFFER_WORDS_FROM_FAULTS: usize = 10;
