//! Analysis windows.

use std::cell::RefCell;
use std::f64::consts::PI;
use std::fmt;
use std::str::FromStr;

use crate::transform::ConfigError;
use crate::transform::serde_as_text;

const DEFAULT_GAUSSIAN_SIGMA: f64 = 0.4;

/// The shape that each frame is multiplied by. Every window is symmetric, with a continuous peak of 1.
///
/// As text: `hann`, `sine`, `hamming`, `blackman`, `rectangular`, `gaussian[:σ]` or `kaiser:β`.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Window {
    /// The raised cosine.
    Hann,
    /// Half a period of a sine: the square root of Hann.
    Sine,
    /// The raised cosine on a pedestal of 0.08.
    Hamming,
    /// Three cosine terms: 0.42, 0.5 and 0.08.
    Blackman,
    /// A bell curve, cut off at the window's ends.
    Gaussian {
        /// The standard deviation as a fraction of half the window, from 0.05 to 10. Text without one means 0.4.
        sigma: f64,
    },
    /// Trades the width of the main lobe against the height of the side lobes.
    Kaiser {
        /// From 0 (rectangular) to 40. Larger values give lower side lobes.
        beta: f64,
    },
    /// No taper.
    Rectangular,
}

impl Window {
    /// The window at the half-integer points `(n + ½) / length`, so that no sample is zero.
    pub fn samples(self, length: usize) -> Vec<f64> {
        thread_local! {
            /// An engine's parts all ask for the same.
            static LAST: RefCell<(Window, Vec<f64>)> = const { RefCell::new((Window::Hann, Vec::new())) };
        }
        LAST.with_borrow_mut(|last| {
            if (last.0, last.1.len()) != (self, length) {
                *last = (self, self.sampled(length));
            }
            last.1.clone()
        })
    }

    fn sampled(self, length: usize) -> Vec<f64> {
        let distances =
            (0..length.div_ceil(2)).map(|n| (length - 1 - 2 * n) as f64 / length as f64);
        let centre = self.at(0.0);
        let mut samples: Vec<_> = distances.map(|distance| self.at(distance) / centre).collect();
        samples.extend_from_within(..length / 2);
        samples[length.div_ceil(2)..].reverse();
        samples
    }

    /// `distance` is 0 at the centre and 1 at either end. The scale is any.
    fn at(self, distance: f64) -> f64 {
        let sine = || (0.5 * PI * (1.0 - distance)).sin();
        // Written in the sine, these keep their relative precision where they approach zero.
        let hann = || sine().powi(2);
        match self {
            Self::Hann => hann(),
            Self::Sine => sine(),
            Self::Hamming => 0.08 + 0.92 * hann(),
            Self::Blackman => hann() * (0.36 + 0.64 * hann()),
            Self::Gaussian { sigma } => (-0.5 * (distance / sigma).powi(2)).exp(),
            Self::Kaiser { beta } => bessel_i0(beta * (1.0 - distance * distance).sqrt()),
            Self::Rectangular => 1.0,
        }
    }

    pub(crate) fn validated(self) -> Result<Self, ConfigError> {
        let is_valid = match self {
            Self::Gaussian { sigma } => (0.05..=10.0).contains(&sigma),
            Self::Kaiser { beta } => (0.0..=40.0).contains(&beta),
            _ => true,
        };
        if is_valid { Ok(self) } else { Err(ConfigError::Window(self.to_string())) }
    }
}

/// The modified Bessel function of order zero, by its power series.
fn bessel_i0(x: f64) -> f64 {
    let (mut sum, mut term, mut order) = (1.0, 1.0, 1.0);
    while term > sum * 1e-17 {
        term *= (0.5 * x / order).powi(2);
        sum += term;
        order += 1.0;
    }
    sum
}

impl FromStr for Window {
    type Err = ConfigError;

    fn from_str(text: &str) -> Result<Self, ConfigError> {
        let invalid = || ConfigError::Window(text.to_owned());
        let lower_case = text.trim().to_ascii_lowercase();
        let (name, parameter) = match lower_case.split_once(':') {
            Some((name, number)) => (name, Some(number.trim().parse().map_err(|_| invalid())?)),
            None => (lower_case.as_str(), None),
        };
        match (name, parameter) {
            ("hann", None) => Self::Hann,
            ("sine", None) => Self::Sine,
            ("hamming", None) => Self::Hamming,
            ("blackman", None) => Self::Blackman,
            ("rectangular", None) => Self::Rectangular,
            ("gaussian", sigma) => {
                Self::Gaussian { sigma: sigma.unwrap_or(DEFAULT_GAUSSIAN_SIGMA) }
            }
            ("kaiser", Some(beta)) => Self::Kaiser { beta },
            _ => return Err(invalid()),
        }
        .validated()
    }
}

impl fmt::Display for Window {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Hann => f.write_str("hann"),
            Self::Sine => f.write_str("sine"),
            Self::Hamming => f.write_str("hamming"),
            Self::Blackman => f.write_str("blackman"),
            Self::Gaussian { sigma } => write!(f, "gaussian:{sigma}"),
            Self::Kaiser { beta } => write!(f, "kaiser:{beta}"),
            Self::Rectangular => f.write_str("rectangular"),
        }
    }
}

serde_as_text!(Window);
