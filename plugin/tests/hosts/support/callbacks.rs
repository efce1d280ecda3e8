//! What the plugin can ask of the test host, which writes each request down.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::thread::{self, ThreadId};

use clack_extensions::gui::{GuiSize, HostGui, HostGuiImpl};
use clack_extensions::latency::{HostLatency, HostLatencyImpl};
use clack_extensions::params::{
    HostParams, HostParamsImplMainThread, HostParamsImplShared, ParamClearFlags, ParamRescanFlags,
};
use clack_extensions::state::{HostState, HostStateImpl};
use clack_extensions::tail::{HostTail, HostTailImpl};
use clack_extensions::thread_check::{HostThreadCheck, HostThreadCheckImpl};
use clack_host::prelude::*;

pub struct Handlers;

impl HostHandlers for Handlers {
    type Shared<'a> = Requests;
    type MainThread<'a> = MainThread<'a>;
    type AudioProcessor<'a> = AudioThread<'a>;

    fn declare_extensions(builder: &mut HostExtensions<Self>, _: &Requests) {
        builder.register::<HostGui>().register::<HostLatency>().register::<HostTail>();
        builder.register::<HostParams>().register::<HostThreadCheck>().register::<HostState>();
    }
}

pub struct Requests {
    thread: ThreadId,
    /// One thread plays both of CLAP's roles, and this says which it is playing.
    pub in_audio_role: AtomicBool,
    pub activating: AtomicBool,
    pub restarts: AtomicUsize,
    pub process_requests: AtomicUsize,
    pub tail_changes: AtomicUsize,
    pub latency_changes: AtomicUsize,
    /// Latency changes announced outside activation, which CLAP forbids.
    pub untimely_latency_changes: AtomicUsize,
    pub is_dirty: AtomicBool,
    pub size: Mutex<Option<GuiSize>>,
}

impl Requests {
    pub fn new() -> Self {
        Self {
            thread: thread::current().id(),
            in_audio_role: false.into(),
            activating: false.into(),
            restarts: 0.into(),
            process_requests: 0.into(),
            tail_changes: 0.into(),
            latency_changes: 0.into(),
            untimely_latency_changes: 0.into(),
            is_dirty: false.into(),
            size: None.into(),
        }
    }
}

impl SharedHandler<'_> for Requests {
    fn request_restart(&self) {
        self.restarts.fetch_add(1, SeqCst);
    }
    fn request_process(&self) {
        self.process_requests.fetch_add(1, SeqCst);
    }
    /// The host calls back after every block, asked or not.
    fn request_callback(&self) {}
}

impl HostThreadCheckImpl for Requests {
    fn is_main_thread(&self) -> bool {
        thread::current().id() == self.thread && !self.in_audio_role.load(SeqCst)
    }
    fn is_audio_thread(&self) -> bool {
        thread::current().id() == self.thread && self.in_audio_role.load(SeqCst)
    }
}

impl HostParamsImplShared for Requests {
    fn request_flush(&self) {}
}

impl HostGuiImpl for Requests {
    fn resize_hints_changed(&self) {}
    fn request_resize(&self, size: GuiSize) -> Result<(), HostError> {
        *self.size.lock().unwrap() = Some(size);
        Ok(())
    }
    fn request_show(&self) -> Result<(), HostError> {
        Ok(())
    }
    fn request_hide(&self) -> Result<(), HostError> {
        Ok(())
    }
    fn closed(&self, _was_destroyed: bool) {}
}

pub struct AudioThread<'a>(pub &'a Requests);

impl<'a> AudioProcessorHandler<'a> for AudioThread<'a> {}

impl HostTailImpl for AudioThread<'_> {
    fn changed(&mut self) {
        self.0.tail_changes.fetch_add(self.0.is_audio_thread().into(), SeqCst);
    }
}

pub struct MainThread<'a>(pub &'a Requests);

impl<'a> MainThreadHandler<'a> for MainThread<'a> {}

impl HostLatencyImpl for MainThread<'_> {
    fn changed(&self) {
        self.0.latency_changes.fetch_add(1, SeqCst);
        if !self.0.activating.load(SeqCst) {
            self.0.untimely_latency_changes.fetch_add(1, SeqCst);
        }
    }
}

impl HostStateImpl for MainThread<'_> {
    fn mark_dirty(&self) {
        self.0.is_dirty.store(self.0.is_main_thread(), SeqCst);
    }
}

impl HostParamsImplMainThread for MainThread<'_> {
    fn rescan(&self, _flags: ParamRescanFlags) {}
    fn clear(&self, _id: ClapId, _flags: ParamClearFlags) {}
}
