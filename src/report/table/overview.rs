//! An overview, with a letter for each criterion.

use unicode_width::UnicodeWidthStr;

use super::page::{BOLD, Cell, DIM, PLAIN, Page};
use crate::report::document::{Overview, OverviewRow, Tone};
use crate::report::text::{bare, plain};

/// The other columns at their widest. A name that does not fit beside them gets a line of its own.
const OTHER_COLUMNS: usize = 62;

pub fn write(page: &mut Page, overview: &Overview) {
    // With no marks at all, what follows the overview says more than it would.
    if overview.rows.iter().all(|row| row.marks.is_empty()) {
        return;
    }
    let letters: Vec<_> = ('a'..='z').take(overview.criteria.len()).map(String::from).collect();
    let room = page.width.saturating_sub(OTHER_COLUMNS);
    let is_long = |row: &OverviewRow| plain(&row.name).width() > room;
    let all_letters = bare(&letters.join(" "));
    let titles = [overview.noun, &all_letters].into_iter().chain(overview.titles.iter().copied());
    let mut rows: Vec<Vec<_>> = vec![titles.map(|title| Cell::new(title, BOLD)).collect()];
    for row in &overview.rows {
        let marks: Vec<_> = row.marks.iter().map(|&tone| if tone == Tone::Good { "·" } else { tone.mark() }).collect();
        let name = Cell::new(if is_long(row) { "" } else { &row.name }, PLAIN);
        let first = [name, Cell::new(bare(&marks.join(" ")), PLAIN)];
        rows.push(first.into_iter().chain(row.cells.iter().map(Cell::from)).collect());
    }
    if page.fits(0, 0, &rows) {
        let lines = page.lay_out(0, 0, &rows);
        page.row(&lines[0]);
        for (row, lines) in overview.rows.iter().zip(&lines[1..]) {
            if is_long(row) {
                page.paragraph(0, &row.name, PLAIN);
            }
            page.row(lines);
        }
    } else {
        for (row, cells) in overview.rows.iter().zip(&mut rows[1..]) {
            cells[0] = Cell::new(&row.name, PLAIN);
        }
        rows[0][1] = Cell::new(format!("a to {}", letters[letters.len() - 1]), BOLD);
        page.list(&rows);
    }
    page.gap();
    let legend: Vec<_> = letters.iter().zip(&overview.criteria).map(|(letter, id)| format!("{letter}={id}")).collect();
    page.paragraph(0, &legend.join("  "), DIM);
    page.paragraph(0, "· holds  ✗ fails  ? undecided", DIM);
}
