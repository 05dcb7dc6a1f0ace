//! Copies the bundles to this user's plugin folders, which need no administrator.

use std::env::consts::OS;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::{bundle, cargo, folders};

const ARDOUR_SCRIPT: &str = "hosts/ardour/wavepair.lua";
/// Each major version has its own settings.
const ARDOUR_VERSIONS: [u32; 3] = [7, 8, 9];
const NO_HOME: &str = "there is no home folder";

pub fn run(options: &bundle::Options) -> Result<()> {
    for bundle in bundle::run(options)? {
        let folder = plugin_folder(&bundle.extension().unwrap_or_default().to_string_lossy())?;
        folders::place(&bundle, &folder)?;
        println!("Installed {}", folder.join(bundle.file_name().unwrap_or_default()).display());
    }
    for folder in ardour_script_folders(&settings_folder()?) {
        folders::place(&cargo::root().join(ARDOUR_SCRIPT), &folder)?;
        println!("Installed Ardour's template in {}", folder.display());
    }
    println!("Scan for plugins in your host.");
    Ok(())
}

/// As the VST3 and CLAP specifications name them.
fn plugin_folder(format: &str) -> Result<PathBuf> {
    let home = || dirs::home_dir().context(NO_HOME);
    Ok(match OS {
        "windows" => {
            dirs::data_local_dir().context(NO_HOME)?.join(r"Programs\Common").join(format.to_uppercase())
        }
        "macos" => home()?.join("Library/Audio/Plug-Ins").join(format.to_uppercase()),
        _ => home()?.join(format!(".{format}")),
    })
}

/// Where Ardour keeps its folders of settings.
fn settings_folder() -> Result<PathBuf> {
    if OS == "macos" { dirs::preference_dir() } else { dirs::config_local_dir() }.context(NO_HOME)
}

/// Those of the versions that have been run, or else of all that may be.
fn ardour_script_folders(settings: &Path) -> Vec<PathBuf> {
    let name = if OS == "linux" { "ardour" } else { "Ardour" };
    let all = ARDOUR_VERSIONS.map(|version| settings.join(format!("{name}{version}")));
    let any_run = all.iter().any(|folder| folder.is_dir());
    all.iter().filter(|folder| folder.is_dir() || !any_run).map(|folder| folder.join("scripts")).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_script_goes_to_the_ardours_that_have_been_run_or_else_to_all() {
        let settings = tempfile::tempdir().unwrap();
        let all = ardour_script_folders(settings.path());
        assert_eq!(all.len(), 3);
        std::fs::create_dir(all[1].parent().unwrap()).unwrap();
        assert_eq!(ardour_script_folders(settings.path()), all[1..2]);
    }
}
