//! The archive that users download.

use std::env::consts::{ARCH, EXE_SUFFIX, OS};
use std::fs;
use std::process::Command;

use anyhow::Result;

use crate::cargo::{self, Build};
use crate::{bundle, folders, licences};

const COMMAND: &str = "wavepair";

/// From the repository, to the same place in the archive, so that the manual's links hold.
const DOCUMENTS: [&str; 6] =
    ["README.md", "docs", "examples", "LICENSE-APACHE", "LICENSE-MIT", "crates/dsp/assets/KU100-LICENSE.md"];

pub fn run(build: &Build) -> Result<()> {
    let (plugins, command) = (bundle::plugins()?, format!("{COMMAND}{EXE_SUFFIX}"));
    let packages: Vec<&str> = plugins.keys().map(String::as_str).chain([COMMAND]).collect();
    let files: Vec<String> =
        plugins.keys().map(|p| bundle::library_name(p)).chain([command.clone()]).collect();
    let built = build.run(&packages, &files)?;

    let name = format!(
        "wavepair-{}-{OS}-{}",
        env!("CARGO_PKG_VERSION"),
        if build.universal { "universal" } else { ARCH }
    );
    let dist = cargo::target_folder()?.join("dist");
    let folder = dist.join(&name);
    folders::remove(&folder)?;
    bundle::wrap(&plugins, &built, &folder.join("plugins"))?;
    folders::copy(&built[plugins.len()], &folder.join(command))?;
    for document in DOCUMENTS {
        folders::copy(&cargo::root().join(document), &folder.join(document))?;
    }
    fs::write(folder.join("THIRD-PARTY-LICENSES.txt"), licences::of(&packages)?)?;

    // The `tar` of Windows and of macOS writes either kind, by its extension.
    let archive = format!("{name}.{}", if OS == "windows" { "zip" } else { "tar.gz" });
    cargo::output(Command::new("tar").current_dir(&dist).args(["-a", "-c", "-f", &archive, &name]))?;
    println!("Made {}", dist.join(archive).display());
    Ok(())
}
