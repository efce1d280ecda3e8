// A sound of any length. Its samples lie in a Blob, which browsers keep on disk, and are read a block at a time.

/**
 * @typedef {object} Sound
 * @property {Blob} samples Interleaved 32-bit floats.
 * @property {number} sampleRate
 * @property {number} channels
 * @property {number} frames
 * @property {number} peak With a full scale of 1.
 */

/** @typedef {(share: number) => void} OnProgress */

const SAMPLE_BYTES = 4;
const BLOCK_SAMPLES = 1 << 17;
/** Less than this over full scale is rounding. */
const HIGHEST_PEAK = 1.001;

/**
 * Through a Response, since a Blob that is made from arrays stays in memory.
 * @param {AsyncIterator<ArrayBufferView>} parts
 */
export async function collect(parts) {
  /** @type {unknown} A Response would hide it behind an error of its own. */
  let failure;
  const stream = new ReadableStream({
    async pull(controller) {
      const { done, value } = await parts.next().catch((error) => Promise.reject((failure = error)));
      if (done) controller.close();
      else controller.enqueue(new Uint8Array(value.buffer, value.byteOffset, value.byteLength));
    },
  });
  return new Response(stream).blob().catch((error) => Promise.reject(failure ?? error));
}

/**
 * @param {AsyncIterable<Float32Array>} parts Interleaved.
 * @param {{ sampleRate: number, channels: number }} shape Is read after the last part.
 * @returns {Promise<Sound>}
 */
export async function store(parts, shape) {
  let peak = 0;
  async function* measured() {
    for await (const part of parts) {
      peak = part.reduce((most, sample) => (Number.isFinite(sample) ? Math.max(most, Math.abs(sample)) : most), peak);
      if (part.length > 0) yield part;
    }
  }
  const samples = await collect(measured());
  const { sampleRate, channels } = shape;
  return { samples, sampleRate, channels, frames: samples.size / SAMPLE_BYTES / channels, peak };
}

/**
 * Interleaved samples, up to the sound's end.
 * @param {Sound} sound
 * @param {number} startFrame
 * @param {number} frames
 */
export async function read({ samples, channels }, startFrame, frames) {
  const [start, end] = [startFrame, startFrame + frames].map((frame) => frame * channels * SAMPLE_BYTES);
  return new Float32Array(await samples.slice(start, end).arrayBuffer());
}

/**
 * @param {Sound} sound
 * @param {OnProgress} onProgress
 */
export async function* blocks(sound, onProgress) {
  const step = Math.ceil(BLOCK_SAMPLES / sound.channels);
  for (let frame = 0; frame < sound.frames; frame += step) {
    onProgress(frame / sound.frames);
    yield await read(sound, frame, step);
  }
}

/**
 * @param {Float32Array} interleaved
 * @param {number} channels
 */
export function split(interleaved, channels) {
  return Array.from({ length: channels }, (_, channel) => {
    const samples = new Float32Array(interleaved.length / channels);
    for (let frame = 0; frame < samples.length; frame++) samples[frame] = interleaved[frame * channels + channel];
    return samples;
  });
}

/** @param {Float32Array[]} planes */
export function interleave(planes) {
  const interleaved = new Float32Array(planes.length * planes[0].length);
  planes.forEach((samples, channel) => {
    for (let frame = 0; frame < samples.length; frame++) interleaved[frame * planes.length + channel] = samples[frame];
  });
  return interleaved;
}

/**
 * What keeps the sound from clipping, in the loudspeakers and in integers.
 * @param {Sound} sound
 */
export function fittingGain({ peak }) {
  return peak > HIGHEST_PEAK ? 1 / peak : 1;
}
