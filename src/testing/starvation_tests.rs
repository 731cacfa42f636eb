//! The search for starvation against the replay that confirms it. The two share no code.

use fastrand::Rng;

use super::{random, seeds};
use crate::engines::buffered::starvation::Offers;
use crate::engines::buffered::starving::starves;
use crate::model::{Buffer, Link, LinkOptions, Method, Side, StateId};
use crate::semantics::{BufferedLoop, BufferedState};

/// Any local states and any messages, whether or not the loop can reach them.
fn any_state(system: BufferedLoop, rng: &mut Rng) -> BufferedState {
    let mut state = system.initial();
    for side in Side::BOTH {
        for (local, component) in state.side_mut(side).iter_mut().zip(system.model.side(side).components()) {
            *local = StateId::new(rng.usize(..component.state_count()));
        }
    }
    for (buffer, channel) in state.buffers.iter_mut().zip(&system.link.channels) {
        let length = rng.usize(..3);
        buffer.extend((0..length).filter_map(|_| rng.choice(&channel.events)));
        match system.link.buffer {
            Buffer::Queue | Buffer::Stack => {}
            Buffer::Bag => buffer.sort(),
            Buffer::Wire => buffer.truncate(1),
        }
    }
    state
}

fn reachable_state(system: BufferedLoop, rng: &mut Rng) -> BufferedState {
    let mut state = system.initial();
    for _ in 0..rng.usize(..12) {
        let Some((_, next)) = rng.choice(system.successors(&state, 3)) else { break };
        state = next;
    }
    state
}

#[test]
fn an_event_starves_just_where_it_cannot_be_offered() {
    let buffers = [Buffer::Queue, Buffer::Bag, Buffer::Stack, Buffer::Wire];
    let links = buffers.into_iter().flat_map(|buffer| [(buffer, false), (buffer, true)]);
    for (buffer, half_duplex) in links.filter(|&(buffer, half_duplex)| buffer.holds_messages() || !half_duplex) {
        for method in Method::ALL {
            let (mut starved, mut offered_later) = (0, 0);
            for seed in seeds(60) {
                let rng = &mut Rng::with_seed(seed);
                let model = &random::model(rng);
                let link = &Link::new(model, &LinkOptions { half_duplex, ..random::link(rng, &[buffer]) }).unwrap();
                let system = BufferedLoop { model, link };
                // One for all states, so that its memory of earlier answers is tested too.
                let mut offers = Offers::new(system, method, usize::MAX);
                for pick in [any_state, reachable_state].repeat(4) {
                    let state = pick(system, rng);
                    for event in model.event_ids() {
                        let does_starve = starves(system, method, &state, event);
                        assert_eq!(
                            offers.can_offer(&state, event),
                            Some(!does_starve),
                            "seed {seed}: {event:?} in {state:?}, {buffer:?}, {method}, half duplex: {half_duplex}"
                        );
                        let is_offered_now = system.allows(&state, system.visible_step(event, method));
                        starved += usize::from(does_starve);
                        offered_later += usize::from(!does_starve && !is_offered_now);
                    }
                }
            }
            assert!(starved > 20 && offered_later > 20, "{buffer:?}, {method}: {starved}, {offered_later}");
        }
    }
}
