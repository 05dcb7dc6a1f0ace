//! Hard use: every parameter moving, many instances, and a long session.

use std::env;
use std::process::Command;
use std::thread;
use std::time::Instant;

use serde_json::json;
use wavepair_testkit::{difference_db, energy, level_db, noise};

use crate::allocations::heap_bytes;
use crate::clap_host::{MAX_BLOCK, state};
use crate::products::{ALL, Binaural, Decoder, Panner};
use crate::sender::Sender;
use crate::tracked_plugins::listening;

#[test]
fn nothing_allocates_while_every_parameter_moves_and_files_swap() {
    let (mut random, input) = (fastrand::Rng::with_seed(1), noise(16, 8192, 1));
    for product in ALL {
        let mut plugin = product.open(16, 16);
        let (parameters, mut audio, mut heard) = (plugin.parameters(), plugin.activate(48_000), 0);
        let bypass = plugin.event(0, "bypass", "Off").1;
        for round in 0..16 {
            let mut events = Vec::new();
            for &(id, top, _) in &parameters {
                // A third of the values are at the ends of their ranges.
                let value = (random.f64() * 1.5 - 0.25).clamp(0.0, 1.0) * top;
                events.push((
                    random.usize(..8192),
                    id,
                    if id == bypass { f64::from(round == 3) } else { value },
                ));
            }
            events.sort_by_key(|event| event.0);
            let mut outputs = vec![audio.play(&input, &[random.usize(1..600), 512], &events)];

            // The same settings with other files. Loading waits for the design, which the audio takes up.
            let mut swapped = plugin.save();
            swapped["fields"] =
                state(&json!({}), &if round % 2 == 0 { product.files() } else { json!({}) })["fields"].take();
            thread::scope(|scope| {
                let playing = scope.spawn(|| audio.play(&input, &[256], &[]));
                plugin.load(&swapped);
                outputs.push(playing.join().unwrap());
            });
            outputs.push(audio.play(&input, &[256], &[]));
            plugin.instance.call_on_main_thread_callback();
            assert!(
                outputs.iter().flatten().flatten().all(|sample| sample.is_finite()),
                "{product:?}, round {round}"
            );
            assert_eq!(audio.allocations, 0, "{product:?}, round {round}");
            heard += usize::from(energy(&outputs[2][0]) > 0.0);
        }
        assert!(heard >= 8, "{product:?} was heard in {heard} rounds");
    }
}

/// Whether this process runs the present test alone. If not, it has run one that does, since other tests
/// would disturb a measure of the heap.
fn is_alone() -> bool {
    const MARK: &str = "WAVEPAIR_TEST_ALONE";
    if env::var_os(MARK).is_some() {
        return true;
    }
    let mut alone = Command::new(env::current_exe().unwrap());
    alone.args(["--exact", thread::current().name().unwrap(), "--include-ignored", "--nocapture"]);
    let run = alone.env(MARK, "1").output().unwrap();
    let [printed, errors] = [&run.stdout, &run.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    println!("{printed}{errors}");
    assert!(run.status.success() && printed.contains("1 passed"));
    false
}

#[test]
fn sixty_four_panners_take_under_two_megabytes_each() {
    if !is_alone() {
        return;
    }
    let input = noise(1, 1024, 1);
    for (what, outputs, fields) in
        [("order 7", 64, json!({})), ("binaural", 2, json!({})), ("one file's head", 2, Panner.files())]
    {
        let project = Panner.with([1, outputs], &json!({ "divergence_1": 30.0 }), &fields).save();
        let (before, start) = (heap_bytes(), Instant::now());
        let open = |_| {
            let mut plugin = Panner.open(1, outputs);
            plugin.load(&project);
            (plugin.activate_for_blocks(48_000, 1024), plugin)
        };
        let mut panners: Vec<_> = (0..64).map(open).collect();
        let seconds = start.elapsed().as_secs_f32();
        assert!(panners.iter_mut().all(|(audio, _)| energy(&audio.play(&input, &[1024], &[])[0]) > 0.0));
        let megabytes = heap_bytes().saturating_sub(before) as f32 / 64e6;
        println!("{what}: {megabytes:.2} MB each, and {seconds:.2} s for all");
        assert!(megabytes < 2.0, "{what}: {megabytes} MB");
    }
}

/// An automated Panner plays into a Decoder that follows a tracker, and on into Binaural. These three run
/// unbroken, while a second Binaural has its files swapped. All repeats every period, so the last period
/// must sound as an early one did. The tracker's choices need not repeat, so the ears are compared by level.
fn session(periods: usize, swap_every: usize) {
    const PERIOD: usize = 15 * MAX_BLOCK;
    const WARM: usize = 8;
    let (sender, none) = (Sender::new(), json!({}));
    let mut panner = Panner.with([1, 4], &json!({ "divergence_1": 30.0 }), &none);
    let mut decoder = Decoder.with([4, 4], &none, &listening(&sender));
    let mut monitor = Binaural.with([4, 2], &none, &none);
    let mut swapper = Binaural.open(4, 2);
    let projects = [Binaural.files(), none].map(|files| state(&json!({ "method": "magls" }), &files));
    let turn = |block: usize| {
        panner.event(block * MAX_BLOCK, "azimuth_1", &(24.0 * block as f32 - 180.0).to_string())
    };
    let (events, input): (Vec<_>, _) = ((0..15).map(turn).collect(), noise(1, PERIOD, 1));
    let mut audio =
        [&mut panner, &mut decoder, &mut monitor, &mut swapper].map(|plugin| plugin.activate(48_000));

    let (mut early, mut heaps) = ([Vec::new(), Vec::new()], Vec::new());
    for period in 0..periods {
        // The head rests at the start and at the end, where the sound is compared.
        let resting = !(WARM + 1..periods - WARM).contains(&period);
        sender.send("/ypr", &[if resting { 20.0 } else { period as f32 * 37.0 % 360.0 }, 0.0, 0.0]);
        if period % swap_every == 0 {
            swapper.load(&projects[period / swap_every % 2]);
        }
        if resting {
            thread::sleep(std::time::Duration::from_millis(20));
        }
        let field = audio[0].play(&input, &[MAX_BLOCK], &events);
        let field = audio[1].play(&field, &[MAX_BLOCK], &[]);
        let ears = [2, 3].map(|index| audio[index].play(&field, &[MAX_BLOCK], &[]));
        panner.instance.call_on_main_thread_callback();
        assert!(ears.iter().all(|ears| (1.0..1e6).contains(&energy(&ears[0][..4096]))), "period {period}");
        if period == WARM {
            early = [field.clone(), ears[0].clone()];
        } else if period == periods - 1 {
            let drift = difference_db(&field, &early[0]);
            println!(
                "after {:.2} hours the sound differs by {drift:.1} dB",
                (periods * PERIOD) as f32 / 48e3 / 3600.0
            );
            assert!(drift < -100.0, "{drift} dB");
            assert!((0..2).all(|ear| (level_db(&ears[0][ear]) - level_db(&early[1][ear])).abs() < 0.3));
        }
        if period > WARM && period % (2 * swap_every) == swap_every - 1 {
            heaps.push(heap_bytes());
        }
    }
    let eighths = heaps.chunks(heaps.len().div_ceil(8)).map(|part| part.iter().min().unwrap() / 1000);
    println!("the heap in kB: {:?}", eighths.collect::<Vec<_>>());
    // The allocator's caches fill at first. The least of each later quarter is taken, since a retired design
    // may or may not have been freed yet.
    let (first, second) = heaps[heaps.len() / 2..].split_at(heaps.len() / 4);
    let [first, second] = [first, second].map(|quarter| *quarter.iter().min().unwrap());
    assert!(second <= first + 100_000);
    assert_eq!(audio.map(|audio| audio.allocations), [0; 4]);
}

#[test]
fn a_minutes_session_is_steady() {
    if is_alone() {
        session(47, 2);
    }
}

#[test]
#[ignore = "takes minutes"]
fn an_eight_hour_session_is_steady() {
    if is_alone() {
        session(22_500, 47);
    }
}
