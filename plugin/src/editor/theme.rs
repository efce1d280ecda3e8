//! Colours, type sizes and the style of egui's own widgets.

use egui::{Color32, Context, CornerRadius, FontId, Stroke, TextStyle, Theme, vec2};
use fustft::Group;

pub const BACKGROUND: Color32 = Color32::from_rgb(0x15, 0x18, 0x1e);
pub const WELL: Color32 = Color32::from_rgb(0x0c, 0x0e, 0x13);
pub const PANEL: Color32 = Color32::from_rgb(0x21, 0x26, 0x30);
pub const RAISED: Color32 = Color32::from_rgb(0x31, 0x38, 0x46);
pub const HOVERED: Color32 = Color32::from_rgb(0x40, 0x49, 0x5b);
pub const GRID: Color32 = Color32::from_rgb(0x16, 0x1a, 0x22);
pub const GRID_MAJOR: Color32 = Color32::from_rgb(0x22, 0x28, 0x33);
pub const TEXT: Color32 = Color32::from_rgb(0xee, 0xf1, 0xf6);
pub const TEXT_DIM: Color32 = Color32::from_rgb(0xa6, 0xb0, 0xc0);
pub const TEXT_FAINT: Color32 = Color32::from_rgb(0x7a, 0x85, 0x98);

pub const ACCENT: Color32 = Color32::from_rgb(0x4c, 0xd0, 0xe0);
pub const INPUT: Color32 = Color32::from_rgb(0x7c, 0x88, 0xa0);
pub const NOISE: Color32 = Color32::from_rgb(0xb6, 0x96, 0xff);
pub const REDUCTION: Color32 = Color32::from_rgb(0xff, 0x7d, 0x66);
pub const EQ: Color32 = Color32::from_rgb(0xff, 0xd3, 0x66);
pub const SIDECHAIN: Color32 = Color32::from_rgb(0xf0, 0x7c, 0xc8);
pub const GATE: Color32 = Color32::from_rgb(0x7e, 0xdc, 0x8c);
pub const COMPRESSOR: Color32 = Color32::from_rgb(0x78, 0xa8, 0xff);
pub const REPAIR: Color32 = Color32::from_rgb(0x5f, 0xe0, 0xb8);
pub const WARNING: Color32 = Color32::from_rgb(0xff, 0xb0, 0x4a);
pub const OVER: Color32 = Color32::from_rgb(0xff, 0x55, 0x55);

pub const SMALL: FontId = FontId::proportional(11.0);
pub const BODY: FontId = FontId::proportional(13.0);
pub const TITLE: FontId = FontId::proportional(14.5);

pub const GAP: f32 = 8.0;
pub const ROUNDING: u8 = 6;
pub const BUTTON_HEIGHT: f32 = 26.0;

pub fn colour_of(effect: Group) -> Color32 {
    match effect {
        Group::Declip | Group::Declick | Group::Dehum | Group::Depop => REPAIR,
        Group::Denoise | Group::Dereverb | Group::Debleed => NOISE,
        Group::Gate => GATE,
        Group::Eq | Group::AutoEq => EQ,
        Group::Compressor => COMPRESSOR,
        _ => ACCENT,
    }
}

pub fn apply(context: &Context) {
    context.set_theme(Theme::Dark);
    // Those keys belong to the host, and zooming would take the window past its limits.
    context.options_mut(|options| options.zoom_with_keyboard = false);
    context.global_style_mut(|style| {
        style.text_styles.extend([(TextStyle::Body, BODY), (TextStyle::Button, BODY)]);
        style.interaction.selectable_labels = false;
        style.interaction.tooltip_delay = 0.6;
        style.spacing.tooltip_width = 300.0;
        style.spacing.button_padding = vec2(10.0, 4.0);
        style.spacing.item_spacing = vec2(GAP, 4.0);
        style.spacing.interact_size.y = 22.0;

        let visuals = &mut style.visuals;
        visuals.panel_fill = BACKGROUND;
        visuals.window_fill = PANEL;
        visuals.window_stroke = Stroke::new(1.0, HOVERED);
        visuals.extreme_bg_color = WELL;
        visuals.selection.bg_fill = ACCENT.gamma_multiply(0.3);
        visuals.selection.stroke = Stroke::new(1.0, TEXT);
        visuals.widgets.noninteractive.bg_stroke.color = RAISED;
        let widgets = &mut visuals.widgets;
        for (widget, fill) in [
            (&mut widgets.noninteractive, PANEL),
            (&mut widgets.inactive, RAISED),
            (&mut widgets.hovered, HOVERED),
            (&mut widgets.active, HOVERED),
            (&mut widgets.open, HOVERED),
        ] {
            (widget.bg_fill, widget.weak_bg_fill) = (fill, fill);
            widget.fg_stroke.color = TEXT;
            widget.corner_radius = CornerRadius::same(4);
        }
    });
}
