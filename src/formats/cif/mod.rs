//! CIF, the language of Eclipse ESCET: its untimed part with finite types.
//!
//! `parser` reads each file into the tree of `syntax`; `scopes` merges the files and expands the instances;
//! `values` and `automata` turn what they declare into a [`Network`](crate::design::Network). Lists, tuples and
//! functions leave no trace in it: `containers` and `calls` work them out. `writer` goes the other way.

mod automata;
mod bounds;
mod branches;
mod calls;
mod changes;
mod channels;
mod containers;
mod inlined;
mod invariants;
mod operators;
mod parser;
mod programs;
mod refusal;
mod scopes;
mod selection;
mod sorts;
mod statements;
mod syntax;
#[cfg(test)]
mod tests;
mod types;
mod updates;
mod values;
mod variables;
mod writer;

use std::sync::Arc;

use refusal::{Result, refuse};
use rustc_hash::FxHashSet;
use syntax::File;
pub use writer::write_cif;

use super::source::{Imports, Source};
use crate::design::{Design, caps};
use crate::model::{Doubt, InputError, brief};

pub fn read(source: &Source, imports: &mut dyn Imports) -> std::result::Result<Design, InputError> {
    let files = parse_with_imports(source, imports).map_err(|refusal| refusal.error)?;
    let mut model = scopes::Model::declare(&files, &source.limits).map_err(|refusal| refusal.error)?;
    model.translate().map_err(|refusal| refusal.error)?;
    let (network, mut design) = (model.network, model.design);
    if let Some(place) = files.iter().find_map(|file| file.first_io.clone()) {
        design.warnings.push(Doubt::IoDeclarationsIgnored.at(place));
    }
    design.network = Some(network);
    Ok(design)
}

/// Each file once, and after those that it imports, unless they import it too.
fn parse_with_imports(source: &Source, imports: &mut dyn Imports) -> Result<Vec<File>> {
    let mut tokens = caps::CIF_TOKENS;
    let mut open = vec![(parser::parse(source, &mut tokens)?, 0)];
    let mut seen: FxHashSet<Arc<str>> = FxHashSet::from_iter([source.path.clone()]);
    let mut files = Vec::new();
    while let Some((file, next)) = open.last_mut() {
        let Some((relative, place)) = file.imports.get(*next).cloned() else {
            files.extend(open.pop().map(|(file, _)| file));
            continue;
        };
        *next += 1;
        if relative.starts_with("platform:") {
            let message = format!("the import `{}` needs an Eclipse workspace", brief(&relative));
            return refuse(&place, message, "give the path relative to this file");
        }
        let imported = imports.open(&place, &relative)?;
        if seen.insert(imported.path.clone()) {
            open.push((parser::parse(&imported, &mut tokens)?, 0));
        }
    }
    Ok(files)
}
