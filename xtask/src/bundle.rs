//! Wraps each plugin's library as a VST3 and a CLAP bundle.

use std::collections::BTreeMap;
use std::env::consts::{ARCH, DLL_PREFIX, DLL_SUFFIX, OS};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};
use serde::Deserialize;

use crate::cargo::{self, Build};
use crate::folders;

#[derive(clap::Args)]
pub struct Options {
    /// Packages from bundler.toml. The default is all of them.
    packages: Vec<String>,
    #[command(flatten)]
    build: Build,
}

/// An entry of bundler.toml.
#[derive(Deserialize)]
pub struct Plugin {
    name: String,
}

/// The plugins by package.
pub fn plugins() -> Result<BTreeMap<String, Plugin>> {
    Ok(toml::from_str(&fs::read_to_string(cargo::root().join("bundler.toml"))?)?)
}

pub fn library_name(package: &str) -> String {
    format!("{DLL_PREFIX}{}{DLL_SUFFIX}", package.replace('-', "_"))
}

/// Returns the bundles.
pub fn run(options: &Options) -> Result<Vec<PathBuf>> {
    let mut plugins = plugins()?;
    for package in &options.packages {
        ensure!(plugins.contains_key(package), "{package} is not one of {:?}", plugins.keys());
    }
    plugins.retain(|package, _| options.packages.is_empty() || options.packages.contains(package));
    let packages: Vec<&str> = plugins.keys().map(String::as_str).collect();
    let files: Vec<String> = packages.iter().map(|package| library_name(package)).collect();
    let libraries = options.build.run(&packages, &files)?;
    let bundles = wrap(&plugins, &libraries, &cargo::target_folder()?.join("bundled"))?;
    bundles.iter().for_each(|bundle| println!("Made {}", bundle.display()));
    Ok(bundles)
}

/// Makes both bundles of each plugin in `folder`. `libraries` are in the plugins' order.
pub fn wrap(
    plugins: &BTreeMap<String, Plugin>,
    libraries: &[PathBuf],
    folder: &Path,
) -> Result<Vec<PathBuf>> {
    let mut bundles = Vec::new();
    for ((package, Plugin { name }), library) in plugins.iter().zip(libraries) {
        for format in ["vst3", "clap"] {
            let bundle = folder.join(format!("{name}.{format}"));
            folders::remove(&bundle)?;
            folders::copy(library, &folder.join(library_path(name, format, OS, ARCH)))?;
            if OS == "macos" {
                finish_for_macos(&bundle, package, name, format)?;
            }
            bundles.push(bundle);
        }
    }
    Ok(bundles)
}

/// Where each format wants the library, from the bundle's name down.
fn library_path(name: &str, format: &str, os: &str, arch: &str) -> String {
    let inside = match (os, format) {
        ("macos", _) => format!("/Contents/MacOS/{name}"),
        (_, "clap") => String::new(),
        ("windows", _) => format!("/Contents/{}-win/{name}.vst3", arch.replace("aarch64", "arm64")),
        _ => format!("/Contents/{arch}-{os}/{name}.so"),
    };
    format!("{name}.{format}{inside}")
}

fn finish_for_macos(bundle: &Path, package: &str, name: &str, format: &str) -> Result<()> {
    let identifier = format!("org.{}.{format}", package.replace('-', "."));
    let version = env!("CARGO_PKG_VERSION");
    let keys = [
        ("CFBundleExecutable", name),
        ("CFBundleIdentifier", &identifier),
        ("CFBundleName", name),
        ("CFBundlePackageType", "BNDL"),
        ("CFBundleShortVersionString", version),
        ("CFBundleVersion", version),
    ];
    let entries = keys.map(|(key, value)| format!("<key>{key}</key><string>{value}</string>\n")).concat();
    let header = r#"<?xml version="1.0" encoding="UTF-8"?><plist version="1.0"><dict>"#;
    fs::write(bundle.join("Contents/Info.plist"), format!("{header}\n{entries}</dict></plist>\n"))?;
    fs::write(bundle.join("Contents/PkgInfo"), "BNDL????")?;
    // Apple silicon loads nothing unsigned. This signature is ad hoc: it names nobody.
    cargo::output(Command::new("codesign").args(["--force", "--sign", "-"]).arg(bundle)).map(drop)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn libraries_go_where_the_formats_say() {
        for (format, os, arch, expected) in [
            ("vst3", "linux", "x86_64", "A B.vst3/Contents/x86_64-linux/A B.so"),
            ("vst3", "windows", "x86_64", "A B.vst3/Contents/x86_64-win/A B.vst3"),
            ("vst3", "windows", "aarch64", "A B.vst3/Contents/arm64-win/A B.vst3"),
            ("vst3", "macos", "aarch64", "A B.vst3/Contents/MacOS/A B"),
            ("clap", "macos", "x86_64", "A B.clap/Contents/MacOS/A B"),
            ("clap", "windows", "x86_64", "A B.clap"),
        ] {
            assert_eq!(library_path("A B", format, os, arch), expected);
        }
    }
}
