//! What a LADSPA host sees.

use std::ffi::{CStr, c_char, c_int, c_ulong, c_void};
use std::ptr;
use std::sync::LazyLock;

use fustft_bindings::Error;

use super::instance::{Instance, preset};
use super::ports::{CONTROL_PORTS, RangeHint, hint};
use crate::failure::guard;

const HARD_REAL_TIME: c_int = 0x4;
const INPUT: c_int = 0x1;
const OUTPUT: c_int = 0x2;
const CONTROL: c_int = 0x4;
const AUDIO: c_int = 0x8;

/// `LADSPA_Descriptor`, with the fields of ladspa.h.
#[repr(C)]
#[allow(missing_docs, reason = "the standard describes them")]
pub struct Descriptor {
    unique_id: c_ulong,
    label: *const c_char,
    properties: c_int,
    name: *const c_char,
    maker: *const c_char,
    copyright: *const c_char,
    port_count: c_ulong,
    port_descriptors: *const c_int,
    port_names: *const *const c_char,
    port_range_hints: *const RangeHint,
    /// Holds the number of channels, and is never followed.
    implementation_data: *const c_void,
    pub instantiate: unsafe extern "C" fn(*const Descriptor, c_ulong) -> *mut c_void,
    pub connect_port: unsafe extern "C" fn(*mut c_void, c_ulong, *mut f32),
    pub activate: unsafe extern "C" fn(*mut c_void),
    pub run: unsafe extern "C" fn(*mut c_void, c_ulong),
    run_adding: Option<unsafe extern "C" fn(*mut c_void, c_ulong)>,
    set_run_adding_gain: Option<unsafe extern "C" fn(*mut c_void, f32)>,
    deactivate: Option<unsafe extern "C" fn(*mut c_void)>,
    pub cleanup: unsafe extern "C" fn(*mut c_void),
}

// SAFETY: What it points to is never freed or written to.
unsafe impl Send for Descriptor {}
// SAFETY: Likewise.
unsafe impl Sync for Descriptor {}

static DESCRIPTORS: LazyLock<[Descriptor; 2]> = LazyLock::new(|| {
    let stereo = [c"Input L", c"Input R", c"Output L", c"Output R"];
    [
        describe(0xF057F1, c"fustft_mono", c"fustft voice cleaner (mono)", &[c"Input", c"Output"]),
        describe(0xF057F2, c"fustft_stereo", c"fustft voice cleaner (stereo)", &stereo),
    ]
});

/// The entry point that hosts look for. It gives null after the last plugin.
#[unsafe(no_mangle)]
pub extern "C" fn ladspa_descriptor(index: c_ulong) -> Option<&'static Descriptor> {
    guard(|| Ok(DESCRIPTORS.get(index as usize))).flatten()
}

fn describe(
    unique_id: c_ulong,
    label: &'static CStr,
    name: &'static CStr,
    audio_ports: &[&'static CStr],
) -> Descriptor {
    let (channels, settings) = (audio_ports.len() / 2, preset().settings);
    let audio = audio_ports.iter().enumerate().map(|(place, &name)| {
        (name, AUDIO | if place < channels { INPUT } else { OUTPUT }, RangeHint::default())
    });
    // Hosts know the latency's port by this name.
    let latency = (c"latency", CONTROL | OUTPUT, RangeHint::default());
    let controls = CONTROL_PORTS.map(|(name, it)| (name, CONTROL | INPUT, hint(it, &settings)));
    let (names, kinds, hints): (Vec<_>, Vec<_>, Vec<_>) = (audio.chain([latency]).chain(controls))
        .map(|(name, kind, hint)| (name.as_ptr(), kind, hint))
        .collect();
    Descriptor {
        unique_id,
        label: label.as_ptr(),
        properties: HARD_REAL_TIME,
        name: name.as_ptr(),
        maker: c"fustft".as_ptr(),
        copyright: c"MIT OR Apache-2.0".as_ptr(),
        port_count: names.len() as c_ulong,
        port_descriptors: kinds.leak().as_ptr(),
        port_names: names.leak().as_ptr(),
        port_range_hints: hints.leak().as_ptr(),
        implementation_data: ptr::without_provenance(channels),
        instantiate,
        connect_port,
        activate,
        run,
        run_adding: None,
        set_run_adding_gain: None,
        deactivate: None,
        cleanup,
    }
}

unsafe extern "C" fn instantiate(descriptor: *const Descriptor, rate_hz: c_ulong) -> *mut c_void {
    // SAFETY: The host passes one of our descriptors.
    let channels = unsafe { descriptor.as_ref() }.map_or(0, |it| it.implementation_data.addr());
    let instance = guard(|| Ok(Instance::new(rate_hz as f64, channels).map_err(Error::from)?));
    instance.map_or(ptr::null_mut(), |instance| Box::into_raw(Box::new(instance)).cast())
}

unsafe extern "C" fn connect_port(handle: *mut c_void, port: c_ulong, data: *mut f32) {
    // SAFETY: The host passes a handle from `instantiate`, on one thread at a time.
    unsafe { with_instance(handle, |instance| instance.connect(port as usize, data)) }
}

unsafe extern "C" fn activate(handle: *mut c_void) {
    // SAFETY: As in `connect_port`, and a port that the host has connected points to a value.
    unsafe { with_instance(handle, |instance| instance.activate()) }
}

unsafe extern "C" fn run(handle: *mut c_void, frames: c_ulong) {
    // SAFETY: As in `connect_port`, and the host has connected buffers of that length.
    unsafe { with_instance(handle, |instance| instance.run(frames as usize)) }
}

unsafe extern "C" fn cleanup(handle: *mut c_void) {
    // SAFETY: As in `connect_port`, and the host does not use the handle again.
    let instance = (!handle.is_null()).then(|| unsafe { Box::from_raw(handle.cast::<Instance>()) });
    guard(|| Ok(instance.map(drop)));
}

unsafe fn with_instance(handle: *mut c_void, body: impl FnOnce(&mut Instance)) {
    // SAFETY: Any handle but null is a boxed instance that nothing else is using.
    guard(|| Ok(unsafe { handle.cast::<Instance>().as_mut() }.map(body)));
}
