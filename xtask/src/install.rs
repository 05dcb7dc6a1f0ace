//! Copies the bundles to this user's plugin folders, which need no administrator.

use std::env::{self, consts::OS};
use std::path::PathBuf;

use anyhow::{Context, Result};

use crate::{bundle, folders};

pub fn run(options: &bundle::Options) -> Result<()> {
    for bundle in bundle::run(options)? {
        let folder = plugin_folder(&bundle.extension().unwrap_or_default().to_string_lossy())?;
        folders::place(&bundle, &folder)?;
        println!("Installed {}", folder.join(bundle.file_name().unwrap_or_default()).display());
    }
    println!("Scan for plugins in your host.");
    Ok(())
}

/// As the VST3 and CLAP specifications name them.
fn plugin_folder(format: &str) -> Result<PathBuf> {
    let home = || env::home_dir().context("there is no home folder; set HOME");
    Ok(match OS {
        "windows" => {
            let data = env::var_os("LOCALAPPDATA").context("LOCALAPPDATA is not set")?;
            PathBuf::from(data).join(r"Programs\Common").join(format.to_uppercase())
        }
        "macos" => home()?.join("Library/Audio/Plug-Ins").join(format.to_uppercase()),
        _ => home()?.join(format!(".{format}")),
    })
}
