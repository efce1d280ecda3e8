// Writes WAV files.

import { blocks, collect, fittingGain } from "./sound.js";

/** @typedef {"s16" | "f32"} Format */

const FULL_SCALE_S16 = 32_768;

/**
 * Floats keep their peaks over full scale. Integers are turned down to fit.
 * @param {import("./sound.js").Sound} sound
 * @param {Format} format
 * @param {import("./sound.js").OnProgress} onProgress
 */
export function encodeWav(sound, format, onProgress) {
  async function* parts() {
    yield wavHeader(sound, format);
    for await (const block of blocks(sound, onProgress)) {
      yield format === "f32" ? block : toIntegers(block, fittingGain(sound));
    }
  }
  return collect(parts());
}

/** @param {Float32Array} samples */
export function toIntegers(samples, gain = 1) {
  const integers = new Int16Array(samples.length);
  samples.forEach((sample, index) => {
    integers[index] = Math.max(
      -FULL_SCALE_S16,
      Math.min(Math.round(sample * gain * FULL_SCALE_S16), FULL_SCALE_S16 - 1),
    );
  });
  return integers;
}

/**
 * @param {{ sampleRate: number, channels: number, frames: number }} shape
 * @param {Format} format
 */
export function wavHeader({ sampleRate, channels, frames }, format) {
  const text = (/** @type {string} */ letters) => [...letters].map((letter) => letter.charCodeAt(0));
  const u16 = (/** @type {number} */ value) => [value & 255, (value >>> 8) & 255];
  const u32 = (/** @type {number} */ value) => [...u16(value), ...u16(value >>> 16)];
  const chunk = (/** @type {string} */ id, /** @type {number[]} */ body) => [...text(id), ...u32(body.length), ...body];
  const [tag, bits] = format === "f32" ? [3, 32] : [1, 16];
  const frameBytes = (bits / 8) * channels;
  const dataBytes = frameBytes * frames;
  const fields = [
    u16(tag),
    u16(channels),
    u32(sampleRate),
    u32(sampleRate * frameBytes),
    u16(frameBytes),
    u16(bits),
  ].flat();
  const chunks =
    format === "f32" ? [chunk("fmt ", [...fields, 0, 0]), chunk("fact", u32(frames))] : [chunk("fmt ", fields)];
  const body = [text("WAVE"), ...chunks, text("data"), u32(dataBytes)].flat();
  if (body.length + dataBytes >= 2 ** 32) throw new RangeError("A WAV file cannot hold more than 4 GB.");
  return Uint8Array.from([...text("RIFF"), ...u32(body.length + dataBytes), ...body]);
}
