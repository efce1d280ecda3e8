// A whole recording that comes in blocks, cleaned or checked.

import { Wasm } from "./engine.js";

/**
 * @typedef {object} MusicOption
 * @property {boolean} [keepMusic] Whether the neural denoiser, dereverb and the repairs stay off stretches of music
 *   without speech. The default is false.
 */

/**
 * @typedef {object} Findings
 * @property {Record<string, unknown>} diagnosis With the keys of `fustft check --json`.
 * @property {string} text The same in words, as that command prints them.
 */

/**
 * @param {unknown} audio
 * @param {number} channels
 * @param {number} [frames] The default is the first channel's length.
 */
export function checkShape(audio, channels, frames) {
  const fits = (/** @type {unknown} */ it, /** @type {number} */ _, /** @type {Float32Array[]} */ all) =>
    it instanceof Float32Array && it.length === (frames ?? all[0].length);
  if (!Array.isArray(audio) || audio.length !== channels || !audio.every(fits)) {
    throw new TypeError("audio must be an array with a Float32Array for each channel, all of one length");
  }
}

class Job {
  #wasm;
  #channels;

  /**
   * @param {WebAssembly.Module} module
   * @param {"Clean" | "Check"} kind
   * @param {{ channels: number } & Record<string, unknown>} order
   */
  constructor(module, kind, order) {
    const wasm = new Wasm(module);
    this.#wasm = wasm;
    this.#channels = order.channels;
    this.#read(wasm.withTexts([JSON.stringify({ [kind]: order })], ([text]) => wasm.functions.fustft_start(text)));
  }

  /** @param {Float32Array[]} block */
  push(block, isPreview = false) {
    checkShape(block, this.#channels);
    const frames = block[0].length;
    const samples = new Float32Array(this.#channels * frames);
    block.forEach((plane, channel) => samples.set(plane, channel * frames));
    const push = (/** @type {number} */ start) =>
      this.#wasm.functions.fustft_push(start, frames, this.#channels, Number(isPreview));
    return this.#read(this.#wasm.withWords(samples, push));
  }

  finish() {
    return this.#read(this.#wasm.functions.fustft_finish());
  }

  /**
   * @param {number} reply
   * @returns {{ sound: Float32Array[], warnings: string[], hasHeardEnough: boolean } & Findings}
   */
  #read(reply) {
    const { error, address, frames, ...rest } = JSON.parse(this.#wasm.readText(reply));
    if (error) throw new Error(error);
    const samples = new Float32Array(this.#wasm.memory.buffer, address, frames * this.#channels);
    const plane = (/** @type {number} */ channel) => samples.slice(channel * frames, (channel + 1) * frames);
    return { sound: Array.from({ length: this.#channels }, (_, channel) => plane(channel)), ...rest };
  }
}

/** Processes a recording of any length as `fustft render` does. The output is in time with the input, and as long. */
export class Recording {
  #job;
  /** @type {string[]} After `finish`, what was removed as noise and may have been wanted. */
  warnings = [];

  /**
   * @param {WebAssembly.Module} module
   * @param {number} sampleRate
   * @param {import("./engine.js").EngineOptions & MusicOption} [options]
   */
  constructor(module, sampleRate, { preset = "voice", settings = {}, channels = 2, keepMusic = false } = {}) {
    const pairs = Object.entries(settings).map(([id, value]) => [id.trim(), String(value)]);
    const order = { sampleRate: Number(sampleRate), channels, preset: String(preset), keepMusic: Boolean(keepMusic) };
    this.#job = new Job(module, "Clean", { ...order, settings: pairs });
  }

  /**
   * Lets debleed and auto EQ learn beforehand. Before the first `push`, give it blocks from the start until it
   * returns true.
   * @param {Float32Array[]} block
   */
  preview(block) {
    return this.#job.push(block, true).hasHeardEnough;
  }

  /**
   * Gives as much of the result as is ready, which is up to half a minute less than has been pushed.
   * @param {Float32Array[]} block One array for each channel.
   */
  push(block) {
    return this.#job.push(block).sound;
  }

  /** Gives the rest of the result. */
  finish() {
    const { sound, warnings } = this.#job.finish();
    this.warnings = warnings;
    return sound;
  }
}

/** Finds what is wrong with a recording of any length, as `fustft check` does. */
export class Check {
  #job;

  /**
   * @param {WebAssembly.Module} module
   * @param {number} sampleRate
   * @param {number} channels
   */
  constructor(module, sampleRate, channels) {
    this.#job = new Job(module, "Check", { sampleRate, channels });
  }

  /** @param {Float32Array[]} block One array for each channel. */
  push(block) {
    this.#job.push(block);
  }

  /** @returns {Findings} */
  finish() {
    const { diagnosis, text } = this.#job.finish();
    return { diagnosis, text };
  }
}
