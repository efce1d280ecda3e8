//! The file that was read, for an output that draws on more of it than the sound.

use std::sync::Arc;

use super::file::MediaFile;
use super::video::Video;

#[derive(Clone)]
pub enum Source {
    /// ffmpeg may find tags in it that the built-in reader passed over.
    Tags(Arc<MediaFile>),
    /// It has a picture or other tracks, to be copied.
    Video(Arc<Video>),
}
