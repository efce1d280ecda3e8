//! The library's presets and controls, for languages that read JSON.

use fustft::{Control, ControlKind, FactoryPreset};
use serde_json::{Value, json};

/// An object with the arrays `presets` and `controls`.
pub fn catalog_json() -> String {
    let preset = |preset: &FactoryPreset| {
        let settings = preset.preset().settings;
        let listeners = [Control::GateSidechain, Control::CompressorSidechain];
        json!({
            "name": preset.to_string(),
            "description": preset.description(),
            "needs_sidechain": listeners.iter().any(|&control| settings.is_on(control)),
        })
    };
    let presets: Vec<_> = FactoryPreset::ALL.iter().map(preset).collect();
    let controls: Vec<_> = Control::all().map(describe).collect();
    json!({ "presets": presets, "controls": controls }).to_string()
}

fn describe(control: Control) -> Value {
    let info = control.info();
    let (kind, unit, choices) = match info.kind {
        ControlKind::Choice(names) => ("choice", "", names),
        ControlKind::Number { unit, .. } => ("number", unit.suffix().trim(), &[][..]),
        _ => ("switch", "", &[][..]),
    };
    // By way of text, so that 0.1 does not become 0.10000000149.
    let widen = |value: f32| value.to_string().parse::<f64>().ok();
    let (min, max) = info.kind.range();
    json!({
        "id": info.id,
        "group": info.group.name(),
        "name": info.name,
        "help": info.help,
        "kind": kind,
        "unit": unit,
        "choices": choices,
        "min": widen(min),
        "max": widen(max),
        "default": widen(info.default),
        "changes_latency": control.changes_latency(),
    })
}
