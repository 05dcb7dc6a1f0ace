//! The options of every command that makes binaural sound.

use std::path::PathBuf;

use clap::{Args, ValueHint};
use wavepair_dsp::Target;
use wavepair_dsp::catalog::head;
use wavepair_dsp::engine::Spec;
use wavepair_dsp::hrtf::{Equalisation, HeadFit, HrirSet, Hrtf};
use wavepair_formats::{headphones, sofa};
use wavepair_offline::Result;

use crate::console;
use crate::values::{self, FromCatalog};

#[derive(Args, Debug)]
#[command(next_help_heading = "Head")]
pub struct HeadOptions {
    /// The listener's head [default: a Neumann KU100]
    #[arg(long, value_name = "FILE.sofa", value_hint = ValueHint::FilePath)]
    hrtf: Option<PathBuf>,
    #[arg(choice = head::EQ, value_parser = values::choice::<Equalisation>())]
    eq: Equalisation,
    #[arg(optional_number = head::SIZE)]
    head_size: Option<f32>,
    #[arg(switch = head::EXTEND_BASS)]
    extend_bass: bool,
    /// An EQ for the headphones: AutoEq or Equalizer APO text, or an impulse response
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    headphones: Option<PathBuf>,
}

impl HeadOptions {
    /// A spec with this target and this listener. It prints any warnings about their files.
    pub fn spec(&self, target: Target) -> Result<Spec> {
        let mut spec = Spec::default();
        if target.needs_head() {
            let fit = HeadFit { size_cm: self.head_size, extend_bass: self.extend_bass };
            spec.head = Some(Hrtf::fitted(&self.set()?, spec.rate_hz, self.eq, fit));
            spec.headphones = self.headphones.as_deref().map(headphones::read).transpose()?;
        }
        Ok(Spec { output: target.into(), ..spec })
    }

    fn set(&self) -> Result<HrirSet> {
        let Some(path) = &self.hrtf else { return Ok(HrirSet::ku100()) };
        let sofa = sofa::read(path)?;
        sofa.warnings.iter().for_each(|warning| console::warn(path, warning));
        Ok(sofa.set)
    }
}
