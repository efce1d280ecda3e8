//! What outlives any one engine and is no parameter. The audio thread never touches it.

use std::path::PathBuf;

use fustft::{ChainHandle, ConfigError, NoiseProfile, Spectrum, StreamConfig};

#[derive(Default)]
pub struct Session {
    handle: Option<ChainHandle>,
    profile: Option<NoiseProfile>,
    /// A stored profile that this version cannot read. It is saved again as it came.
    pub unreadable_profile: Option<String>,
    /// The stream of the latest engine.
    pub config: Option<StreamConfig>,
    /// Why the transform parameters are not in force.
    pub refusal: Option<ConfigError>,
    /// Something that the editor shows until it is dismissed.
    pub notice: Option<String>,
    pub editor_size: Option<[f32; 2]>,
    /// Where the last preset or profile was opened or saved.
    pub folder: Option<PathBuf>,
    is_watched: bool,
}

impl Session {
    pub(super) fn link(
        &mut self,
        mut handle: ChainHandle,
        config: StreamConfig,
        refusal: Option<ConfigError>,
    ) {
        handle.set_profile(self.profile());
        handle.watch_spectrum(self.is_watched);
        (self.handle, self.config, self.refusal) = (Some(handle), Some(config), refusal);
    }

    pub(super) fn unlink(&mut self) {
        self.collect_learned_profile();
        self.handle = None;
    }

    pub(super) fn refuse(&mut self, reason: &ConfigError) {
        self.refusal = Some(reason.clone());
    }

    fn collect_learned_profile(&mut self) {
        if let Some(learned) = self.handle.as_mut().and_then(ChainHandle::take_learned_profile) {
            (self.profile, self.unreadable_profile) = (Some(learned), None);
        }
    }

    /// The profile that was learned or loaded last.
    pub fn profile(&mut self) -> Option<&NoiseProfile> {
        self.collect_learned_profile();
        self.profile.as_ref()
    }

    pub fn set_profile(&mut self, profile: Option<NoiseProfile>) {
        (self.profile, self.unreadable_profile) = (profile, None);
        if let Some(handle) = &mut self.handle {
            handle.set_profile(self.profile.as_ref());
        }
    }

    /// The engine measures the spectrum only while somebody watches.
    pub fn watch(&mut self, is_watched: bool) {
        self.is_watched = is_watched;
        if let Some(handle) = &mut self.handle {
            handle.watch_spectrum(is_watched);
        }
    }

    pub fn spectrum(&mut self) -> Option<&Spectrum> {
        self.handle.as_mut().map(ChainHandle::spectrum)
    }
}
