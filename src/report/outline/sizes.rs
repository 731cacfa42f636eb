//! Buffer sizes, with channels of the same size on one row.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::questions::findings::{BufferSize, SizeKind};
use crate::report::document::{Emphasis, Fact, Tone};
use crate::report::wording::{count, number, some_of, trace};

const MOST_ROWS: usize = 12;
/// So many channels a row names in the full edition.
pub const NAMES_IN_FULL: usize = 24;

/// The same rows as [`facts`], under one label.
pub fn in_one_fact(buffers: &[BufferSize], names: usize) -> Fact {
    let rows = facts(buffers, names).into_iter().map(|row| format!("{}: {}", row.label, row.lines.concat()));
    Fact::lines("Buffers", rows.collect())
}

/// The most demanding first. Each row names about `names` channels and counts the rest.
pub fn facts(buffers: &[BufferSize], names: usize) -> Vec<Fact> {
    let mut groups: BTreeMap<_, Vec<&BufferSize>> = BTreeMap::new();
    for buffer in buffers {
        let rank = match buffer.kind {
            SizeKind::Unbounded => 0,
            SizeKind::Unknown => 1,
            SizeKind::Exact | SizeKind::UpperBound => 2,
        };
        let key = (
            rank,
            Reverse(buffer.size),
            buffer.kind == SizeKind::Exact,
            buffer.cycle.as_ref().map(|_| buffer.direction),
        );
        groups.entry(key).or_default().push(buffer);
    }
    let groups: Vec<_> = groups.into_values().collect();
    let shown = if groups.len() > MOST_ROWS + 1 { MOST_ROWS } else { groups.len() };
    let mut rows: Vec<_> = groups[..shown].iter().map(|group| row(group, names, groups.len() == 1)).collect();
    if shown < groups.len() {
        let rest: usize = groups[shown..].iter().map(Vec::len).sum();
        let channels = format!("{}; the JSON output lists them all", count(rest, "more channel"));
        rows.push(Fact::new("…", channels));
    }
    rows
}

/// The size, the channels, and for one that grows without end the cycle that fills it.
fn row(group: &[&BufferSize], names: usize, only: bool) -> Fact {
    let first = group[0];
    let size = match (first.kind, first.size) {
        (SizeKind::Unbounded, _) => "unbounded".to_owned(),
        (SizeKind::Exact, Some(size)) => count(size, "message"),
        (SizeKind::UpperBound, Some(size)) => format!("at most {} (upper bound)", count(size, "message")),
        _ => "size unknown".to_owned(),
    };
    let mut channels = if only && group.len() > names {
        format!("all {} channels", number(group.len()))
    } else {
        some_of(group.iter().map(|buffer| buffer.channel.as_str()), names)
    };
    if let Some(cycle) = &first.cycle {
        let others = if group.iter().all(|buffer| buffer.cycle == first.cycle) { "" } else { ", among other cycles" };
        let sender = first.direction.sender();
        channels += &format!(", as the {sender} can repeat {} without waiting{others}", trace(cycle));
    }
    let emphasis = if first.kind == SizeKind::Unbounded { Emphasis::Toned(Tone::Caution) } else { Emphasis::Quiet };
    Fact { emphasis, ..Fact::new(&size, channels) }
}
