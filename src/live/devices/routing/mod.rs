//! The virtual microphone's routing rules: from a [`Snapshot`] of the sound server to what we do. Nothing here talks
//! to a server.
//!
//! [`InputRule`] picks the microphone to clean, and [`CallRule`] says whether it is needed and which calls the
//! server has taken from us. Together they keep three promises:
//!
//! 1. A call that chose us hears a cleaned real microphone, or silence.
//! 2. The microphone is open only while someone listens.
//! 3. The sound returns by itself when a microphone does.
#![cfg_attr(not(target_os = "linux"), allow(dead_code, reason = "a cable tells nothing of calls"))]

#[cfg(test)]
mod tests;

use std::time::Duration;

/// How long a server may take from a device's arrival to the new default, and from that to moving the calls.
const SERVER_DELAY: Duration = Duration::from_secs(1);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SourceKind {
    Microphone,
    /// Another program's processing of some other source.
    Filter,
    /// What a virtual output plays. People route sound that way on purpose.
    Monitor,
    /// What a sound card or the default output plays: the other callers.
    Loudspeakers,
    /// Our virtual microphone.
    Ours,
    /// Our filter for PipeWire, or any filter that listens to us. Either would close a loop.
    Downstream,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Source {
    pub id: String,
    pub kind: SourceKind,
}

/// A program's recording.
#[derive(Clone, Debug, PartialEq)]
pub struct Call {
    pub index: u32,
    pub source_id: String,
    pub is_paused: bool,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Snapshot {
    pub sources: Vec<Source>,
    pub default_id: Option<String>,
    pub calls: Vec<Call>,
    /// Something that is no call draws sound from us, such as a link in a patchbay.
    pub is_linked: bool,
}

impl Snapshot {
    fn source(&self, id: Option<&str>) -> Option<&Source> {
        self.sources.iter().find(|source| Some(&*source.id) == id)
    }

    pub fn default_source(&self) -> Option<&Source> {
        self.source(self.default_id.as_deref())
    }

    fn is_ours(&self, id: Option<&str>) -> bool {
        self.source(id).is_some_and(|source| source.kind == SourceKind::Ours)
    }

    fn microphones(&self) -> impl Iterator<Item = &Source> {
        self.sources.iter().filter(|source| source.kind == SourceKind::Microphone)
    }
}

/// Which source to clean, where the user has named none.
#[derive(Default)]
pub struct InputRule {
    pub last_id: Option<String>,
    /// The microphones that were passed over for the last one, and are still there.
    passed_over: Vec<String>,
}

impl InputRule {
    /// For a new call: the default, or else the source that was used last, or else the first microphone.
    pub fn choose<'a>(&mut self, server: &'a Snapshot) -> Option<&'a Source> {
        let is_fit = |source: &&Source| match source.kind {
            SourceKind::Microphone | SourceKind::Filter => true,
            // A server whose microphone has gone falls back to a monitor.
            SourceKind::Monitor => self.last_id.as_ref().is_none_or(|id| *id == source.id),
            SourceKind::Loudspeakers | SourceKind::Ours | SourceKind::Downstream => false,
        };
        let usual = [server.default_source(), server.source(self.last_id.as_deref())];
        let chosen = usual.into_iter().flatten().chain(server.microphones()).find(is_fit)?;
        self.note(chosen, server);
        Some(chosen)
    }

    /// In a call: the same source, or a microphone that has been plugged in since. One that was there all along
    /// stays shut, because people unplug a microphone in order not to be heard.
    pub fn resume<'a>(&mut self, server: &'a Snapshot) -> Option<&'a Source> {
        self.passed_over.retain(|id| server.source(Some(id)).is_some());
        let last = server.source(self.last_id.as_deref());
        let chosen = (last.filter(|source| source.kind != SourceKind::Downstream))
            .or_else(|| server.microphones().find(|it| !self.passed_over.contains(&it.id)))?;
        self.note(chosen, server);
        Some(chosen)
    }

    fn note(&mut self, chosen: &Source, server: &Snapshot) {
        self.last_id = Some(chosen.id.clone());
        self.passed_over = server.microphones().map(|source| source.id.clone()).collect();
    }
}

/// Why a call is on our microphone.
#[derive(Clone, Copy, PartialEq)]
enum Reason {
    Chosen,
    /// It began while we were the default by the user's choice.
    Default,
    /// The server put it here when its own source went, or when the default changed.
    Swept,
}

#[derive(Debug, PartialEq)]
pub struct Verdict {
    pub is_heard: bool,
    /// The calls to move back to us.
    pub stolen: Vec<u32>,
}

/// Follows the calls from one snapshot to the next.
#[derive(Default)]
pub struct CallRule {
    last: Snapshot,
    reasons: Vec<(u32, Reason)>,
    /// When the default stopped being ours, and the calls that it may yet take along.
    at_risk: (Duration, Vec<u32>),
    /// The source that came last, and when.
    arrival: Option<(String, Duration)>,
}

impl CallRule {
    /// `now` counts from any fixed moment.
    pub fn follow(&mut self, server: Snapshot, now: Duration) -> Verdict {
        if let Some(new) =
            server.sources.iter().rfind(|it| self.last.source(Some(&it.id)).is_none())
        {
            self.arrival = Some((new.id.clone(), now));
        }
        let is_default = server.is_ours(server.default_id.as_deref());
        if self.last.is_ours(self.last.default_id.as_deref()) && !is_default {
            // Some desktops make each new device the default. That is not the user's doing.
            let is_by_plugging = self.arrival.as_ref().is_some_and(|(id, at)| {
                Some(id) == server.default_id.as_ref() && now < *at + SERVER_DELAY
            });
            let stays =
                |reason| reason == Reason::Chosen || reason == Reason::Default && is_by_plugging;
            self.at_risk =
                (now, self.reasons.iter().filter(|it| stays(it.1)).map(|it| it.0).collect());
        }
        let (since, at_risk) = &mut self.at_risk;
        at_risk.retain(|_| now < *since + SERVER_DELAY);
        let is_on_default = |index: &mut u32| {
            let call = server.calls.iter().find(|call| call.index == *index);
            !is_default
                && call.is_some_and(|call| Some(&call.source_id) == server.default_id.as_ref())
        };
        let stolen: Vec<_> = at_risk.extract_if(.., is_on_default).collect();

        let is_with_us =
            |call: &&Call| server.is_ours(Some(&call.source_id)) || stolen.contains(&call.index);
        let calls: Vec<_> = server.calls.iter().filter(is_with_us).collect();
        let is_heard = server.is_linked || calls.iter().any(|call| !call.is_paused);
        self.reasons = calls.iter().map(|call| (call.index, self.reason(call, &server))).collect();
        self.last = server;
        Verdict { is_heard, stolen }
    }

    fn reason(&self, call: &Call, server: &Snapshot) -> Reason {
        if !server.is_ours(server.default_id.as_deref()) {
            return Reason::Chosen;
        }
        match self.reasons.iter().find(|(index, _)| *index == call.index) {
            Some(&(_, reason)) => reason,
            None if self.last.calls.iter().any(|it| it.index == call.index) => {
                // A call that comes over while the default stays was moved by hand.
                if self.last.default_id == server.default_id {
                    Reason::Chosen
                } else {
                    Reason::Swept
                }
            }
            // With no microphone we are the default whether the user wants that or not.
            None if server.microphones().next().is_none() => Reason::Chosen,
            None => Reason::Default,
        }
    }
}
