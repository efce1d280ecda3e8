//! What the plugin can ask of the VST3 test host, which writes each call down with its thread.

use std::ffi::c_void;
use std::io::{Cursor, Read, Seek, SeekFrom, Write};
use std::slice;
use std::sync::Mutex;
use std::thread::{self, ThreadId};

use vst3::Steinberg::Linux::{
    FileDescriptor, IEventHandler, IRunLoop, IRunLoopTrait, ITimerHandler, TimerInterval,
};
use vst3::Steinberg::Vst::{
    IComponentHandler, IComponentHandler2, IComponentHandler2Trait, IComponentHandlerTrait,
};
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Call {
    BeginEdit,
    PerformEdit,
    EndEdit,
    Restart,
    SetDirty,
    Resize([i32; 2]),
}

/// Like Ardour with parameters that cannot be automated, it passes no edit back to the plugin.
#[derive(Default)]
pub struct Callbacks {
    pub calls: Mutex<Vec<(Call, ThreadId)>>,
    pub event_handlers: Mutex<Vec<(ComPtr<IEventHandler>, FileDescriptor)>>,
}

impl Callbacks {
    fn note(&self, call: Call) -> tresult {
        self.calls.lock().unwrap().push((call, thread::current().id()));
        kResultOk
    }
}

impl Class for Callbacks {
    type Interfaces = (IComponentHandler, IComponentHandler2, IPlugFrame, IRunLoop);
}

impl IComponentHandlerTrait for Callbacks {
    unsafe fn beginEdit(&self, _id: u32) -> tresult {
        self.note(Call::BeginEdit)
    }
    unsafe fn performEdit(&self, _id: u32, _value: f64) -> tresult {
        self.note(Call::PerformEdit)
    }
    unsafe fn endEdit(&self, _id: u32) -> tresult {
        self.note(Call::EndEdit)
    }
    unsafe fn restartComponent(&self, _flags: i32) -> tresult {
        self.note(Call::Restart)
    }
}

impl IComponentHandler2Trait for Callbacks {
    unsafe fn setDirty(&self, _state: TBool) -> tresult {
        self.note(Call::SetDirty)
    }
    unsafe fn requestOpenEditor(&self, _name: FIDString) -> tresult {
        kNotImplemented
    }
    unsafe fn startGroupEdit(&self) -> tresult {
        kNotImplemented
    }
    unsafe fn finishGroupEdit(&self) -> tresult {
        kNotImplemented
    }
}

impl IPlugFrameTrait for Callbacks {
    unsafe fn resizeView(&self, _view: *mut IPlugView, size: *mut ViewRect) -> tresult {
        // SAFETY: the plugin passes a valid rectangle.
        let size = unsafe { *size };
        self.note(Call::Resize([size.right, size.bottom]))
    }
}

impl IRunLoopTrait for Callbacks {
    unsafe fn registerEventHandler(&self, handler: *mut IEventHandler, fd: i32) -> tresult {
        // SAFETY: the plugin passes a valid object.
        let handler = unsafe { ComRef::from_raw(handler) }.unwrap().to_com_ptr();
        self.event_handlers.lock().unwrap().push((handler, fd));
        kResultOk
    }
    unsafe fn unregisterEventHandler(&self, _handler: *mut IEventHandler) -> tresult {
        kResultOk
    }
    unsafe fn registerTimer(&self, _: *mut ITimerHandler, _: TimerInterval) -> tresult {
        kNotImplemented
    }
    unsafe fn unregisterTimer(&self, _: *mut ITimerHandler) -> tresult {
        kNotImplemented
    }
}

/// A state, as it is saved and loaded.
#[derive(Default)]
pub struct Stream(pub Mutex<Cursor<Vec<u8>>>);

impl Class for Stream {
    type Interfaces = (IBStream,);
}

/// # Safety
/// `place` must be null or valid.
unsafe fn answer<T>(place: *mut T, value: T) -> tresult {
    // SAFETY: the caller's promise.
    if let Some(place) = unsafe { place.as_mut() } {
        *place = value;
    }
    kResultOk
}

impl IBStreamTrait for Stream {
    unsafe fn read(&self, buffer: *mut c_void, length: i32, done: *mut i32) -> tresult {
        // SAFETY: the plugin passes a buffer of this length, and a place for the count.
        unsafe {
            let buffer = slice::from_raw_parts_mut(buffer.cast(), length as usize);
            answer(done, self.0.lock().unwrap().read(buffer).unwrap() as i32)
        }
    }
    unsafe fn write(&self, buffer: *mut c_void, length: i32, done: *mut i32) -> tresult {
        // SAFETY: as in `read`.
        unsafe {
            let buffer = slice::from_raw_parts(buffer.cast(), length as usize);
            answer(done, self.0.lock().unwrap().write(buffer).unwrap() as i32)
        }
    }
    unsafe fn seek(&self, offset: i64, mode: i32, position: *mut i64) -> tresult {
        let starts =
            [SeekFrom::Start(offset as u64), SeekFrom::Current(offset), SeekFrom::End(offset)];
        let reached = self.0.lock().unwrap().seek(starts[mode as usize]).unwrap();
        // SAFETY: the plugin passes null or a place for the position.
        unsafe { answer(position, reached as i64) }
    }
    unsafe fn tell(&self, position: *mut i64) -> tresult {
        // SAFETY: as in `seek`.
        unsafe { answer(position, self.0.lock().unwrap().position() as i64) }
    }
}
