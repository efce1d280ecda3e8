// The compiled module, and what it does without Web Audio.

import { Engine, Wasm } from "./engine.js";
import { Check, Recording, checkShape } from "./whole.js";

/**
 * @typedef {object} Preset
 * @property {string} name
 * @property {string} description
 * @property {boolean} needsSidechain It does nothing useful here, where there is no second input.
 */

/**
 * @typedef {object} Control
 * @property {string} id What `settings` and `set` take.
 * @property {string} group
 * @property {string} name
 * @property {string} help
 * @property {"number" | "switch" | "choice"} kind
 * @property {string} unit
 * @property {string[]} choices
 * @property {number} min
 * @property {number} max
 * @property {number} default
 * @property {boolean} changesLatency
 */

/**
 * @typedef {object} ClipOptions
 * @property {Float32Array[]} [output] Arrays of the input's size to fill, in place of new ones.
 * @property {(share: number) => void} [onProgress] Gets a number from 0 to 1.
 * @property {(warning: string) => void} [onWarning] Is told of music that was removed. The default is the console.
 * @property {AbortSignal} [signal]
 */

/** @typedef {import("./whole.js").MusicOption} MusicOption */
/** @typedef {string | URL | BufferSource | WebAssembly.Module} WasmSource */

/** For all channels together. */
const CHUNK_SAMPLES = 8192;
/** How long a clip may hold up the thread at a time. */
const SLICE_MS = 12;

export class Library {
  #wasm;

  /** @param {WebAssembly.Module} module */
  constructor(module) {
    this.#wasm = new Wasm(module);
    const json = this.#wasm.readText(this.#wasm.functions.fustft_catalog());
    const camelCase = (/** @type {string} */ key) => key.replace(/_./g, (pair) => pair[1].toUpperCase());
    const catalog = JSON.parse(json.replace(/"\w+":/g, camelCase));
    /** @readonly */
    this.module = module;
    /** @type {readonly Preset[]} */
    this.presets = catalog.presets;
    /** @type {readonly Control[]} */
    this.controls = catalog.controls;
  }

  /**
   * An engine for a stream of your own, as in a worker or in Node.
   * @param {number} sampleRate
   * @param {import("./engine.js").EngineOptions} [options]
   */
  createEngine(sampleRate, options) {
    return new Engine(this.module, sampleRate, options);
  }

  /**
   * For a recording that is too long to hold, and comes in blocks.
   * @param {number} sampleRate
   * @param {import("./engine.js").EngineOptions & MusicOption} [options]
   */
  createRecording(sampleRate, options) {
    return new Recording(this.module, sampleRate, options);
  }

  /**
   * @param {number} sampleRate
   * @param {number} channels
   */
  createCheck(sampleRate, channels) {
    return new Check(this.module, sampleRate, channels);
  }

  /**
   * Processes a whole clip, and gives a result that is in time with it. The page stays responsive meanwhile.
   * @param {Float32Array[]} input One array for each channel.
   * @param {number} sampleRate
   * @param {Omit<import("./engine.js").EngineOptions, "channels"> & MusicOption & ClipOptions} [options]
   * @returns {Promise<Float32Array[]>}
   */
  async process(input, sampleRate, { output, onProgress, onWarning = console.warn, signal, ...options } = {}) {
    checkShape(input, input?.length);
    const recording = this.createRecording(sampleRate, { ...options, channels: input.length });
    const frames = input[0].length;
    const result = output ?? input.map(() => new Float32Array(frames));
    checkShape(result, input.length, frames);
    let filled = 0;
    const keep = (/** @type {Float32Array[]} */ block) => {
      block.forEach((samples, channel) => result[channel].set(samples, filled));
      filled += block[0].length;
    };
    for await (const block of paced(input, signal)) if (recording.preview(block)) break;
    for await (const block of paced(input, signal, onProgress)) keep(recording.push(block));
    signal?.throwIfAborted();
    keep(recording.finish());
    recording.warnings.forEach((warning) => onWarning(warning));
    onProgress?.(1);
    return result;
  }

  /**
   * The spectrum of each excerpt under a Hann window, in dBFS from 0 Hz to half the sample rate.
   * @param {Float32Array} excerpts One after another.
   * @param {number} length The samples in each.
   * @returns {Float32Array[]}
   */
  spectra(excerpts, length) {
    const { functions, memory } = this.#wasm;
    const count = excerpts.length / length;
    const isWhole = length === length >>> 0 && Number.isInteger(count);
    return this.#wasm.withWords(excerpts, (address) => {
      if (!isWhole || !functions.fustft_spectra(address, length, count)) {
        throw new RangeError(`${excerpts.length} samples cannot be analysed in excerpts of ${length}`);
      }
      const levels = new Float32Array(memory.buffer, address, excerpts.length);
      return Array.from({ length: count }, (_, index) => levels.slice(index * length, (index + 0.5) * length + 1));
    });
  }
}

/** @type {Promise<Library> | undefined} */
let usual;

/**
 * Fetches and compiles the module. Without an argument that happens once, from beside this file.
 * @param {WasmSource} [source]
 * @returns {Promise<Library>}
 */
export async function load(source) {
  if (source instanceof WebAssembly.Module) return new Library(source);
  if (typeof source === "string" || source instanceof URL) return load(await read(source));
  if (source) return new Library(await WebAssembly.compile(/** @type {BufferSource} */ (source)));
  usual ??= load(new URL("./fustft.wasm", import.meta.url));
  try {
    return await usual;
  } catch (error) {
    usual = undefined;
    throw error;
  }
}

/**
 * @param {string | URL} url
 * @returns {Promise<BufferSource>}
 */
async function read(url) {
  // Not an import, which bundlers would follow.
  const files = Reflect.get(globalThis, "process")?.getBuiltinModule?.("node:fs/promises");
  if (files && String(url).startsWith("file:")) return files.readFile(new URL(url));
  const response = await fetch(url);
  if (!response.ok || response.headers.get("content-type")?.startsWith("text/html")) {
    const answer = response.ok ? "a web page" : `status ${response.status}`;
    throw new Error(
      `cannot fetch ${url}: the server answers with ${answer}. Serve fustft.wasm there, or say where it is`,
    );
  }
  return response.arrayBuffer();
}

/**
 * A clip in blocks, with pauses for the thread's other work.
 * @param {Float32Array[]} clip
 * @param {ClipOptions["signal"]} signal
 * @param {ClipOptions["onProgress"]} [onProgress]
 */
async function* paced(clip, signal, onProgress) {
  const [frames, step] = [clip[0].length, Math.ceil(CHUNK_SAMPLES / clip.length)];
  let sliceStartMs = performance.now();
  for (let start = 0; start < frames; start += step) {
    signal?.throwIfAborted();
    yield clip.map((samples) => samples.subarray(start, start + step));
    if (performance.now() - sliceStartMs > SLICE_MS) {
      onProgress?.(start / frames);
      await nextTask();
      sliceStartMs = performance.now();
    }
  }
}

/** Unlike a timer, a message is not held back in a hidden tab. */
function nextTask() {
  const { port1, port2 } = new MessageChannel();
  return new Promise((resolve) => {
    port1.onmessage = () => resolve(port1.close());
    port2.postMessage(null);
  });
}
