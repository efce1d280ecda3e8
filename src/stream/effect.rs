//! The stage that edits frames.

use std::ops::Range;

use super::{Frame, StreamConfig};
use crate::transform::ConfigError;
use crate::transform::{Buffer, Sample};

/// The samples that completed a frame. They are a whole hop where the window is a whole number of hops.
pub struct NewestHop<'a, T> {
    pub(super) rings: &'a [Buffer<T>],
    pub(super) range: Range<usize>,
}

impl<T> NewestHop<'_, T> {
    pub(crate) fn channels(&self) -> impl Iterator<Item = &[T]> {
        self.rings.iter().map(|ring| &ring[self.range.clone()])
    }
}

/// Edits frames between analysis and synthesis. Any `FnMut(&mut Frame<T>)` is one, and so is a tuple or a `Vec`
/// of effects, which runs them in turn, and a `Box<dyn Effect>`.
///
/// # Realtime Safety
///
/// [`process`](Self::process) and [`reset`](Self::reset) run on the audio thread, so they should not allocate,
/// lock or wait. Allocate in [`prepare`](Self::prepare), and receive settings through a [`mailbox`](super::mailbox()).
pub trait Effect<T: Sample = f32> {
    /// Called once before the first frame, off the audio thread. An error stops the stream from being built.
    fn prepare(&mut self, config: &StreamConfig) -> Result<(), ConfigError> {
        let _ = config;
        Ok(())
    }

    /// For the built-in equaliser's recursive filters. Comes before a frame that no other effect has edited.
    #[doc(hidden)]
    fn hear_newest(&mut self, _: &NewestHop<T>) {}

    /// Edits one frame in place.
    fn process(&mut self, frame: &mut Frame<T>);

    /// Forgets the audio heard so far, and keeps the settings.
    fn reset(&mut self) {}

    /// Whether the next frame needs the sidechain. If not, a [`Processor`](super::Processor) saves its transform
    /// and leaves it silent.
    fn uses_sidechain(&self) -> bool {
        true
    }

    /// How far the effect delays the sound, if it holds frames back: a hop for each. It must not change after
    /// [`prepare`](Self::prepare).
    fn latency_samples(&self) -> usize {
        0
    }
}

impl<T: Sample, F: FnMut(&mut Frame<T>)> Effect<T> for F {
    fn process(&mut self, frame: &mut Frame<T>) {
        self(frame);
    }
}

/// The methods of an effect that is made of others. `$each` and `$each_mut` iterate over them.
macro_rules! in_turn {
    ($self:ident, $each:expr, $each_mut:expr) => {
        fn prepare(&mut $self, config: &StreamConfig) -> Result<(), ConfigError> {
            $each_mut.into_iter().try_for_each(|effect| effect.prepare(config))
        }

        fn hear_newest(&mut $self, newest: &NewestHop<T>) {
            $each_mut.into_iter().take(1).for_each(|first| first.hear_newest(newest));
        }

        fn process(&mut $self, frame: &mut Frame<T>) {
            $each_mut.into_iter().for_each(|effect| effect.process(frame));
        }

        fn reset(&mut $self) {
            $each_mut.into_iter().for_each(|effect| effect.reset());
        }

        fn uses_sidechain(&$self) -> bool {
            $each.into_iter().any(|effect| effect.uses_sidechain())
        }

        fn latency_samples(&$self) -> usize {
            $each.into_iter().map(|effect| effect.latency_samples()).sum()
        }
    };
}

impl<T: Sample, E: Effect<T>> Effect<T> for Vec<E> {
    in_turn!(self, self.as_slice(), self.as_mut_slice());
}

impl<T: Sample> Effect<T> for Box<dyn Effect<T> + '_> {
    in_turn!(self, [&**self], [&mut **self]);
}

impl<T: Sample> Effect<T> for Box<dyn Effect<T> + Send + '_> {
    in_turn!(self, [&**self], [&mut **self]);
}

macro_rules! tuples {
    ($(($($effect:ident $index:tt),*))*) => {$(
        impl<T: Sample, $($effect: Effect<T>),*> Effect<T> for ($($effect,)*) {
            in_turn!(
                self,
                [$(&self.$index as &dyn Effect<T>),*],
                [$(&mut self.$index as &mut dyn Effect<T>),*]
            );
        }
    )*};
}

tuples! {
    (A 0, B 1)
    (A 0, B 1, C 2)
    (A 0, B 1, C 2, D 3)
    (A 0, B 1, C 2, D 3, E 4)
    (A 0, B 1, C 2, D 3, E 4, F 5)
}
