//! The library as another program uses it.

use std::fs;
use std::io::{self, Cursor};
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::mpsc;

use wavepair_dsp::engine::{Engine, Spec};
use wavepair_dsp::{Processor, Target};
use wavepair_formats::Source;
use wavepair_formats::audio::{self, Container, Content, Reader, Writer};
use wavepair_offline::{Delivery, Error, Event, Hints, Origin, Output, Reporter, Request, Take, publish};
use wavepair_testkit::{difference_db, noise, render};

const FRAMES: usize = 10_000;

/// First-order FuMa at 44.1 kHz, which is only in memory.
fn take(reporter: &Reporter) -> Take {
    let folder = tempfile::tempdir().unwrap();
    let (path, mut spec) = (folder.path().join("in.amb"), audio::Spec::new(Container::Amb, 4, 44_100));
    spec.content = Some(Content::Fuma);
    let mut writer = Writer::create(&path, spec).unwrap();
    writer.write(&noise(4, FRAMES, 1)).unwrap();
    writer.finish().unwrap();
    Take::new(Source::new("upload", Cursor::new(fs::read(path).unwrap())).unwrap(), reporter).unwrap()
}

fn output(path: &Path, reporter: &Reporter) -> Output {
    Output::new(path, &Delivery::default(), Origin::new("test", path), reporter).unwrap()
}

#[test]
fn a_player_hears_what_a_file_gets_from_the_same_spec() {
    let (folder, quiet) = (tempfile::tempdir().unwrap(), Reporter::default());
    let (spec, path) = (
        Spec { output: Target::from_name("cube").unwrap().into(), ..Spec::default() },
        folder.path().join("out.wav"),
    );
    Request { spec: spec.clone(), ..Request::default() }
        .render(take(&quiet), &output(&path, &quiet))
        .unwrap();
    let written = Reader::open(&path).unwrap().read_all(1.0).unwrap();

    let mut played = take(&quiet);
    let mut engine = Engine::new(&Hints::default().probe(&mut played, &spec).unwrap()).unwrap();
    let mut sound = vec![vec![0.0; written[0].len() + engine.latency_samples()]; 4];
    assert_eq!(played.fill(&mut Vec::from_iter(sound.iter_mut().map(Vec::as_mut_slice))).unwrap(), FRAMES);
    let heard = render(&mut engine, &sound, 128);
    let heard = Vec::from_iter(heard.iter().map(|channel| channel[engine.latency_samples()..].to_vec()));
    assert!(difference_db(&heard, &written) < -100.0);
}

#[test]
fn notes_are_values_and_a_stop_leaves_nothing() {
    let (folder, (sender, notes)) = (tempfile::tempdir().unwrap(), mpsc::channel());
    let reporter = Reporter::new(move |file, event| match event {
        Event::Progress(0.5..) => ControlFlow::Break(()),
        Event::Note(text) => {
            sender.send((file.to_owned(), text)).map_or(ControlFlow::Break(()), ControlFlow::Continue)
        }
        _ => ControlFlow::Continue(()),
    });
    let outcome =
        Request::default().render(take(&reporter), &output(&folder.path().join("out.wav"), &reporter));
    assert!(matches!(outcome, Err(Error::Stopped)) && fs::read_dir(&folder).unwrap().count() == 0);
    assert_eq!(notes.try_recv().unwrap(), ("upload".into(), "fuma of order 1, as the file says".into()));
}

#[test]
fn a_failure_halfway_leaves_every_name_as_it_was() {
    let folder = tempfile::tempdir().unwrap();
    let paths = ["rewritten", "new", "not reached"].map(|name| folder.path().join(name));
    [0, 2].into_iter().for_each(|index| fs::write(&paths[index], "earlier").unwrap());
    let outcome = publish(Origin::new("test", folder.path()), &paths, &Reporter::default(), || {
        paths[..2].iter().try_for_each(|path| fs::write(path, "later"))?;
        Err::<(), _>(io::Error::from(io::ErrorKind::StorageFull).into())
    });
    assert!(outcome.is_err() && fs::read_dir(&folder).unwrap().count() == 2);
    assert!([0, 2].iter().all(|&index| fs::read(&paths[index]).unwrap() == b"earlier"));
}
