//! Chosen files: embedding them, and what happens when they are bad or gone.

use std::fs;
use std::path::Path;
use std::sync::Arc;

use nice_plug::params::persist::PersistentField;
use serde_json::{Value, json};
use wavepair_formats::{Error, Result};
use wavepair_host::{FileSlot, FileView};

fn parse(_name: &Path, bytes: &[u8]) -> Result<Vec<u8>> {
    match bytes {
        b"bad" => Err(Error::new("it is bad", "Mend it")),
        b"fatal" => panic!("index out of bounds"),
        _ => Ok(bytes.to_vec()),
    }
}

fn stored(slot: &FileSlot<Vec<u8>>) -> Value {
    slot.map(Value::clone)
}

fn restored(stored: Value) -> FileSlot<Vec<u8>> {
    let slot = FileSlot::new(parse);
    slot.set(stored);
    slot
}

#[test]
fn a_project_holds_its_file_and_instances_share_it() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("Höfði 1.SOFA");
    fs::write(&path, b"head \xff").unwrap();
    let slot = FileSlot::new(parse);
    slot.choose(&path);
    assert_ne!(slot.revision(), 0, "a bounce that starts now must wait");
    let project = stored(&slot);
    drop((slot, folder));

    let [first, second] = [0; 2].map(|_| restored(project.clone()));
    assert_eq!(*first.get().unwrap(), b"head \xff");
    assert!(Arc::ptr_eq(&first.get().unwrap(), &second.get().unwrap()));
    let name = Some("Höfði 1.SOFA".into());
    assert_eq!(
        first.view(),
        FileView { name, path: Some(path), loading: false, error: None, embedded: true }
    );

    let revision = first.revision();
    first.set(project);
    assert_eq!(first.revision(), revision, "undoing something else must not start a design");
    first.clear();
    assert!(first.revision() != revision && first.get().is_none() && stored(&first).is_null());
}

#[test]
fn a_failed_choice_keeps_the_old_file_and_says_why() {
    let folder = tempfile::tempdir().unwrap();
    let slot = FileSlot::new(parse);
    slot.set_contents("good", b"good");
    let (revision, project) = (slot.revision(), stored(&slot));
    for (name, why) in
        [("bad", "it is bad"), ("fatal", "damaged (index out of bounds)"), ("absent", "no such file")]
    {
        if name != "absent" {
            fs::write(folder.path().join(name), name).unwrap();
        }
        slot.choose(folder.path().join(name));
        assert_eq!(*slot.get().unwrap(), b"good");
        assert_eq!((slot.revision(), stored(&slot)), (revision, project.clone()));
        let error = slot.view().error.unwrap();
        assert!(error.contains(name) && error.contains(why), "{error}");
    }
}

#[test]
fn the_last_choice_wins() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("slow"), vec![1; 1 << 20]).unwrap();
    let slot = FileSlot::new(parse);
    slot.choose(folder.path().join("slow"));
    slot.set_contents("quick", b"quick");
    let revision = slot.revision();
    std::thread::sleep(std::time::Duration::from_millis(300));
    assert_eq!((slot.peek().unwrap().len(), slot.revision()), (5, revision));
}

#[test]
fn a_file_too_large_to_embed_is_named_when_missing_and_found_when_back() {
    let folder = tempfile::tempdir().unwrap();
    let (path, away) = (folder.path().join("large.sofa"), folder.path().join("away"));
    fs::write(&path, vec![7; (16 << 20) + 1]).unwrap();
    let slot = FileSlot::new(parse);
    slot.choose(&path);
    let project = stored(&slot);
    assert!(!slot.view().embedded && project.to_string().len() < 1000);

    fs::rename(&path, &away).unwrap();
    slot.set(project.clone());
    assert!(slot.get().is_none());
    assert!(slot.view().error.unwrap().contains("large.sofa: the file is missing"));
    assert_eq!(stored(&slot), project, "the reference must survive saving");

    fs::rename(&away, &path).unwrap();
    slot.set(project);
    assert_eq!((slot.get().unwrap().len(), slot.view().error), ((16 << 20) + 1, None));
}

#[test]
fn a_damaged_copy_is_reported_or_read_from_the_disk() {
    for project in
        [json!({ "name": "a", "base64": "!" }), json!({ "name": "a" }), json!({ "name": 5 }), json!(7)]
    {
        let slot = restored(project);
        assert!(slot.get().is_none() && slot.view().error.unwrap().contains("damaged"));
    }
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, "whole").unwrap();
    assert_eq!(
        *restored(json!({ "name": "a", "path": file.path(), "base64": "!" })).get().unwrap(),
        b"whole"
    );
}
