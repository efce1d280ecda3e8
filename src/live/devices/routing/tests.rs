//! The rules against a model of PulseAudio, which moves calls along with the default.

use super::*;

const OURS: &str = "ours";
const MICROPHONES: [&str; 3] = ["headset", "laptop", "webcam"];

#[derive(Default)]
struct Desktop {
    server: Snapshot,
    /// The default that the user has set.
    configured: Option<String>,
    /// The calls that named us when we were not the default, and have not been moved by hand.
    loyal: Vec<u32>,
    next_index: u32,
    inputs: InputRule,
    calls: CallRule,
    now: Duration,
    is_in_call: bool,
    open: Option<Source>,
}

impl Desktop {
    fn new() -> Self {
        let mut desktop = Self::default();
        let others = [
            ("speakers.monitor", SourceKind::Loudspeakers),
            (OURS, SourceKind::Ours),
            ("filter", SourceKind::Downstream),
        ];
        desktop.server.sources = others.map(|(id, kind)| Source { id: id.into(), kind }).into();
        desktop.settle();
        desktop
    }

    fn plug(&mut self, id: &str) {
        self.server.sources.push(Source { id: id.into(), kind: SourceKind::Microphone });
    }

    fn call(&mut self, source_id: &str) -> u32 {
        self.next_index += 1;
        let index = self.next_index;
        self.server.calls.push(Call { index, source_id: source_id.into(), is_paused: false });
        index
    }

    fn move_call(&mut self, index: u32, id: &str) {
        let call = self.server.calls.iter_mut().find(|call| call.index == index);
        call.unwrap().source_id = id.into();
    }

    /// The server reacts to a change, then we do, and then some seconds pass.
    fn settle(&mut self) {
        let server = &mut self.server;
        let default = server.source(self.configured.as_deref()).or(server.microphones().next());
        let default = default.map_or(OURS, |source| &source.id).to_owned();
        let old = server.default_id.replace(default.clone());
        for call in &mut server.calls {
            let is_orphan = !server.sources.iter().any(|source| source.id == call.source_id);
            if is_orphan || Some(&call.source_id) == old.as_ref() {
                call.source_id.clone_from(&default);
            }
        }
        for index in self.calls.follow(server.clone(), self.now).stolen {
            self.move_call(index, OURS);
        }
        let verdict = self.calls.follow(self.server.clone(), self.now);
        assert_eq!(verdict.stolen, [] as [u32; 0]);
        self.open = match (verdict.is_heard, self.is_in_call) {
            (false, _) => None,
            (true, true) => self.inputs.resume(&self.server).cloned(),
            (true, false) => self.inputs.choose(&self.server).cloned(),
        };
        self.is_in_call = verdict.is_heard && (self.is_in_call || self.open.is_some());
        self.now += 3 * SERVER_DELAY;
    }

    fn source_of(&self, index: u32) -> &str {
        &self.server.calls.iter().find(|call| call.index == index).unwrap().source_id
    }
}

#[test]
fn the_three_promises_hold_through_any_sequence_of_events() {
    for seed in 0..500 {
        let (mut desktop, mut random) = (Desktop::new(), fastrand::Rng::with_seed(seed));
        for _ in 0..60 {
            let microphone = random.choice(MICROPHONES).unwrap();
            let any = random.choice(&desktop.server.sources).unwrap().id.clone();
            let call = random.choice(&desktop.server.calls).map(|call| call.index);
            let (mut has_come, mut moved) = (false, None);
            match (random.u8(..12), call) {
                (0..4, _) if desktop.server.source(Some(microphone)).is_none() => {
                    desktop.plug(microphone);
                    has_come = true;
                }
                (0..4, _) => desktop.server.sources.retain(|source| source.id != microphone),
                (4 | 5, _) => desktop.configured = Some(any),
                (6 | 7, _) => {
                    let index = desktop.call(OURS);
                    if desktop.server.default_id.as_deref() != Some(OURS) {
                        desktop.loyal.push(index);
                    }
                }
                (8, _) => drop(desktop.call(&any)),
                (9, Some(index)) => desktop.server.calls.retain(|call| call.index != index),
                (10, Some(index)) => {
                    desktop.move_call(index, &any);
                    desktop.loyal.retain(|&loyal| loyal != index);
                    moved = Some((index, any));
                }
                // A restart ends every call, and the watch on them.
                _ => (desktop.server.calls, desktop.calls) = Default::default(),
            }
            desktop.settle();

            let calls = &desktop.server.calls;
            let mut loyal = calls.iter().filter(|call| desktop.loyal.contains(&call.index));
            assert!(loyal.all(|call| call.source_id == OURS), "a call was lost: seed {seed}");
            let open = desktop.open.as_ref();
            assert!(
                open.is_none_or(|it| it.kind == SourceKind::Microphone),
                "seed {seed}: {open:?}"
            );
            let is_heard = calls.iter().any(|call| call.source_id == OURS);
            assert!(is_heard || open.is_none(), "open for nobody: seed {seed}");
            assert!(!(is_heard && has_come) || open.is_some(), "no sound came back: seed {seed}");
            assert!(moved.is_none_or(|(index, id)| desktop.source_of(index) == id), "seed {seed}");
        }
    }
}

#[test]
fn a_call_that_only_follows_the_default_goes_on_following_it() {
    let mut desktop = Desktop::new();
    desktop.plug("headset");
    desktop.settle();
    let call = desktop.call("headset");
    desktop.settle();
    desktop.server.sources.pop();
    desktop.settle();
    assert_eq!(desktop.source_of(call), OURS);
    desktop.plug("headset");
    desktop.settle();
    assert_eq!(desktop.source_of(call), "headset");
}

#[test]
fn with_us_as_the_default_the_user_can_take_a_call_away_and_a_new_device_cannot() {
    for (is_new, expected) in [(false, "webcam"), (true, OURS)] {
        let mut desktop = Desktop::new();
        desktop.plug(if is_new { "headset" } else { "webcam" });
        desktop.configured = Some(OURS.into());
        desktop.settle();
        let call = desktop.call(OURS);
        desktop.settle();
        desktop.plug(if is_new { "webcam" } else { "headset" });
        desktop.configured = Some("webcam".into());
        desktop.settle();
        assert_eq!(desktop.source_of(call), expected);
    }
}

#[test]
fn unplugging_opens_no_other_microphone_until_the_next_call() {
    let mut desktop = Desktop::new();
    MICROPHONES[..2].iter().for_each(|id| desktop.plug(id));
    desktop.settle();
    desktop.call(OURS);
    desktop.settle();
    desktop.server.sources.retain(|source| source.id != "headset");
    desktop.settle();
    assert_eq!(desktop.open, None);
    desktop.server.calls.clear();
    desktop.settle();
    desktop.call(OURS);
    desktop.settle();
    assert_eq!(desktop.open.unwrap().id, "laptop");
}
