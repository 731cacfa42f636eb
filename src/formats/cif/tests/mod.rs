//! Each construct, and each kind of bad input.

mod constructs;
mod data;
mod functions;
mod random;
mod refusals;
mod states;
mod writing;

use std::path::Path;
use std::sync::Arc;

use crate::design::Design;
use crate::formats::Memory;
use crate::formats::library::Library;
use crate::model::{Composition, EventId, InputError};
use crate::search::Limits;
use crate::unfold::Unfolded;

/// The first file is the model.
fn design_of(files: &[(&str, &str)]) -> Result<Design, InputError> {
    let memory = files.iter().fold(Memory::default(), |memory, (path, text)| memory.with(path, *text));
    let limits = Limits::default();
    let mut library = Library::new(&memory, &limits);
    let source = library.source(Path::new(files[0].0), None)?;
    super::read(&source, &mut library)
}

fn design(text: &str) -> Design {
    design_of(&[("model.cif", text)]).unwrap_or_else(|error| panic!("{error}\n{text:.3000}"))
}

fn read_files(files: &[(&str, &str)]) -> Result<Unfolded, InputError> {
    crate::assembly::whole(design_of(files)?)
}

fn read(text: &str) -> Unfolded {
    read_files(&[("model.cif", text)]).unwrap_or_else(|error| panic!("{error}"))
}

/// Checks that `truth` holds whatever the values of `x` (-2 to 3), `b` and `c`, and that its negation holds for none.
#[track_caller]
fn always(declarations: &str, truth: &str) {
    let text = format!(
        "enum Colour = RED, GREEN, BLUE; {declarations}
         plant P: controllable yes, no; disc int[-2..3] x in any; disc bool b in any; disc Colour c in any;
           location: initial; edge yes when {truth}; edge no when not ({truth}); end"
    );
    let network = design(&text).network.unwrap();
    let mut states = states::States::new(&network);
    for state in states.initial() {
        let found = [0, 1].map(|event| Vec::from_iter(states.successors(&state, EventId::new(event))));
        assert_eq!(found, [vec![Some(state.clone())], Vec::new()], "{truth}");
    }
}

/// The events that all components allow after `trace`, in alphabetical order.
fn enabled(unfolded: &Unfolded, trace: &str) -> String {
    let automata = unfolded.automata.iter().map(|(_, automaton)| Arc::new(automaton.clone())).collect();
    let product = Composition::new(automata, unfolded.events.len());
    let id = |name| EventId::new(unfolded.events.get_index_of(name).unwrap_or_else(|| panic!("no event {name}")));
    let state = product.run(&trace.split_whitespace().map(id).collect::<Vec<_>>()).expect("the trace is possible");
    let mut names: Vec<_> =
        product.events().filter(|&it| product.allows(&state, it)).map(|it| unfolded.events.name(it)).collect();
    names.sort_unstable();
    names.join(" ")
}
