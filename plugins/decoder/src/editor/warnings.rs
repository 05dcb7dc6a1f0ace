//! The Decoder's own warnings, each with a button that applies its advice.

use std::sync::Arc;

use wavepair_dsp::Target;
use wavepair_dsp::engine::{Kind, Output};
use wavepair_dsp::harmonics::order_within;
use wavepair_host::HostTrack;
use wavepair_host::routing::{Destination, label};
use wavepair_ui::{Notice, set};

use crate::params::{Decoded, DecoderParams};
use crate::recipe::Recipe;

/// The common layouts that a narrow track may fall back on.
const FALLBACKS: [&str; 5] = ["7.1.4", "5.1.4", "7.1", "5.1", "stereo"];

pub fn too_few_outputs(params: &Arc<DecoderParams>, output: &Output, track: HostTrack) -> Option<Notice> {
    let (recipe, params) = (Recipe::of(params, track), params.clone());
    let what = match output.target() {
        Some(&Target::Ambisonics { order, convention }) => format!("{} of order {order}", convention.label()),
        _ => format!("the output {}", label(Decoded(recipe.destination))),
    };
    let notice = Notice::too_few_channels(&what, recipe.output_channels(output), track.outputs)?;
    let room = track.outputs.saturating_sub(recipe.input.head_locked_channels);
    let order = order_within(room);
    let fits = |fallback: &Destination| fallback.output(0, None).channels() <= track.outputs;
    Some(match (output.kind(), FALLBACKS.map(Destination::named).into_iter().find(fits).map(Decoded)) {
        (Kind::Ambisonics, _) if order > 0 => notice
            .with_fix(format!("Use output order {order}"), move |ui| {
                set(ui, &params.output.order, order as i32)
            }),
        (Kind::Microphones, _) if room > 0 => notice
            .with_fix(format!("Keep the first {room}"), move |ui| set(ui, &params.pickup.count, room as i32)),
        (_, Some(fallback)) => notice.with_fix(format!("Decode to {}", label(fallback)), move |ui| {
            set(ui, &params.destination, fallback)
        }),
        _ => notice,
    })
}

pub fn no_own_layout(params: &DecoderParams) -> Option<Notice> {
    let is_missing = params.layout.peek().is_none() && !params.layout.view().loading;
    (is_missing && params.has_own_layout()).then(|| {
        Notice::Warning(
            "There is no own layout, so the output is stereo. Import or make one on the Layout page.".into(),
        )
    })
}

pub fn order_is_lowered(params: &Arc<DecoderParams>, output: &Output) -> Option<Notice> {
    let &Target::Ambisonics { order, convention } = output.target()? else { return None };
    let (chosen, params) = (convention.max_order().min(params.output.order.value() as usize), params.clone());
    (order < chosen).then(|| {
        Notice::Warning(format!(
            "The output has order {order}, because order {chosen} leaves no room for head-locked stereo."
        ))
        .with_fix("No head-locked stereo", move |ui| set(ui, &params.input.head_locked, false))
    })
}

pub fn editing_is_off(params: &Arc<DecoderParams>) -> Option<Notice> {
    let (edit, params) = (&params.edit, params.clone());
    let is_set = edit.ambience.value().abs() > 0.01 || edit.regions.iter().any(|region| region.on.value());
    (is_set && !edit.on.value()).then(|| {
        Notice::Warning("The regions and the ambience are not heard, because Edit is off.".into())
            .with_fix("Switch Edit on", move |ui| set(ui, &params.edit.on, true))
    })
}
