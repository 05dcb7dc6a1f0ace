//! Colours and type. The three plugins differ only in their accent.

use egui::{Color32, Context, CornerRadius, FontId, Stroke, TextStyle, Ui, vec2};

/// Behind the pictures.
pub const STAGE: Color32 = Color32::from_rgb(0x0e, 0x11, 0x16);
/// Behind the header and the controls.
pub const PANEL: Color32 = Color32::from_rgb(0x16, 0x1a, 0x21);
/// A group of controls.
pub const CARD: Color32 = Color32::from_rgb(0x1e, 0x23, 0x2c);
/// A control's body.
pub const RAISED: Color32 = Color32::from_rgb(0x2c, 0x33, 0x40);
/// A control's body under the pointer, and outlines in pictures.
pub const OUTLINE: Color32 = Color32::from_rgb(0x3c, 0x45, 0x56);
/// Grid lines.
pub const GRID: Color32 = Color32::from_rgb(0x27, 0x2e, 0x3a);
/// Values and titles.
pub const TEXT: Color32 = Color32::from_rgb(0xea, 0xee, 0xf5);
/// Labels and scales.
pub const DIM: Color32 = Color32::from_rgb(0x9d, 0xa8, 0xb9);
/// All is well.
pub const GOOD: Color32 = Color32::from_rgb(0x5f, 0xd6, 0x8a);
/// Something may be wrong.
pub const WARNING: Color32 = Color32::from_rgb(0xff, 0xc2, 0x55);
/// Something is missing or has failed.
pub const ERROR: Color32 = Color32::from_rgb(0xff, 0x6f, 0x6f);

/// The Panner's accent.
pub const BLUE: Color32 = Color32::from_rgb(0x5c, 0xb0, 0xff);
/// The Decoder's accent.
pub const VIOLET: Color32 = Color32::from_rgb(0xb6, 0x9c, 0xff);
/// Binaural's accent.
pub const TEAL: Color32 = Color32::from_rgb(0x42, 0xd9, 0xc4);

/// The type of labels and values.
pub const BODY: FontId = FontId::proportional(13.0);
/// The type of scales and notes.
pub const SMALL: FontId = FontId::proportional(11.5);

/// The accent of the editor being drawn.
pub fn accent(ui: &Ui) -> Color32 {
    ui.visuals().hyperlink_color
}

/// A colour from cold (0) to hot (1) that grows steadily lighter, for maps of a quantity.
pub fn heat(position: f32) -> Color32 {
    gradient(&[[22, 24, 58], [48, 76, 150], [38, 146, 162], [112, 204, 124], [250, 236, 120]], position)
}

/// A colour from red (0, low frequencies) through green to violet (1, high frequencies).
pub fn spectrum(position: f32) -> Color32 {
    let stops =
        [[255, 84, 84], [255, 164, 60], [232, 228, 84], [84, 224, 140], [72, 184, 255], [184, 132, 255]];
    gradient(&stops, position)
}

fn gradient(stops: &[[u8; 3]], position: f32) -> Color32 {
    let scaled = position.clamp(0.0, 1.0) * (stops.len() - 1) as f32;
    let index = (scaled as usize).min(stops.len() - 2);
    let [from, to] = [stops[index], stops[index + 1]].map(|[r, g, b]| Color32::from_rgb(r, g, b));
    from.lerp_to_gamma(to, scaled - index as f32)
}

pub(crate) fn install(context: &Context, accent: Color32) {
    context.set_theme(egui::Theme::Dark);
    // The window adapter applies a zoom twice when an editor is reopened.
    context.options_mut(|options| options.zoom_with_keyboard = false);
    context.all_styles_mut(|style| {
        style.text_styles.extend([
            (TextStyle::Body, BODY),
            (TextStyle::Button, BODY),
            (TextStyle::Small, SMALL),
        ]);
        style.interaction.selectable_labels = false;
        style.spacing.item_spacing = vec2(6.0, 6.0);
        style.spacing.button_padding = vec2(9.0, 4.0);
        style.spacing.interact_size = vec2(24.0, 24.0);
        style.spacing.tooltip_width = 300.0;
        style.spacing.combo_height = 440.0;
        style.spacing.scroll.dormant_handle_opacity = 0.5;

        let visuals = &mut style.visuals;
        visuals.hyperlink_color = accent;
        visuals.panel_fill = PANEL;
        visuals.window_fill = CARD;
        visuals.window_stroke = Stroke::new(1.0, OUTLINE);
        visuals.extreme_bg_color = STAGE;
        visuals.faint_bg_color = PANEL;
        visuals.weak_text_color = Some(DIM.gamma_multiply(0.8));
        visuals.warn_fg_color = WARNING;
        visuals.error_fg_color = ERROR;
        visuals.disabled_alpha = 0.4;
        visuals.selection.bg_fill = CARD.lerp_to_gamma(accent, 0.3);
        visuals.selection.stroke = Stroke::new(1.0, TEXT);
        let widgets = &mut visuals.widgets;
        for (state, fill, outline) in [
            (&mut widgets.noninteractive, CARD, Stroke::new(1.0, GRID)),
            (&mut widgets.inactive, RAISED, Stroke::NONE),
            (&mut widgets.hovered, OUTLINE, Stroke::NONE),
            (&mut widgets.active, OUTLINE, Stroke::new(1.0, accent)),
            (&mut widgets.open, OUTLINE, Stroke::NONE),
        ] {
            state.bg_fill = fill;
            state.weak_bg_fill = fill;
            state.bg_stroke = outline;
            state.fg_stroke = Stroke::new(1.0, TEXT);
            state.corner_radius = CornerRadius::same(5);
            state.expansion = 0.0;
        }
    });
}
