//! A run as a story in three columns: the supervisor, the buffers and the plant.

use anstyle::Style;

use super::page::{BOLD, Cell, DIM, PLAIN, Page, colour};
use crate::model::Side;
use crate::questions::findings::Run;
use crate::report::document::Tone;
use crate::report::story::{Act, Scene, Story, verb};
use crate::report::text::{bare, clip, quoted};
use crate::report::wording::count;

/// So many different runs of one document get a table. The others are told by their last steps.
const MOST_TABLES: usize = 2;
const LAST_STEPS: usize = 6;
const MOST_STEPS: usize = 30;
const MOST_IN_A_CELL: usize = 3;
/// The state of a product has the names of all its parts, so it is cut to this share of the page.
const STATE_PERCENT: usize = 40;

/// The runs of one document, in their order.
pub struct Runs<'a> {
    is_composed: [bool; 2],
    /// That of the finding before.
    previous: Option<&'a Run>,
    tables: usize,
}

impl<'a> Runs<'a> {
    pub fn new(is_composed: [bool; 2]) -> Self {
        Self { is_composed, previous: None, tables: 0 }
    }

    /// Writes the run of the next finding, if it has one.
    pub fn write(&mut self, page: &mut Page, run: Option<&'a Run>) {
        let previous = std::mem::replace(&mut self.previous, run);
        let Some(run) = run else { return };
        if !run.steps.is_empty() && previous.is_some_and(|previous| previous.steps == run.steps) {
            page.paragraph(4, "The run is the one above.", PLAIN);
        } else if self.tables < MOST_TABLES {
            table(page, run, |side| self.is_composed[side as usize]);
            self.tables += 1;
        } else {
            page.paragraph(4, &last_steps(run), PLAIN);
        }
    }
}

fn last_steps(run: &Run) -> String {
    let story = Story::new(run, usize::MAX / 2);
    let steps: Vec<_> = story.scenes.iter().filter(|scene| matches!(scene.act, Act::Step(..))).collect();
    let last = &steps[steps.len().saturating_sub(LAST_STEPS)..];
    let mut sentences: Vec<String> = last.iter().map(|scene| story.caption(scene)).collect();
    if run.steps.len() > last.len() {
        sentences.insert(0, format!("After {}:", count(run.steps.len() - last.len(), "step")));
    }
    sentences.join(" ")
}

fn table(page: &mut Page, run: &Run, named: impl Fn(Side) -> bool) {
    let story = Story::new(run, MOST_STEPS);
    if let (Act::Start, Some(start)) = (&story.scenes[0].act, story.start()) {
        page.paragraph(4, &start, DIM);
    }
    let mut rows = vec![["step", "supervisor", "buffers", "plant"].map(|title| Cell::new(title, BOLD)).to_vec()];
    for scene in &story.scenes {
        let side = |side| Cell::lines(doings(&story, scene, side, named(side), page), style(scene));
        let label = if matches!(scene.act, Act::Step(..)) { scene.label() } else { String::new() };
        rows.push(vec![
            Cell::new(label, DIM),
            side(Side::Supervisor),
            Cell::lines(buffers(scene), PLAIN),
            side(Side::Plant),
        ]);
    }
    if !page.fits(4, 1, &rows) {
        return stack(page, &story, named);
    }
    let rows = page.lay_out(4, 1, &rows);
    page.row(&rows[0]);
    for (scene, lines) in story.scenes.iter().zip(&rows[1..]) {
        if let Act::Fold(words) = &scene.act {
            page.hanging(&[("    ", PLAIN), (&scene.label(), DIM), ("  ", PLAIN)], words, DIM);
        }
        if lines.iter().any(|line| !line.trim().is_empty()) {
            page.row(lines);
        }
    }
}

/// The story in one column, where the names are too long to stand side by side.
fn stack(page: &mut Page, story: &Story, named: impl Fn(Side) -> bool) {
    for scene in &story.scenes {
        let mut lines = Vec::new();
        if let Act::Fold(words) = &scene.act {
            lines.push(("", words.clone()));
        }
        for (side, title) in [(Side::Supervisor, "supervisor"), (Side::Plant, "plant")] {
            lines.extend(titled(title, doings(story, scene, side, named(side), page)));
        }
        lines.extend(titled("buffers", buffers(scene)));
        let mut label = scene.label();
        for (title, line) in lines {
            let margin = format!("    {:4}  {title:10}  ", std::mem::take(&mut label));
            page.hanging(&[(&margin, DIM)], line.trim_start(), style(scene));
        }
    }
}

fn titled(title: &str, lines: Vec<String>) -> impl Iterator<Item = (&str, String)> {
    std::iter::once(title).chain(std::iter::repeat("")).zip(lines)
}

fn style(scene: &Scene) -> Style {
    match scene.act {
        Act::Step(_, Some(_)) => colour(Tone::Caution),
        Act::Step(..) => PLAIN,
        Act::Start | Act::Fold(_) => DIM,
    }
}

/// What one side does in the scene, and the states that it is in afterwards.
fn doings(story: &Story, scene: &Scene, side: Side, named: bool, page: &Page) -> Vec<String> {
    let mut lines = Vec::new();
    let acts = matches!(scene.act, Act::Step(..));
    if let Act::Step(step, _) = scene.act
        && step.side == side
    {
        let remark = story.remark(scene).map(|remark| format!(", {remark}")).unwrap_or_default();
        lines.push(format!("{} {}{remark}", verb(step), quoted(&step.event)));
    }
    let states = scene.moved.iter().filter(|position| position.side == side).map(|position| {
        let component = if named { bare(&position.component) + " " } else { String::new() };
        let state = bare(&clip(&position.state, page.width * STATE_PERCENT / 100));
        if acts { format!("  {component}now in {state}") } else { format!("{component}in {state}") }
    });
    lines.extend(a_few(states.collect(), "  "));
    lines
}

fn buffers(scene: &Scene) -> Vec<String> {
    let lines = scene.buffers.iter().map(|contents| {
        let messages = contents.names().iter().map(|name| bare(name)).collect::<Vec<_>>().join(", ");
        match contents.sender {
            Side::Supervisor => format!("[{messages}] →"),
            Side::Plant => format!("← [{messages}]"),
        }
    });
    a_few(lines.collect(), "")
}

fn a_few(mut lines: Vec<String>, indent: &str) -> Vec<String> {
    if lines.len() > MOST_IN_A_CELL + 1 {
        let rest = lines.split_off(MOST_IN_A_CELL).len();
        lines.push(format!("{indent}and {rest} more"));
    }
    lines
}
