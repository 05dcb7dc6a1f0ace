//! The main table: our cost beside a peer's.

use std::fmt;

use crate::cases::Case;
use crate::peers::Peers;
use crate::timing::Run;

const BLOCKS_SAMPLES: [usize; 2] = [64, 512];

pub const HEADER: &str = "\
Percent of one core at 48 kHz, at blocks 64 / 512. Worst is the 99.9th-percentile block of 64.

| Case | Ours | Peer | Its cost | Ratio | Target | Worst | Silent | 96 / 192 kHz |
|---|---|---|---|---|---|---|---|---|";

#[derive(serde::Serialize)]
pub struct Row {
    case: String,
    blocks_samples: [usize; 2],
    percent: [f64; 2],
    peer: Option<String>,
    peer_percent: Option<[f64; 2]>,
    ratio: Option<[f64; 2]>,
    target_ratio: Option<f64>,
    worst_block_percent: f64,
    silent_percent: f64,
    /// The cost at 96 and 192 kHz over that at 48 kHz, at block 512.
    rate_factors: [f64; 2],
}

impl Row {
    pub fn measure(case: &Case, peers: &mut Peers) -> Self {
        let at = |rate_hz: f32| Run::new((case.make)(rate_hz), rate_hz);
        let mut run = at(48_000.0);
        let percent = BLOCKS_SAMPLES.map(|block| run.percent_of_core(block, 5.0));
        let peer_percent = case.peer.and_then(|(peer, _)| {
            let [short, long] = BLOCKS_SAMPLES.map(|block| peers.percent_of_core(peer, block));
            Some([short?, long?])
        });
        Self {
            case: case.name.clone(),
            blocks_samples: BLOCKS_SAMPLES,
            percent,
            peer: case.peer.map(|(peer, _)| peer.name()),
            peer_percent,
            ratio: peer_percent.map(|peer| [0, 1].map(|block| percent[block] / peer[block])),
            target_ratio: case.peer.map(|(_, target)| target),
            worst_block_percent: run.worst_block_percent(),
            silent_percent: run.silent_percent(),
            rate_factors: [96_000.0, 192_000.0].map(|rate_hz| {
                // In turns, because a shared machine's speed drifts.
                let mut fast = at(rate_hz);
                let turns = [(); 3].map(|()| [&mut fast, &mut run].map(|run| run.percent_of_core(512, 0.4)));
                let [fast, usual] = [0, 1].map(|i| turns.iter().map(|turn| turn[i]).fold(f64::MAX, f64::min));
                fast / usual
            }),
        }
    }
}

impl fmt::Display for Row {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let both = |pair: Option<[f64; 2]>| {
            let digits = |value: f64| if value < 0.1 { 3 } else { 2 };
            pair.map_or(String::new(), |[a, b]| format!("{a:.*} / {b:.*}", digits(a), digits(b)))
        };
        write!(
            out,
            "| {} | {} | {} | {} | {} | {} | {:.1} | {:.3} | ×{:.1} / ×{:.1} |",
            self.case,
            both(Some(self.percent)),
            self.peer.as_deref().unwrap_or_default(),
            both(self.peer_percent),
            both(self.ratio),
            self.target_ratio.map_or(String::new(), |target| target.to_string()),
            self.worst_block_percent,
            self.silent_percent,
            self.rate_factors[0],
            self.rate_factors[1],
        )
    }
}
