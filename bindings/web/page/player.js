// Plays a sound and its cleaned version in step, a piece at a time.

import { fittingGain, read, split } from "./sound.js";
import { SIDES } from "./speakers.js";

/** @typedef {import("./sound.js").Sound} Sound */

const PIECE_SECONDS = 2;
/** So that both versions start on the same sample. */
const START_DELAY_SECONDS = 0.05;

export class Player {
  #speakers;
  /** @type {Sound[]} In the order of SIDES. */
  #sounds = [];
  /** @type {AbortController | undefined} */
  #playing;
  #offsetSeconds = 0;
  /** @type {(() => number) | undefined} The position by the loudspeakers' clock. */
  #clock;

  /** @param {import("./speakers.js").Speakers} speakers */
  constructor(speakers) {
    this.#speakers = speakers;
  }

  get isPlaying() {
    return Boolean(this.#playing);
  }

  get durationSeconds() {
    const [sound] = this.#sounds;
    return sound ? sound.frames / sound.sampleRate : 0;
  }

  get positionSeconds() {
    return Math.min(Math.max(this.#clock?.() ?? 0, this.#offsetSeconds), this.durationSeconds);
  }

  /**
   * Goes on from the same position.
   * @param {Sound[]} sounds The original, and the cleaned one if there is any.
   */
  replace(sounds) {
    this.#sounds = sounds;
    this.seek(this.positionSeconds);
  }

  /** @param {number} seconds */
  seek(seconds) {
    const wasPlaying = this.isPlaying;
    this.pause();
    this.#offsetSeconds = Math.max(seconds, 0);
    if (wasPlaying && seconds < this.durationSeconds) this.play();
  }

  pause() {
    this.#offsetSeconds = this.positionSeconds;
    this.#playing?.abort();
    this.#playing = this.#clock = undefined;
  }

  async play() {
    const sounds = this.#sounds;
    if (sounds.length === 0 || this.isPlaying) return;
    if (this.#offsetSeconds >= this.durationSeconds) this.#offsetSeconds = 0;
    const { sampleRate, frames } = sounds[0];
    // At the sound's own rate the pieces join without a seam.
    const inputs = this.#speakers.open(sampleRate);
    const { context } = inputs;
    const { signal } = (this.#playing = new AbortController());
    let zeroTime = -Infinity;
    let lastPieceEnd;
    for (
      let frame = Math.floor(this.#offsetSeconds * sampleRate);
      frame < frames;
      frame += PIECE_SECONDS * sampleRate
    ) {
      const buffers = await Promise.all(sounds.map((sound) => piece(sound, frame)));
      if (signal.aborted) return;
      // At the start, and if the disk was too slow.
      if (zeroTime + frame / sampleRate < context.currentTime) {
        zeroTime = (Math.ceil((context.currentTime + START_DELAY_SECONDS) * sampleRate) - frame) / sampleRate;
        this.#clock = () => context.currentTime - zeroTime;
      }
      const ends = buffers.map((buffer, index) =>
        start(buffer, inputs[SIDES[index]], zeroTime + frame / sampleRate, signal),
      );
      await lastPieceEnd;
      lastPieceEnd = ends[0];
    }
    await lastPieceEnd;
    if (!signal.aborted) this.seek(this.durationSeconds);
  }
}

/**
 * @param {Sound} sound
 * @param {number} startFrame
 */
async function piece(sound, startFrame) {
  const { sampleRate, channels } = sound;
  const gain = fittingGain(sound);
  const planes = split(await read(sound, startFrame, PIECE_SECONDS * sampleRate), channels);
  const buffer = new AudioBuffer({ sampleRate, numberOfChannels: channels, length: planes[0].length });
  planes.forEach((samples, channel) =>
    buffer.copyToChannel(
      samples.map((sample) => sample * gain),
      channel,
    ),
  );
  return buffer;
}

/**
 * Resolves when the buffer has been played.
 * @param {AudioBuffer} buffer
 * @param {AudioNode} target
 * @param {number} time
 * @param {AbortSignal} signal
 */
async function start(buffer, target, time, signal) {
  const source = new AudioBufferSourceNode(target.context, { buffer });
  const stop = () => source.stop();
  source.connect(target);
  source.start(time);
  signal.addEventListener("abort", stop);
  await new Promise((resolve) => (source.onended = resolve));
  // Or the signal would keep all that has been played.
  signal.removeEventListener("abort", stop);
}
