//! A page of our own Markdown, wrapped for the terminal.

use super::page::{BOLD, FULL_WIDTH, PLAIN, Page};
use crate::report::text;

const FENCE: &str = "```";

pub fn write(page: &mut Page, markdown: &str) {
    let mut in_code = false;
    for line in lines(markdown, page.width < FULL_WIDTH) {
        in_code ^= line.starts_with(FENCE);
        match line.strip_prefix("- ") {
            _ if in_code => page.paragraph(0, &text::bare(&line), PLAIN),
            Some(item) => page.hanging(&[("- ", PLAIN)], item, PLAIN),
            None => page.paragraph(0, &line, if line.starts_with('#') { BOLD } else { PLAIN }),
        }
    }
}

/// The pages are wrapped for the full width. To `rewrap` one, each paragraph or item becomes a single line.
fn lines(markdown: &str, rewrap: bool) -> Vec<String> {
    let (mut lines, mut in_code): (Vec<String>, _) = (Vec::new(), false);
    for line in markdown.lines() {
        let goes_on = rewrap && !in_code && !line.is_empty() && !line.starts_with("- ") && !line.starts_with(FENCE);
        match lines.last_mut().filter(|last| goes_on && !last.is_empty()) {
            Some(last) => *last += &format!(" {}", line.trim_start()),
            None => lines.push(line.to_owned()),
        }
        in_code ^= line.starts_with(FENCE);
    }
    lines
}
