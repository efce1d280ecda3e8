//! Every built-in effect, described once and in the signal's order. Presets, the program's options, the plugin's
//! parameters and the engine are all made from this table.
//!
//! An entry has the effect's group with its lasting number, name and summary; where it runs, and what builds it; its
//! switch, flag and what decides its latency; and then its controls. A control's row holds the id, the label, the
//! values, the default, the release that brought it, and its help. Stored presets and DAW projects rely on each id,
//! default and range, so a row is only ever added.

/// Gives the table to the macro `$reader`. `control_table` reads the controls, and `engine::stages` the places.
macro_rules! effect_table { ($reader:ident) => { $reader! {
    Declip = 7, "Declip", "The repair of clipping." {
        Before(repair::DECLIP);
        GroupInfo::switch(DeclipEnabled).latency(&[DeclipEnabled])
            .repair("declip", DeclipEnabled, "Rebuild clipped peaks");
        DeclipEnabled: "declip.enabled", "On", SWITCH, 0.0, 3,
            "Finds the clipping level and rebuilds the peaks.";
    }
    Declick = 8, "Declick", "The repair of clicks." {
        Before(repair::DECLICK);
        GroupInfo::switch(DeclickEnabled).latency(&[DeclickEnabled])
            .repair("declick", DeclickEnabled, "Remove crackle, digital spikes and mouth clicks");
        DeclickEnabled: "declick.enabled", "On", SWITCH, 0.0, 3,
            "Removes crackle, digital spikes and mouth clicks.";
    }
    Dehum = 9, "Dehum", "The repair of mains hum." {
        Before(repair::DEHUM);
        GroupInfo::switch(DehumEnabled).repair("dehum", DehumEnabled, "Remove mains hum and buzz, also under words");
        DehumEnabled: "dehum.enabled", "On", SWITCH, 0.0, 3,
            "Finds mains hum and subtracts its harmonics, also under words.";
        DehumFundamentalHz: "dehum.fundamental_hz", "Fundamental", ControlKind::logarithmic(40.0, 1000.0, Unit::Hertz), 50.0, 3,
            "Hum is sought within 2% of this. At 50 or 60 Hz, both are tried.";
    }
    Depop = 10, "Depop", "The repair of plosives." {
        Before(repair::DEPOP);
        GroupInfo::switch(DepopEnabled).latency(&[DepopEnabled])
            .repair("depop", DepopEnabled, "Lower the thumps of plosives");
        DepopEnabled: "depop.enabled", "On", SWITCH, 0.0, 3,
            "Lowers the thump of a plosive while it lasts.";
    }
    Denoise = 0, "Denoise", "Noise removal." {
        Frames(Step::denoise);
        GroupInfo::switch(DenoiseEnabled).channels(DenoiseChannels)
            .flag("denoise", DenoiseReductionDb, "Remove noise, by at most this much");
        DenoiseEnabled: "denoise.enabled", "On", SWITCH, 0.0, 1,
            "Removes noise.";
        DenoiseReductionDb: "denoise.reduction_db", "Reduction", decibels(0.0, 60.0), 20.0, 1,
            "The most that the noise is turned down.";
        DenoiseSensitivityDb: "denoise.sensitivity_db", "Sensitivity", decibels(-12.0, 12.0), 0.0, 1,
            "Raises or lowers what counts as noise. Higher removes more noise, and more of the quiet detail.";
        DenoiseKeepNotesPercent: "denoise.keep_notes_percent", "Keep notes", PERCENT, 50.0, 1,
            "Stops held notes from being taken for noise. Higher is safer for music, but leaves hum and whine in.";
        DenoiseKeepOnsetsPercent: "denoise.keep_onsets_percent", "Keep onsets", PERCENT, 50.0, 1,
            "Opens at once when a sound starts. Higher keeps drums and consonants crisp, but lets clicks through.";
        DenoiseLinkPercent: "denoise.link_percent", "Link", PERCENT, 100.0, 1,
            "How far channels that hold the same sound share one gain, which keeps the stereo image still.";
        DenoiseUseProfile: "denoise.use_profile", "Use profile", SWITCH, 1.0, 1,
            "Removes the learned noise, if there is a profile, instead of following the noise as it changes.";
        DenoiseLearn: "denoise.learn", "Learn", SWITCH, 0.0, 1,
            "Measures the noise while on. Play only noise, then turn it off to use the profile.";
        DenoiseMethod: "denoise.method", "Method", METHOD, 0.0, 2,
            "Neural keeps voices and removes all else, clatter too. Classic removes steady noise from any sound, and runs whenever a profile is in use.";
        DenoiseChannels: "denoise.channels", "Channels", ControlKind::CHANNELS, 0.0, 2,
            "The part of the sound that is acted on: all of it, one side, or the mid or side of a stereo pair.";
    }
    Dereverb = 11, "Dereverb", "Removal of a room's echo." {
        Shared;
        GroupInfo::switch(DereverbEnabled)
            .repair("dereverb", DereverbReductionDb, "Remove a room's echo from a voice, by at most this much");
        DereverbEnabled: "dereverb.enabled", "On", SWITCH, 0.0, 3,
            "Removes a room's echo from a voice.";
        DereverbReductionDb: "dereverb.reduction_db", "Reduction", decibels(0.0, 60.0), 15.0, 3,
            "The most that the echo is turned down.";
    }
    Debleed = 13, "Debleed", "Removal of other people's voices from each microphone." {
        Frames(effects::debleed);
        GroupInfo::switch(DebleedEnabled)
            .repair("debleed", DebleedReductionDb, "With a microphone on each channel: remove the others' voices from each, by at most this much");
        DebleedEnabled: "debleed.enabled", "On", SWITCH, 0.0, 4,
            "Takes each channel for one person's microphone, and turns down what it hears of the others.";
        DebleedReductionDb: "debleed.reduction_db", "Reduction", decibels(0.0, 60.0), 24.0, 4,
            "The most that the others' voices are turned down.";
        DebleedSidechain: "debleed.sidechain", "Sidechain", SWITCH, 1.0, 4,
            "Takes the sidechain for the other people's microphones.";
    }
    AutoEq = 14, "Auto EQ", "The automatic equaliser for voices." {
        Frames(effects::auto_eq);
        GroupInfo::switch(AutoEqEnabled).repair("auto-eq", AutoEqEnabled, "Move a dull, thin or boxy voice towards a well recorded one");
        AutoEqEnabled: "auto_eq.enabled", "On", SWITCH, 0.0, 4,
            "Moves a voice's average spectrum towards that of well recorded speech.";
        AutoEqAmountPercent: "auto_eq.amount_percent", "Amount", PERCENT, 80.0, 4,
            "How much of the way the voice is moved.";
        AutoEqDepthDb: "auto_eq.depth_db", "Depth", decibels(0.0, 18.0), 9.0, 4,
            "The most that any band is turned up or down.";
    }
    Gate = 1, "Gate", "The gate." {
        Frames(effects::gate);
        GroupInfo::switch(GateEnabled).channels(GateChannels)
            .flag("gate", GateThresholdDb, "Turn down each frequency while it is below this level in dBFS");
        GateEnabled: "gate.enabled", "On", SWITCH, 0.0, 1,
            "Turns down each frequency while it is below the threshold.";
        GateThresholdDb: "gate.threshold_db", "Threshold", THRESHOLD, -60.0, 1,
            "The level of a sine at 1 kHz that just opens the gate.";
        GateRatio: "gate.ratio", "Ratio", RATIO, 20.0, 1,
            "Decibels of output for each decibel of input past the threshold. Low ratios make a gentle expander.";
        GateAttackMs: "gate.attack_ms", "Attack", ATTACK, 2.0, 1,
            "How fast the gain follows a rising level.";
        GateReleaseMs: "gate.release_ms", "Release", RELEASE, 100.0, 1,
            "How fast the gain follows a falling level.";
        GateKneeDb: "gate.knee_db", "Knee", decibels(0.0, 36.0), 1.0, 1,
            "The width of the gradual bend around the threshold.";
        GateTiltDbPerOctave: "gate.tilt_db_per_octave", "Tilt", TILT, 0.0, 1,
            "Slopes the threshold around 1 kHz. Negative values suit the falling spectrum of most music.";
        GateMaxCutDb: "gate.max_cut_db", "Max cut", decibels(0.0, 120.0), 80.0, 1,
            "The most that the downward gate turns down.";
        GateMaxBoostDb: "gate.max_boost_db", "Max boost", decibels(0.0, 36.0), 6.0, 1,
            "The most that the upward gate turns up.";
        GateLinkPercent: "gate.link_percent", "Link", PERCENT, 100.0, 1,
            "How far all channels follow the loudest.";
        GateDirection: "gate.direction", "Direction", DIRECTION, 0.0, 1,
            "Downward turns down what is below the threshold. Upward turns up what is above it.";
        GateSidechain: "gate.sidechain", "Sidechain", SWITCH, 0.0, 1,
            "Opens the frequencies that are loud in the sidechain instead.";
        GateChannels: "gate.channels", "Channels", ControlKind::CHANNELS, 0.0, 2,
            "The part of the sound that is acted on: all of it, one side, or the mid or side of a stereo pair.";
    }
    Freeze = 2, "Freeze", "Holding the present sound." {
        Frames(Step::freeze);
        GroupInfo::switch(FreezeHold).channels(FreezeChannels);
        FreezeHold: "freeze.hold", "Hold", SWITCH, 0.0, 1,
            "Holds the present sound for as long as it is on.";
        FreezeFadeInMs: "freeze.fade_in_ms", "Fade in", ControlKind::logarithmic(10.0, 10_000.0, Unit::Milliseconds), 50.0, 1,
            "The time that the held sound takes to replace the input.";
        FreezeFadeOutMs: "freeze.fade_out_ms", "Fade out", ControlKind::logarithmic(10.0, 10_000.0, Unit::Milliseconds), 200.0, 1,
            "The time that the input takes to return.";
        FreezeChannels: "freeze.channels", "Channels", ControlKind::CHANNELS, 0.0, 2,
            "The part of the sound that is acted on: all of it, one side, or the mid or side of a stereo pair.";
    }
    Eq = 3, "EQ", "The equaliser." {
        Frames(|_| Step::Curves);
        GroupInfo::switch(EqEnabled);
        EqEnabled: "eq.enabled", "On", SWITCH, 1.0, 1,
            "Applies the bands that are on.";
        EqListen: "eq.listen", "Listen", BAND_OR_OFF, 0.0, 2,
            "Plays only the part of the sound that this band acts on.";
    }
    Tame = 4, "Tame", "Resonance taming." {
        Frames(effects::tame);
        GroupInfo::switch(TameEnabled).channels(TameChannels)
            .flag("tame", TameDepthDb, "Pull down resonances, by at most this much");
        TameEnabled: "tame.enabled", "On", SWITCH, 0.0, 1,
            "Pulls down resonances that stand out from the spectrum around them, at any level.";
        TameDepthDb: "tame.depth_db", "Depth", decibels(0.0, 60.0), 6.0, 1,
            "The most that a resonance is turned down.";
        TameThresholdDb: "tame.threshold_db", "Threshold", decibels(0.0, 24.0), 4.0, 1,
            "How far a peak must stand out before it is turned down.";
        TameWidthOctaves: "tame.width_octaves", "Width", WIDTH, 1.0, 1,
            "How far to either side the spectrum is compared. Wider catches broader resonances.";
        TameAttackMs: "tame.attack_ms", "Attack", ATTACK, 10.0, 1,
            "How fast a resonance is pulled down.";
        TameReleaseMs: "tame.release_ms", "Release", RELEASE, 80.0, 1,
            "How fast the gain recovers.";
        TameLowHz: "tame.low_hz", "From", FREQUENCY, 100.0, 1,
            "Frequencies below this are left alone.";
        TameHighHz: "tame.high_hz", "To", FREQUENCY, 20_000.0, 1,
            "Frequencies above this are left alone.";
        TameLinkPercent: "tame.link_percent", "Link", PERCENT, 100.0, 1,
            "How far all channels share one gain.";
        TameChannels: "tame.channels", "Channels", ControlKind::CHANNELS, 0.0, 2,
            "The part of the sound that is acted on: all of it, one side, or the mid or side of a stereo pair.";
    }
    Compressor = 5, "Compressor", "The compressor." {
        Frames(effects::compressor);
        GroupInfo::switch(CompressorEnabled).channels(CompressorChannels);
        CompressorEnabled: "compressor.enabled", "On", SWITCH, 0.0, 1,
            "Turns down each frequency while it is above the threshold.";
        CompressorThresholdDb: "compressor.threshold_db", "Threshold", THRESHOLD, -36.0, 1,
            "The level of a sine at 1 kHz at which compression starts.";
        CompressorRatio: "compressor.ratio", "Ratio", RATIO, 3.0, 1,
            "Decibels of input for each decibel of output past the threshold.";
        CompressorAttackMs: "compressor.attack_ms", "Attack", ATTACK, 10.0, 1,
            "How fast the gain follows a rising level.";
        CompressorReleaseMs: "compressor.release_ms", "Release", RELEASE, 120.0, 1,
            "How fast the gain follows a falling level.";
        CompressorKneeDb: "compressor.knee_db", "Knee", decibels(0.0, 36.0), 6.0, 1,
            "The width of the gradual bend around the threshold.";
        CompressorTiltDbPerOctave: "compressor.tilt_db_per_octave", "Tilt", TILT, 0.0, 1,
            "Slopes the threshold around 1 kHz. Negative values suit the falling spectrum of most music.";
        CompressorMaxCutDb: "compressor.max_cut_db", "Max cut", decibels(0.0, 120.0), 80.0, 1,
            "The most that the downward compressor turns down.";
        CompressorMaxBoostDb: "compressor.max_boost_db", "Max boost", decibels(0.0, 36.0), 12.0, 1,
            "The most that the upward compressor turns up.";
        CompressorLinkPercent: "compressor.link_percent", "Link", PERCENT, 100.0, 1,
            "How far all channels follow the loudest.";
        CompressorDirection: "compressor.direction", "Direction", DIRECTION, 0.0, 1,
            "Downward turns down what is above the threshold. Upward turns up what is below it.";
        CompressorSidechain: "compressor.sidechain", "Sidechain", SWITCH, 0.0, 1,
            "Ducks the frequencies that are loud in the sidechain instead.";
        CompressorChannels: "compressor.channels", "Channels", ControlKind::CHANNELS, 0.0, 2,
            "The part of the sound that is acted on: all of it, one side, or the mid or side of a stereo pair.";
    }
    Level = 12, "Level", "The leveller." {
        After(loudness::LEVELLER);
        GroupInfo::switch(LevelEnabled).latency(&[LevelEnabled, LevelLowLatency])
            .repair("level", LevelEnabled, "Bring speakers and passages to one loudness");
        LevelEnabled: "level.enabled", "On", SWITCH, 0.0, 3,
            "Brings speakers and passages to one loudness, and holds its gain in pauses.";
        LevelTargetLufs: "level.target_lufs", "Target", ControlKind::linear(-40.0, -10.0, Unit::Lufs), -20.0, 3,
            "The loudness that each speaker is brought to.";
        LevelMaxBoostDb: "level.max_boost_db", "Max boost", decibels(0.0, 40.0), 24.0, 3,
            "The most that a quiet speaker is turned up.";
        LevelMaxCutDb: "level.max_cut_db", "Max cut", decibels(0.0, 40.0), 24.0, 3,
            "The most that a loud speaker is turned down.";
        LevelSpeedPercent: "level.speed_percent", "Speed", ControlKind::logarithmic(25.0, 400.0, Unit::Percent), 100.0, 3,
            "How fast the gain follows a speaker. Faster evens out phrases, and slower keeps their emphasis.";
        LevelLowLatency: "level.low_latency", "Low latency", SWITCH, 0.0, 3,
            "Looks 12 ms ahead instead of 20, which leaves more of a loud entry to the limiter.";
    }
    Output = 6, "Output", "Gain, mix, delta and bypass." {
        Shared;
        GroupInfo::NONE;
        GainDb: "output.gain_db", "Gain", decibels(-60.0, 60.0), 0.0, 1,
            "The level of the output.";
        MixPercent: "output.mix_percent", "Mix", PERCENT, 100.0, 1,
            "The share of the processed sound; the rest is the input, in time with it.";
        Delta: "output.delta", "Delta", SWITCH, 0.0, 1,
            "Plays what the effects remove instead of what they leave.";
        Bypass: "output.bypass", "Bypass", SWITCH, 0.0, 1,
            "Plays the input, with the same latency.";
    }
}}}

pub(crate) use effect_table;
