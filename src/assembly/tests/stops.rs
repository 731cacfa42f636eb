//! Every stage of loading stops at a limit by returning an error that names it.

use super::ReadModel;
use super::*;
use crate::assembly::Form;
use crate::engines::synthesis::{self, Problem};
use crate::formats::{self, Library};
use crate::model::{Limit, Role, Stage};
use crate::unfold;

#[track_caller]
fn assert_stopped<T>(result: Result<T, InputError>, limit: Limit, stage: Stage) {
    let error = result.err().unwrap_or_else(|| panic!("nothing stopped while {stage}"));
    assert!(error.limit == Some(limit) && error.message.contains(&stage.to_string()), "{error}");
    assert!(error.place.is_some(), "{error}");
}

fn cancelled() -> Limits {
    let limits = Limits::default();
    limits.cancel();
    limits
}

fn load_within(path: &str, text: &str, limits: &Limits) -> Result<Model, InputError> {
    crate::assembly::load(&ModelFiles::single(path), &Memory::default().with(path, text), Purpose::Requirements, limits)
}

fn read(path: &Path, files: &Memory, limits: &Limits, meanwhile: impl FnOnce()) -> Result<Design, InputError> {
    let mut library = Library::new(files, limits);
    let source = library.source(path, None)?;
    meanwhile();
    formats::read(&source, Some(Role::Plant), &mut library).map(|(_, design)| design)
}

const MEGABYTE: usize = 1 << 20;

/// Few states each, and 65,536 together.
fn switches() -> String {
    let instances: String = (0..16).map(|at| format!("s{at}: Switch();")).collect();
    format!(
        "plant def Switch(): controllable flip; disc bool on; location: initial; marked; edge flip do on := not on; end {instances}"
    )
}

const COUNTER: &str = "plant P: controllable up; disc int[0..99999] n;
    location: initial; marked; edge up when n < 99999 do n := n + 1; end
    supervisor S: location: initial; marked; edge P.up; end";

#[test]
fn every_reader_stops() {
    for sample in Sample::all(1) {
        let files = sample.folder.clone().with(&sample.path, &*sample.text);
        let load = |limits| crate::assembly::load(&sample.request, &files, Purpose::Loop, &limits);
        assert_stopped(load(cancelled()), Limit::Interrupt, Stage::Reading);
        assert_stopped(load(Limits { max_memory: 10, ..Limits::default() }), Limit::Memory, Stage::Reading);
        let limits = Limits::default();
        assert_stopped(read(&sample.path, &files, &limits, || limits.cancel()), Limit::Interrupt, Stage::Reading);
    }
}

#[test]
fn the_unfolding_of_every_format_stops() {
    for sample in Sample::all(1) {
        let files = sample.folder.clone().with(&sample.path, &*sample.text);
        let mut design = read(&sample.path, &files, &Limits::default(), || ()).unwrap();
        design.recast(Role::Plant, |own| own.is_none());
        if design.network.is_some() {
            let loaded = ReadModel::read(&sample.request, &files).unwrap().open(Form::Diagrams, &Limits::default());
            assert_stopped(loaded.unwrap().automata(&cancelled()), Limit::Interrupt, Stage::Unfolding);
            continue;
        }
        // Where everything only watches, a fault is put off. A cancellation is not.
        let watching = Needs { watched: Needs::everything().in_loop, ..Needs::default() };
        for needs in [Needs::everything(), watching] {
            let unfolded = unfold::unfold(design.clone(), &needs, &cancelled(), &mut Vec::new());
            assert_stopped(unfolded, Limit::Interrupt, Stage::Unfolding);
        }
    }
}

#[test]
fn unfolding_stops_at_the_memory_limit() {
    let limits = Limits { max_memory: MEGABYTE, ..Limits::default() };
    assert_stopped(load_within("m.cif", COUNTER, &limits), Limit::Memory, Stage::Unfolding);
    let operands: Vec<String> = (0..16).map(|at| format!("a{at}?")).collect();
    let wide = format!("plant go? . ({}); supervisor go!;", operands.join(" || "));
    assert_stopped(load_within("m.tcp", &wide, &limits), Limit::Memory, Stage::Unfolding);
}

#[test]
fn the_state_limit_is_not_for_unfolding() {
    let limits = Limits { max_states: Some(10), ..Limits::default() };
    let model = load_within("m.cif", &COUNTER.replace("99999", "99"), &limits).unwrap();
    assert_eq!(size(&model), (100, 99));
}

#[test]
fn synthesis_stops() {
    let small = Limits { max_memory: MEGABYTE, ..Limits::default() };
    assert_stopped(load_within("m.cif", &switches(), &small), Limit::Memory, Stage::Synthesis);
    let few = Limits { max_states: Some(10), ..Limits::default() };
    assert_stopped(load_within("m.cif", &switches(), &few), Limit::States, Stage::Synthesis);

    let model = load_within("m.tcp", "plant go?; supervisor go!;", &Limits::default()).unwrap();
    let problem = Problem { events: &model.events, plant: model.plant.components(), specifications: &[] };
    assert_stopped(synthesis::supervisor(&problem, &cancelled()), Limit::Interrupt, Stage::Synthesis);
}
