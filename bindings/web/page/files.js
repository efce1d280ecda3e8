// From a file to samples, and back.

const USUAL_RATE_HZ = 48_000;
const [LOWEST_RATE_HZ, HIGHEST_RATE_HZ] = [8_000, 384_000];
const HEADER_BYTES = 58;
const FRAMES_PER_PART = 1 << 20;

/**
 * Browsers resample what they decode, so they are told the file's own rate where its header is simple.
 * @param {File} file
 */
export async function decode(file) {
  const bytes = await file.arrayBuffer();
  const stated = statedRate(new DataView(bytes));
  const rate = stated >= LOWEST_RATE_HZ && stated <= HIGHEST_RATE_HZ ? stated : USUAL_RATE_HZ;
  return new OfflineAudioContext(1, 1, rate).decodeAudioData(bytes);
}

/**
 * The rate of a WAV or FLAC file, or 0.
 * @param {DataView} file
 */
function statedRate(file) {
  const tag = (/** @type {number} */ at) => String.fromCharCode(...new Uint8Array(file.buffer, at, 4));
  if (file.byteLength < 24) return 0;
  if (tag(0) === "fLaC") return file.getUint32(18) >>> 12;
  for (let at = 12; tag(8) === "WAVE" && at + 16 <= file.byteLength;) {
    if (tag(at) === "fmt ") return file.getUint32(at + 12, true);
    at += 8 + 2 * Math.ceil(file.getUint32(at + 4, true) / 2);
  }
  return 0;
}

/** @param {AudioBuffer} sound */
export function channelsOf(sound) {
  return Array.from({ length: sound.numberOfChannels }, (_, channel) => sound.getChannelData(channel));
}

/**
 * As floats, which neither clip nor round.
 * @param {AudioBuffer} sound
 * @param {(share: number) => void} onProgress
 */
export async function encodeWav(sound, onProgress) {
  const channels = channelsOf(sound);
  const parts = [new Blob([header(sound)])];
  for (let start = 0; start < sound.length; start += FRAMES_PER_PART) {
    const frames = Math.min(FRAMES_PER_PART, sound.length - start);
    const part = new Float32Array(frames * channels.length);
    channels.forEach((samples, channel) => {
      for (let frame = 0; frame < frames; frame++) part[frame * channels.length + channel] = samples[start + frame];
    });
    parts.push(new Blob([part]));
    onProgress(start / sound.length);
    await new Promise((resolve) => setTimeout(resolve));
  }
  return new Blob(parts, { type: "audio/wav" });
}

/** @param {AudioBuffer} sound */
function header({ numberOfChannels, sampleRate, length }) {
  const frameBytes = 4 * numberOfChannels;
  const dataBytes = frameBytes * length;
  if (HEADER_BYTES + dataBytes >= 2 ** 32) throw new RangeError("a WAV file cannot hold more than 4 GB");
  const text = (/** @type {string} */ letters) => [...letters].map((letter) => letter.charCodeAt(0));
  const u16 = (/** @type {number} */ value) => [value & 255, (value >>> 8) & 255];
  const u32 = (/** @type {number} */ value) => [...u16(value), ...u16(value >>> 16)];
  const [floatFormat, bits] = [3, 32];
  const fields = [
    [text("RIFF"), u32(HEADER_BYTES - 8 + dataBytes), text("WAVE")],
    [text("fmt "), u32(18), u16(floatFormat), u16(numberOfChannels), u32(sampleRate), u32(sampleRate * frameBytes)],
    [u16(frameBytes), u16(bits), u16(0)],
    [text("fact"), u32(4), u32(length)],
    [text("data"), u32(dataBytes)],
  ];
  return Uint8Array.from(fields.flat(2));
}
