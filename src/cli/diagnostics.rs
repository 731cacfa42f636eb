//! Everything that goes to standard error: errors that point into the source, warnings and the progress line.

use std::backtrace::{Backtrace, BacktraceStatus};
use std::io::{self, Write};
use std::panic::PanicHookInfo;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use unicode_width::UnicodeWidthStr;

use super::excerpt::Excerpt;
use super::status::Fault;
use crate::model::{InputError, Place, Warning, printable};
use crate::questions::Failure;

const LINE_CHARS: usize = 100;
const MESSAGE_CHARS: usize = 2000;
const WARNINGS_SHOWN: usize = 20;
const REPORT_IT: &str =
    "this is a fault in desync, not in your model; please report it, with the model and the options";
const ERASE_LINE: &str = "\r\x1b[K";

static PROGRESS_SHOWN: AtomicBool = AtomicBool::new(false);

pub fn fault(fault: &Fault) {
    match &fault.0 {
        Failure::Input(error) => {
            warnings(&error.warnings);
            print(&error_text(error));
        }
        internal => print(&error_text(&InputError::new(internal.to_string(), REPORT_IT))),
    }
}

pub fn panicked(panic: &PanicHookInfo<'_>) {
    let location = panic.location().map(|location| format!(" at {location}")).unwrap_or_default();
    let message = format!("{}{location}", panic.payload_as_str().unwrap_or("a panic"));
    fault(&Failure::Internal(message).into());
    let backtrace = Backtrace::capture();
    if backtrace.status() == BacktraceStatus::Captured {
        print(&backtrace.to_string());
    }
}

pub fn warnings(warnings: &[Warning]) {
    for warning in warnings.iter().take(WARNINGS_SHOWN) {
        let text = folded(&warning.to_string(), "warning[]: ".len() + warning.id().len());
        let title = Level::WARNING.primary_title(text).id(warning.id());
        print(&Renderer::styled().render(&[title.elements(warning.place.as_ref().map(origin))]));
    }
    if warnings.len() > WARNINGS_SHOWN {
        note(&format!("{} more warnings are not shown", warnings.len() - WARNINGS_SHOWN));
    }
}

pub fn note(message: &str) {
    print(&Renderer::styled().render(&[Group::with_title(Level::NOTE.primary_title(folded(message, "note: ".len())))]));
}

/// Replaces the progress line. Only for a terminal.
pub fn progress(line: &str) {
    let mut stderr = io::stderr().lock();
    PROGRESS_SHOWN.store(true, Relaxed);
    // Line wrap is off meanwhile, since a line that wraps cannot be erased.
    let _ = stderr.write_all(format!("{ERASE_LINE}\x1b[?7l{}\x1b[?7h", cut(line, LINE_CHARS)).as_bytes());
}

pub fn clear_progress() {
    let mut stderr = io::stderr().lock();
    if PROGRESS_SHOWN.swap(false, Relaxed) {
        let _ = stderr.write_all(ERASE_LINE.as_bytes());
    }
}

/// A standard error that cannot be written to is no reason to stop.
fn print(text: &str) {
    let mut stderr = anstream::stderr().lock();
    clear_progress();
    let _ = writeln!(stderr, "{text}");
}

fn error_text(error: &InputError) -> String {
    let mut group = Group::with_title(Level::ERROR.primary_title(folded(&error.message, "error: ".len())));
    // The line number widens the margin.
    let margin = " = help: ".len() + error.place.as_ref().map_or(1, |place| place.line.to_string().len());
    let width = columns().map_or(LINE_CHARS, |columns| columns.clamp(2 * margin, LINE_CHARS));
    group = match (&error.place, Excerpt::of(error, width - margin)) {
        (Some(place), Some(Excerpt { line, fault })) => {
            let snippet = Snippet::source(line).line_start(place.line as usize).path(cut(&place.file, MESSAGE_CHARS));
            group.element(snippet.annotation(AnnotationKind::Primary.span(fault)))
        }
        (Some(place), None) => group.element(origin(place)),
        (None, _) => group,
    };
    let renderer = Renderer::styled().term_width(width);
    renderer.render(&[group.element(Level::HELP.message(folded(&error.remedy, margin)))])
}

/// The width of standard error, if it is a terminal.
fn columns() -> Option<usize> {
    terminal_size::terminal_size_of(io::stderr()).map(|(width, _)| width.0.into())
}

/// For a terminal, in lines that fit behind a margin. A name stays whole, and an option stays with its value.
fn folded(text: &str, margin: usize) -> String {
    let text = cut(text, MESSAGE_CHARS);
    let Some(room) = columns().map(|columns| columns.saturating_sub(margin)) else { return text };
    let mut pieces: Vec<String> = Vec::new();
    let mut is_open = false;
    for word in text.split(' ') {
        match pieces.last_mut().filter(|_| is_open) {
            Some(piece) => *piece += &format!(" {word}"),
            None => pieces.push(word.to_owned()),
        }
        let in_name = pieces.last().is_some_and(|piece| piece.matches('`').count() % 2 == 1);
        is_open = in_name || word.starts_with("--") && !word.contains('=');
    }
    let mut lines: Vec<String> = Vec::new();
    for piece in pieces {
        match lines.last_mut().filter(|line| line.width() + 1 + piece.width() <= room) {
            Some(line) => *line += &format!(" {piece}"),
            None => lines.push(piece),
        }
    }
    lines.join("\n")
}

fn origin(place: &Place) -> Origin<'static> {
    Origin::path(cut(&place.file, MESSAGE_CHARS)).line(place.line as usize)
}

/// Safe for a terminal, and at most about `chars` long.
fn cut(text: &str, chars: usize) -> String {
    let text = printable(text);
    match text.char_indices().nth(chars) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.into_owned(),
    }
}
