//! ffmpeg's command line. No text of the user's reaches it but file names, and those only as files.

use std::ffi::OsString;
use std::path::Path;

/// The formats that hold their sound themselves. Playlists and scripts, which name other files or
/// addresses, are not among them.
const SELF_CONTAINED_FORMATS: &str = "aac,ac3,aiff,amr,amrnb,amrwb,ape,asf,au,avi,avr,caf,dsf,dss,\
    dts,dtshd,dv,eac3,flac,flv,g722,gsm,iff,ilbc,ircam,loas,matroska,mlp,mov,mp3,mpc,mpc8,mpeg,mpegts,\
    mxf,nistsphere,nut,ogg,oma,pvf,qcp,rm,shn,sox,tak,truehd,tta,voc,w64,wav,wtv,wv,wve,xwma";

pub struct Arguments(pub Vec<OsString>);

impl Arguments {
    /// `log_level` is one of ffmpeg's.
    pub fn new(log_level: &str) -> Self {
        let mut arguments = Self(Vec::new());
        arguments.add(format!("-nostdin -hide_banner -nostats -loglevel {log_level}"));
        arguments
    }

    /// Adds our own words, which are split at spaces.
    pub fn add(&mut self, words: impl AsRef<str>) -> &mut Self {
        self.0.extend(words.as_ref().split_whitespace().map(OsString::from));
        self
    }

    /// Adds one argument, spaces and all.
    pub fn add_whole(&mut self, argument: &str) -> &mut Self {
        self.0.push(argument.into());
        self
    }

    /// A recording of the user's, in whichever format it is.
    pub fn recording(&mut self, path: &Path) -> &mut Self {
        self.add("-format_whitelist").add(SELF_CONTAINED_FORMATS).input(path)
    }

    pub fn input(&mut self, path: &Path) -> &mut Self {
        self.add("-protocol_whitelist file -i").file(path)
    }

    /// The prefix keeps a name from being taken as an option, a protocol or an address.
    pub fn file(&mut self, path: &Path) -> &mut Self {
        let mut name = OsString::from("file:");
        name.push(path);
        self.0.push(name);
        self
    }
}
