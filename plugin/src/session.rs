//! What outlives any one engine or window and is no parameter. The audio thread never touches it.

use std::path::PathBuf;

use fustft::{EngineHandle, NoiseProfile, Spectrum};

use crate::history::{Change, Comparison, Extras, History, Origin};
use crate::params::{Plan, Stream, TransformChoice};
use crate::view::View;

#[derive(Default)]
pub struct Session {
    stream: Option<Stream>,
    plan: Option<(TransformChoice, Plan)>,
    /// The latest engine, and what it was built for.
    engine: Option<(EngineHandle, TransformChoice)>,
    is_watched: bool,
    profile: Option<NoiseProfile>,
    /// How many profiles have been learned.
    learnings: u64,
    /// A stored profile that this version cannot read. It is saved again as it came.
    pub unreadable_profile: Option<String>,
    pub origin: Option<Origin>,
    pub history: History,
    pub comparison: Comparison,
    /// Something that the editor shows until it is dismissed.
    pub notice: Option<String>,
    /// In points, which are pixels at a scale of 100%.
    pub editor_size: Option<[f32; 2]>,
    pub view: View,
    /// Where the last preset or profile was opened or saved.
    pub folder: Option<PathBuf>,
}

/// The engine.
impl Session {
    pub fn set_stream(&mut self, stream: Stream) {
        if self.stream.replace(stream) != Some(stream) {
            self.plan = None;
        }
    }

    /// `None` before the first activation.
    pub fn plan(&mut self, choice: TransformChoice) -> Option<&Plan> {
        let stream = self.stream?;
        self.plan.take_if(|(planned, _)| *planned != choice);
        Some(&self.plan.get_or_insert_with(|| (choice, Plan::new(choice, stream))).1)
    }

    pub fn link(&mut self, mut handle: EngineHandle, choice: TransformChoice) {
        handle.set_profile(self.profile());
        handle.watch_spectrum(self.is_watched);
        self.engine = Some((handle, choice));
    }

    pub fn unlink(&mut self) {
        self.collect_learned_profile();
        self.engine = None;
    }

    pub fn engine_choice(&self) -> Option<TransformChoice> {
        self.engine.as_ref().map(|&(_, choice)| choice)
    }

    fn handle(&mut self) -> Option<&mut EngineHandle> {
        self.engine.as_mut().map(|(handle, _)| handle)
    }

    /// The engine measures the spectrum only while somebody watches.
    pub fn watch(&mut self, is_watched: bool) {
        self.is_watched = is_watched;
        if let Some(handle) = self.handle() {
            handle.watch_spectrum(is_watched);
        }
    }

    pub fn spectrum(&mut self) -> Option<&Spectrum> {
        self.handle().map(EngineHandle::spectrum)
    }
}

/// The noise profile, and the preset that the sound started from.
impl Session {
    fn collect_learned_profile(&mut self) {
        if let Some(learned) = self.handle().and_then(EngineHandle::take_learned_profile) {
            let before =
                Extras { profile: self.profile.replace(learned), origin: self.origin.clone() };
            self.history.record(Change { extras: Some(before), ..Change::default() });
            self.origin.iter_mut().for_each(|origin| origin.has_other_profile = true);
            self.unreadable_profile = None;
            self.learnings += 1;
        }
    }

    /// The profile that was learned or loaded last.
    pub fn profile(&mut self) -> Option<&NoiseProfile> {
        self.collect_learned_profile();
        self.profile.as_ref()
    }

    pub fn learnings(&mut self) -> u64 {
        self.collect_learned_profile();
        self.learnings
    }

    pub fn set_profile(&mut self, profile: Option<NoiseProfile>) {
        if let Some(handle) = self.handle() {
            handle.set_profile(profile.as_ref());
        }
        (self.profile, self.unreadable_profile) = (profile, None);
    }

    pub fn extras(&mut self) -> Extras {
        Extras { profile: self.profile().cloned(), origin: self.origin.clone() }
    }

    pub fn set_extras(&mut self, Extras { profile, origin }: Extras) {
        if self.profile() != profile.as_ref() {
            self.set_profile(profile);
        }
        self.origin = origin;
    }
}
