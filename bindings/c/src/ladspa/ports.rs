//! The control ports, and the settings that they stand for.
//!
//! Hosts store values by a port's name or by its place, so a port is only ever added at the end.

use std::ffi::CStr;

use fustft::{Control, ControlKind, Settings};

pub const CONTROL_PORTS: [(&CStr, Control); 4] = [
    (c"Reduction (dB)", Control::DenoiseReductionDb),
    (c"Dereverb (dB)", Control::DereverbReductionDb),
    (c"Dehum", Control::DehumEnabled),
    (c"Level", Control::LevelEnabled),
];

const BOUNDED: i32 = 0x1 | 0x2;
const TOGGLED: i32 = 0x4;
/// The only defaults that LADSPA can state within a range, from its bottom to its top in quarters.
const DEFAULT_BY_QUARTER: [i32; 5] = [0x40, 0x80, 0xC0, 0x100, 0x140];
const DEFAULT_0: i32 = 0x200;
const DEFAULT_1: i32 = 0x240;

/// `LADSPA_PortRangeHint`.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct RangeHint {
    flags: i32,
    min: f32,
    max: f32,
}

/// A port's range, with the preset's value as its default.
pub fn hint(control: Control, preset: &Settings) -> RangeHint {
    let info = control.info();
    let (min, max) = info.kind.range();
    let is_on = preset.is_active(info.group);
    let flags = match info.kind {
        ControlKind::Switch => TOGGLED | if is_on { DEFAULT_1 } else { DEFAULT_0 },
        _ => {
            let share = if is_on { (preset.get(control) - min) / (max - min) } else { 0.0 };
            BOUNDED | DEFAULT_BY_QUARTER[(4.0 * share).round() as usize]
        }
    };
    RangeHint { flags, min, max }
}

/// Any value above zero turns the port's effect on. One that is not a number changes nothing.
pub fn apply(control: Control, value: f32, settings: &mut Settings) {
    if let Some(switch) = control.info().group.switch().filter(|_| !value.is_nan()) {
        // While an effect fades out it keeps its last amount.
        if value > 0.0 {
            settings.set_clamped(control, value);
        }
        settings.switch(switch, value > 0.0);
    }
}
