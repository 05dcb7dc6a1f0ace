//! Two channels after the field that do not turn with the head.

use wavepair_dsp::Processor;
use wavepair_dsp::binaural::{Binaural, Latency, Method};
use wavepair_dsp::geometry::{Orientation, direction};
use wavepair_testkit::*;

use crate::scenes::*;

fn with_stereo(method: Method, order: usize) -> Binaural {
    let mut settings = settings(method, order, Latency::Normal);
    settings.head_locked = true;
    let mut binaural = Binaural::new(&HEAD, &settings).unwrap();
    binaural.set_head(Orientation::new(120.0, 20.0, 0.0));
    binaural
}

#[test]
fn head_locked_stereo_reaches_the_ears_unturned_and_in_time_with_the_field() {
    for (method, order) in [(Method::Tracked, 1), (Method::MagLs, 7)] {
        let (mut binaural, pair) = (with_stereo(method, order), noise(2, 4000, 2));
        let field = encode(order, &[direction(20.0, 0.0)], &noise(1, 4000, 1));
        let alone = aligned(&mut binaural, &field);
        binaural.reset();
        let both = aligned(&mut binaural, &[field, pair.clone()].concat());
        for (ear, lead) in [0, 1].map(|ear| (ear, HEAD.lead_samples())) {
            assert!((lead..4000).all(|n| (both[ear][n] - alone[ear][n] - pair[ear][n - lead]).abs() < 1e-5));
        }
    }
    check_contract(|| with_stereo(Method::MagLs, 1));
}
