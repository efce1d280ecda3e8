//! Builds new engines, and drops old ones, on a thread of its own.
//!
//! nice-plug's background tasks would do, except that queueing one can take a lock.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use rtrb::{Consumer, Producer, RingBuffer};

use super::running::{HostedEngine, Latency};
use crate::params::Structure;
use crate::shared::Shared;

/// Far longer than any build takes.
const LONGEST_WAIT: Duration = Duration::from_secs(5);

/// The audio thread's end. Dropping it joins the thread, so that happens on deactivation.
pub struct Rebuilder {
    built: Consumer<Box<HostedEngine>>,
    retired: Producer<Box<HostedEngine>>,
    should_stop: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl Rebuilder {
    /// `latest` is what the running engine was built for.
    pub fn start(owner: &Arc<Shared>, mut latest: Structure, latency: Latency) -> io::Result<Self> {
        let (mut built_sender, built) = RingBuffer::new(1);
        let (retired, mut retired_receiver) = RingBuffer::new(2);
        let should_stop = Arc::new(AtomicBool::new(false));
        let (stop, shared) = (should_stop.clone(), owner.clone());
        let thread = thread::Builder::new().name("fustft-rebuilder".into()).spawn(move || {
            thread::park();
            while !stop.load(Ordering::Acquire) {
                while retired_receiver.pop().is_ok() {}
                if shared.params.structure() != latest
                    && !built_sender.is_full()
                    && let Some(engine) = HostedEngine::build(&shared, latency)
                {
                    latest = *engine.structure();
                    drop(built_sender.push(engine));
                }
                thread::park();
            }
        })?;
        owner.session().rebuilder = Some(thread.thread().clone());
        Ok(Self { built, retired, should_stop, thread: Some(thread) })
    }

    /// Asks for the engine that the parameters need. Real-time safe: waking a parked thread never blocks.
    pub fn ask(&self) {
        self.thread.iter().for_each(|handle| handle.thread().unpark());
    }

    /// Swaps in a new engine if one is ready, and says whether it did. Real-time safe.
    pub fn swap(&mut self, engine: &mut Box<HostedEngine>) -> bool {
        let fresh = if self.retired.is_full() { None } else { self.built.pop().ok() };
        let Some(fresh) = fresh else { return false };
        // There is room, so the old engine is not dropped here.
        drop(self.retired.push(std::mem::replace(engine, fresh)));
        // The parameters may have moved on while the queue was full.
        self.ask();
        true
    }

    /// Waits for the engine that the parameters ask for, and says whether it came. Only for
    /// rendering offline, which would otherwise race through the audio with the old engine.
    pub fn wait_for(&mut self, engine: &mut Box<HostedEngine>, shared: &Shared) -> bool {
        let deadline = Instant::now() + LONGEST_WAIT;
        while *engine.structure() != shared.params.structure() {
            if Instant::now() > deadline {
                return false;
            }
            self.ask();
            thread::sleep(Duration::from_millis(1));
            self.swap(engine);
        }
        true
    }
}

impl Drop for Rebuilder {
    fn drop(&mut self) {
        self.should_stop.store(true, Ordering::Release);
        if let Some(handle) = self.thread.take() {
            handle.thread().unpark();
            // A panic on that thread has been logged, and must not take the host down too.
            drop(handle.join());
        }
    }
}
