//! Wrapped and coloured text. Everything that goes through it is made printable.

use anstyle::{AnsiColor, Style};
use comfy_table::{ColumnConstraint, ContentArrangement, ContentLineStyle, LineStyle, Table, TableStyle, Width};
use unicode_width::UnicodeWidthStr;

use crate::report::document::{self, Emphasis, Tone};
use crate::report::{Context, text};

/// For a file or a pipe, and the most on any terminal, since longer lines are hard to read.
pub const FULL_WIDTH: usize = 100;
/// On a narrower terminal, lines are left to wrap by themselves.
const LEAST_WIDTH: usize = 40;
/// A label that leaves less room beside it gets a line of its own.
const LEAST_ROOM: usize = 26;

pub const PLAIN: Style = Style::new();
pub const BOLD: Style = Style::new().bold();
pub const DIM: Style = Style::new().dimmed();

/// Where cells and rows end in what comfy-table lays out. Printable text holds neither.
const CELL_END: char = '\u{1f}';
const ROW_END: char = '\u{1e}';
/// Stands for a space inside a name while comfy-table wraps the cell.
const GLUE: &str = "\u{fdef}";

pub fn colour(tone: Tone) -> Style {
    match tone {
        Tone::Good => AnsiColor::Green.on_default(),
        Tone::Bad => AnsiColor::Red.on_default(),
        Tone::Caution | Tone::Open => AnsiColor::Yellow.on_default(),
    }
}

pub fn style(emphasis: Emphasis) -> Style {
    match emphasis {
        Emphasis::Plain => PLAIN,
        Emphasis::Quiet => DIM,
        Emphasis::Strong => BOLD,
        Emphasis::Alarm => colour(Tone::Bad).bold(),
        Emphasis::Toned(tone) => colour(tone),
    }
}

#[derive(Clone, Default)]
pub struct Cell {
    /// All of it, for where there are no columns.
    sentence: String,
    lines: Vec<String>,
    style: Style,
}

impl Cell {
    pub fn new(text: impl AsRef<str>, style: Style) -> Self {
        Self::lines([text], style)
    }

    pub fn lines(lines: impl IntoIterator<Item = impl AsRef<str>>, style: Style) -> Self {
        // comfy-table counts columns in 16 bits.
        let unbreakable = |word: String| text::clip(&word, 2000).replace(' ', GLUE);
        let line = |line: &str| text::words(line).into_iter().map(unbreakable).collect::<Vec<_>>().join(" ");
        let lines: Vec<String> = lines.into_iter().map(|text| text.as_ref().to_owned()).collect();
        Self { sentence: lines.join(" "), lines: lines.iter().map(|text| line(text)).collect(), style }
    }
}

impl From<&document::Cell> for Cell {
    fn from(cell: &document::Cell) -> Self {
        Self::lines(&cell.lines, style(cell.emphasis))
    }
}

pub struct Page {
    text: String,
    coloured: bool,
    pub width: usize,
}

impl Page {
    pub fn new(context: &Context) -> Self {
        let width = context.columns.map_or(FULL_WIDTH, |columns| columns.clamp(LEAST_WIDTH, FULL_WIDTH));
        Self { text: String::new(), coloured: context.colour, width }
    }

    pub fn finish(self) -> String {
        self.text.trim_end().to_owned() + "\n"
    }

    /// One empty line, however often it is asked for.
    pub fn gap(&mut self) {
        if !self.text.is_empty() && !self.text.ends_with("\n\n") {
            self.text.push('\n');
        }
    }

    fn paint(&self, text: &str, style: Style) -> String {
        if self.coloured && !text.trim().is_empty() { format!("{style}{text}{style:#}") } else { text.to_owned() }
    }

    fn push(&mut self, line: &str) {
        self.text.push_str(line.trim_end_matches(' '));
        self.text.push('\n');
    }

    pub fn paragraph(&mut self, indent: usize, text: &str, style: Style) {
        self.hanging(&[(&" ".repeat(indent), PLAIN)], text, style);
    }

    /// A paragraph behind the mark of its tone.
    pub fn marked(&mut self, tone: Tone, text: &str, style: Style) {
        self.hanging(&[(tone.mark(), colour(tone).bold()), (" ", PLAIN)], text, style);
    }

    /// A paragraph whose first line has a short label of ours in the margin.
    pub fn hanging(&mut self, label: &[(&str, Style)], text: &str, style: Style) {
        let mut indent: usize = label.iter().map(|(part, _)| part.width()).sum();
        let mut margin: String = label.iter().map(|(part, style)| self.paint(part, *style)).collect();
        if indent + LEAST_ROOM > self.width {
            if label.iter().any(|(part, _)| !part.trim().is_empty()) {
                self.push(&margin);
            }
            indent = self.width - LEAST_ROOM - 2;
            margin = " ".repeat(indent);
        }
        for line in text::wrap(text, self.width - indent) {
            let line = std::mem::replace(&mut margin, " ".repeat(indent)) + &self.paint(&line, style);
            self.push(&line);
        }
    }

    /// Aligned columns under a row of titles. They are wrapped only where they must be, and are listed row by row where
    /// even that is too wide.
    pub fn grid(&mut self, rows: &[Vec<Cell>]) {
        match [rows[0].len(), 0].into_iter().find(|&fixed| self.fits(0, fixed, rows)) {
            Some(fixed) => self.lay_out(0, fixed, rows).iter().for_each(|lines| self.row(lines)),
            None => self.list(rows),
        }
    }

    /// Each row after the first as a heading, with a line for each other column.
    pub fn list(&mut self, rows: &[Vec<Cell>]) {
        let titles: Vec<String> = rows[0].iter().map(|title| text::plain(&title.sentence)).collect();
        let width = titles[1..].iter().map(|title| title.width()).max().unwrap_or(0);
        for row in &rows[1..] {
            self.paragraph(0, &row[0].sentence, BOLD);
            for (title, cell) in titles.iter().zip(row).skip(1) {
                self.hanging(&[(&format!("    {title:width$}  "), DIM)], &cell.sentence, cell.style);
            }
        }
    }

    /// Whether [`Self::lay_out`] keeps within the page.
    pub fn fits(&self, indent: usize, fixed: usize, rows: &[Vec<Cell>]) -> bool {
        let uncoloured = Self { text: String::new(), coloured: false, width: self.width };
        uncoloured.lay_out(indent, fixed, rows).iter().flatten().all(|line| line.trim_end().width() <= self.width)
    }

    /// Prints one row of [`Self::lay_out`].
    pub fn row(&mut self, lines: &[String]) {
        lines.iter().for_each(|line| self.push(line));
    }

    /// The lines of each row of a grid, of which the first `fixed` columns are never wrapped.
    pub fn lay_out(&self, indent: usize, fixed: usize, rows: &[Vec<Cell>]) -> Vec<Vec<String>> {
        let style = TableStyle::new()
            .content_lines(ContentLineStyle::none().junction(CELL_END))
            .row_separator(LineStyle::none().fill(ROW_END).junction(ROW_END));
        let mut table = Table::new();
        table.load_style(style).set_content_arrangement(ContentArrangement::Dynamic);
        // The last column's padding is trimmed.
        table.set_width((self.width - indent + 1) as u16);
        table.add_rows(rows.iter().map(|row| row.iter().map(|cell| cell.lines.join("\n"))));
        for (index, column) in table.column_iter_mut().enumerate() {
            column.set_padding((0, 1));
            let words = rows
                .iter()
                .filter_map(|row| row.get(index))
                .flat_map(|cell| &cell.lines)
                .flat_map(|line| line.split(' '));
            let longest = Width::Fixed(words.map(UnicodeWidthStr::width).max().unwrap_or(0) as u16 + 1);
            column.set_constraint(if index < fixed {
                ColumnConstraint::ContentWidth
            } else {
                ColumnConstraint::LowerBoundary(longest)
            });
        }
        let lines: Vec<_> = table.lines().collect();
        let paint = |line: &String, row: &[Cell]| {
            let styles = row.iter().map(|cell| cell.style).chain(std::iter::repeat(PLAIN));
            let cells = line.split(CELL_END).zip(styles).map(|(text, style)| {
                let words = text.trim_end_matches(' ');
                self.paint(&words.replace(GLUE, " "), style) + &text[words.len()..]
            });
            " ".repeat(indent) + &cells.collect::<Vec<_>>().join(" ")
        };
        let groups = lines.split(|line| line.contains(ROW_END));
        groups.zip(rows).map(|(lines, row)| lines.iter().map(|line| paint(line, row)).collect()).collect()
    }
}
