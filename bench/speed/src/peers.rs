//! Times other people's software, through the scripts in bench/peers.

use std::collections::HashMap;
use std::path::Path;
use std::process::Command;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Peer {
    /// A case of iem.py.
    Iem(&'static str),
    /// The same, at block 512 whatever our block.
    IemAt512(&'static str),
    OpenAl,
}

impl Peer {
    pub fn name(self) -> String {
        match self {
            Self::Iem(case) => format!("IEM {case}"),
            Self::IemAt512(case) => format!("IEM {case} at 512"),
            Self::OpenAl => "OpenAL Soft".into(),
        }
    }
}

/// Remembers what has been timed in this run.
#[derive(Default)]
pub struct Peers(HashMap<(Peer, usize), Option<f64>>);

impl Peers {
    pub fn percent_of_core(&mut self, peer: Peer, block_samples: usize) -> Option<f64> {
        let arguments = match peer {
            Peer::IemAt512(case) => return self.percent_of_core(Peer::Iem(case), 512),
            Peer::Iem(case) => ["iem.py", "time", case],
            Peer::OpenAl => ["openal.py", "--sources", "256"],
        };
        *self.0.entry((peer, block_samples)).or_insert_with(|| {
            time(arguments, block_samples)
                .inspect_err(|cause| {
                    eprintln!("{} was not timed: {cause}. See docs/benchmarks.md", peer.name())
                })
                .ok()
        })
    }
}

fn time(arguments: [&str; 3], block_samples: usize) -> Result<f64, String> {
    let output = Command::new("python3")
        .current_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("../peers"))
        .args(arguments)
        .args(["--block", &block_samples.to_string()])
        .output()
        .map_err(|error| format!("python3: {error}"))?;
    let last_line =
        |bytes: &[u8]| String::from_utf8_lossy(bytes).lines().last().unwrap_or_default().to_owned();
    last_line(&output.stdout).parse().map_err(|_| last_line(&output.stderr))
}
