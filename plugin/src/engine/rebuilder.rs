//! Builds new engines, and drops old ones, on a thread of its own.
//!
//! nice-plug's background tasks would do, except that queueing one can take a lock.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use rtrb::{Consumer, Producer, RingBuffer};

use super::running::Engine;
use crate::params::TransformChoice;
use crate::shared::Shared;

/// Far longer than any build takes.
const LONGEST_WAIT: Duration = Duration::from_secs(5);

/// The audio thread's end. Dropping it joins the thread, so that happens on deactivation.
pub struct Rebuilder {
    built: Consumer<Box<Engine>>,
    retired: Producer<Box<Engine>>,
    should_stop: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl Rebuilder {
    /// `latest` is what the running engine was built for.
    pub fn start(shared: Arc<Shared>, mut latest: TransformChoice) -> io::Result<Self> {
        let (mut built_sender, built) = RingBuffer::new(1);
        let (retired, mut retired_receiver) = RingBuffer::new(2);
        let should_stop = Arc::new(AtomicBool::new(false));
        let stop = should_stop.clone();
        let thread = thread::Builder::new().name("fustft-rebuilder".into()).spawn(move || {
            while !stop.load(Ordering::Acquire) {
                while retired_receiver.pop().is_ok() {}
                let choice = shared.params.transform.choice();
                if choice != latest && !built_sender.is_full() {
                    latest = choice;
                    if let Some(engine) = Engine::build(&shared) {
                        latest = engine.choice();
                        drop(built_sender.push(engine));
                    }
                }
                thread::park();
            }
        })?;
        Ok(Self { built, retired, should_stop, thread: Some(thread) })
    }

    /// Swaps in a new engine if one is ready, and asks for another if it is not the one `wanted`.
    /// Says whether the wanted one has just come. Real-time safe: waking a parked thread never blocks.
    pub fn renew(&mut self, engine: &mut Box<Engine>, wanted: TransformChoice) -> bool {
        let fresh = if self.retired.is_full() { None } else { self.built.pop().ok() };
        let swapped = fresh.is_some();
        if let Some(fresh) = fresh {
            // There is room, so the old engine is not dropped here.
            drop(self.retired.push(std::mem::replace(engine, fresh)));
        }
        if swapped || engine.choice() != wanted {
            self.thread.iter().for_each(|handle| handle.thread().unpark());
        }
        swapped && engine.choice() == wanted
    }

    /// Waits for the engine that the parameters ask for, and says whether it came. Only for
    /// rendering offline, which would otherwise race through the audio with the old engine.
    pub fn wait_for(&mut self, engine: &mut Box<Engine>, shared: &Shared) -> bool {
        let params = &shared.params;
        let deadline = Instant::now() + LONGEST_WAIT;
        while engine.choice() != params.transform.choice() {
            if Instant::now() > deadline {
                return false;
            }
            self.renew(engine, params.transform.choice());
            thread::sleep(Duration::from_millis(1));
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
