//! The Decoder's own warnings, each with a button that applies its advice.

use std::sync::Arc;

use wavepair_dsp::Target;
use wavepair_dsp::harmonics::order_within;
use wavepair_host::HostTrack;
use wavepair_ui::{Notice, set};

use super::panels::choose_output;
use crate::DecoderParams;
use crate::choices::Output;
use crate::outputs::AnyOutput;

/// The common layouts that a narrow track may fall back on, with their channels.
const FALLBACKS: [(Output, &str, usize); 5] = [
    (Output::Surround714, "7.1.4", 12),
    (Output::Surround514, "5.1.4", 10),
    (Output::Surround71, "7.1", 8),
    (Output::Surround51, "5.1", 6),
    (Output::Stereo, "stereo", 2),
];

pub fn too_few_outputs(
    params: &Arc<DecoderParams>,
    target: Option<&Target>,
    track: HostTrack,
) -> Option<Notice> {
    let (recipe, params) = (params.recipe(), params.clone());
    let what = match (recipe.output, target) {
        (AnyOutput::OWN, _) => "your layout".into(),
        (_, Some(target)) => format!("the output {target}"),
        (_, None) => "the output".into(),
    };
    let notice = Notice::too_few_channels(&what, recipe.output_channels(track, target), track.outputs)?;
    let room = track.outputs.saturating_sub(recipe.head_locked_channels(track));
    let order = order_within(room);
    Some(if recipe.output.convention().is_some() && order > 0 {
        notice.with_fix(format!("Use output order {order}"), move |ui| {
            set(ui, &params.output.order, order as i32)
        })
    } else if recipe.output.microphones() > 0 && room > 0 {
        notice
            .with_fix(format!("Keep the first {room}"), move |ui| set(ui, &params.pickup.count, room as i32))
    } else if let Some((output, name, _)) = FALLBACKS.into_iter().find(|fallback| fallback.2 <= track.outputs)
    {
        notice.with_fix(format!("Decode to {name}"), move |ui| choose_output(ui, &params, output))
    } else {
        notice
    })
}

pub fn no_own_layout(params: &DecoderParams) -> Option<Notice> {
    let is_missing = params.layout.peek().is_none() && !params.layout.view().loading;
    (is_missing && params.any_output() == AnyOutput::OWN).then(|| {
        Notice::Warning(
            "There is no own layout, so the output is stereo. Import or make one on the Layout page.".into(),
        )
    })
}

pub fn order_is_lowered(params: &Arc<DecoderParams>, target: Option<&Target>) -> Option<Notice> {
    let &Target::Ambisonics { order, convention } = target? else { return None };
    let (chosen, params) = (params.recipe().output_order.min(convention.max_order()), params.clone());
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
