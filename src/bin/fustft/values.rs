//! Parsers for the options that take a quantity, with or without its unit.

use std::ops::RangeInclusive;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use fustft::recording::Standard;
use fustft::{Quantity, Unit};

pub fn standards() -> impl TypedValueParser<Value = Standard> {
    PossibleValuesParser::new(Standard::ALL.iter().map(|it| it.name()))
        .try_map(|name| Standard::from_name(&name).ok_or("unknown"))
}

/// A control's value. Its range is checked when it is set.
pub fn in_unit(unit: Unit) -> impl Fn(&str) -> Result<f32, String> + Clone {
    move |text| {
        let example = format!("12{}", unit.suffix().trim());
        unit.parse(text).ok_or_else(|| format!("expected a number, as in 12 or {example}"))
    }
}

pub fn within(
    quantity: Quantity,
    range: RangeInclusive<f64>,
) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| {
        let number = quantity.parse(text).filter(|number| range.contains(number));
        number.ok_or_else(|| format!("use a number from {} to {}", range.start(), range.end()))
    }
}

pub fn parse_rate(text: &str) -> Result<u32, &'static str> {
    let rate_hz = Unit::Hertz.parse(text).filter(|rate_hz| *rate_hz >= 0.0);
    rate_hz.map(|rate_hz| rate_hz.round() as u32).ok_or("expected a rate, as in 48000 or 44.1k")
}
