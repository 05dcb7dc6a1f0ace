//! What the plugins and the command assume of the catalog.

use std::collections::HashSet;

use wavepair_dsp::catalog::room::RoomChoice;
use wavepair_dsp::catalog::{BINAURAL, DECODER, PANNER};
use wavepair_dsp::room::Preset;

#[test]
fn each_of_a_plugin_s_ids_leads_to_one_setting() {
    for catalog in [BINAURAL, DECODER, PANNER] {
        let mut seen = HashSet::new();
        for about in catalog.0.iter().copied().flatten() {
            assert!(seen.insert(about.id), "two settings are called {}", about.id);
            for id in [about.id.into(), format!("{}_16", about.id), format!("b_{}", about.id)] {
                assert_eq!(catalog.find(&id).map(|found| found.id), Some(about.id));
            }
        }
        assert!(catalog.find("no_such_setting").is_none());
    }
}

#[test]
fn the_menu_of_rooms_names_the_presets() {
    let in_menu: Vec<_> = RoomChoice::ALL[3..].iter().map(|room| room.name()).collect();
    assert_eq!(in_menu, Preset::ALL.iter().map(Preset::name).collect::<Vec<_>>());
}
