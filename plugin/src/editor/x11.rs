//! Works around a race in baseview 0.4.2 that leaves the editor black for good.
//!
//! baseview draws when the X server answers its request for a frame, but subscribes to the answers
//! only once the window is shown. If a host resizes or pauses before showing it, the first answer
//! is lost and no second request is ever made. baseview ignores answers that it gets twice.

use std::error::Error;

use nice_plug_egui::baseview::WindowContext;
use raw_window_handle::{HasDisplayHandle, HasWindowHandle, RawDisplayHandle, RawWindowHandle};
use x11rb::connection::Connection;
use x11rb::protocol::present::{ConnectionExt, EventMask};
use x11rb::xcb_ffi::XCBConnection;

/// Subscribes at once, on baseview's own connection.
pub fn subscribe_to_frames(window: &WindowContext) -> Result<(), Box<dyn Error>> {
    let handles = window.platform_handle();
    let (Ok(RawDisplayHandle::Xcb(display)), Ok(RawWindowHandle::Xcb(window))) =
        (handles.display_handle().map(|h| h.as_raw()), handles.window_handle().map(|h| h.as_raw()))
    else {
        return Err("not an XCB window".into());
    };
    let pointer = display.connection.ok_or("no XCB connection")?.as_ptr();
    // SAFETY: `handles` keeps the connection open until this function returns, and `false` stops
    // the wrapper from closing it.
    let connection = unsafe { XCBConnection::from_raw_xcb_connection(pointer, false) }?;
    let subscription = connection.generate_id()?;
    connection
        .present_select_input(subscription, window.window.get(), EventMask::COMPLETE_NOTIFY)?
        .check()?;
    Ok(())
}
