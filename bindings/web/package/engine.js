// The WebAssembly module's C interface as a class. The worklet runs this too, and has no TextEncoder.

/** @typedef {number | boolean | string} Value A quantity, a switch, a choice's name, or text such as "3 kHz". */

/**
 * @typedef {object} EngineOptions
 * @property {string} [preset] A built-in preset's name, or the text of a preset file. The default is "voice".
 * @property {Record<string, Value>} [settings] Values by control id, which override the preset's. An effect that
 *   they name comes on.
 * @property {number} [channels] From 1 to 64. The default is 2.
 */

/** The length of a block in Web Audio. */
export const QUANTUM_FRAMES = 128;
const WORD_BYTES = 4;

/** One instance of the module. Its memory goes when it is no longer referred to. */
export class Wasm {
  /** @param {WebAssembly.Module} module */
  constructor(module) {
    const { exports } = new WebAssembly.Instance(module);
    this.memory = /** @type {WebAssembly.Memory} */ (exports.memory);
    this.functions = /** @type {Record<string, (...numbers: number[]) => number>} */ (exports);
  }

  /**
   * Calls `use` with the address of a copy of the words.
   * @template Result
   * @param {Uint32Array | Float32Array} words
   * @param {(address: number) => Result} use
   */
  withWords(words, use) {
    const address = this.functions.fustft_allocate(words.length) >>> 0;
    new Uint8Array(this.memory.buffer).set(new Uint8Array(words.buffer, words.byteOffset, words.byteLength), address);
    try {
      return use(address);
    } finally {
      this.functions.fustft_free(address, words.length);
    }
  }

  /**
   * Calls `use` with the addresses of the texts as C strings.
   * @template Result
   * @param {string[]} texts
   * @param {(addresses: number[]) => Result} use
   */
  withTexts(texts, use) {
    const toByte = (/** @type {string} */ code) => String.fromCharCode(parseInt(code.slice(1), 16));
    const encoded = texts.map((text) => `${encodeURIComponent(text).replace(/%../g, toByte)}\0`);
    const joined = encoded.join("");
    const words = new Uint32Array(Math.ceil(joined.length / WORD_BYTES));
    new Uint8Array(words.buffer).set(Uint8Array.from(joined, (letter) => letter.charCodeAt(0)));
    return this.withWords(words, (next) => use(encoded.map((text) => (next += text.length) - text.length)));
  }

  /** @param {number} address */
  readText(address) {
    const bytes = new Uint8Array(this.memory.buffer, address >>> 0);
    return new TextDecoder().decode(bytes.subarray(0, bytes.indexOf(0)));
  }

  /** @param {boolean} hasSucceeded */
  check(hasSucceeded) {
    if (!hasSucceeded) throw new Error(this.readText(this.functions.fustft_last_error()));
  }
}

/** Processes a stream, block by block. The output does not depend on the blocks' lengths. */
export class Engine {
  #wasm;
  #handle;
  /** The addresses of the channels, and then their samples. */
  #block = { address: 0, words: 0 };
  /** @type {Float32Array[]} */
  #planes = [];

  /**
   * @param {WebAssembly.Module} module
   * @param {number} sampleRate From 8,000 to 384,000 Hz.
   * @param {EngineOptions} [options]
   */
  constructor(module, sampleRate, { preset = "voice", settings = {}, channels = 2 } = {}) {
    if (channels !== channels >>> 0) throw new RangeError(`channels must be a whole number, not ${channels}`);
    const wasm = new Wasm(module);
    const assignments = Object.entries(settings).map(([id, value]) => `${id}=${value}`);
    this.#wasm = wasm;
    this.#handle = wasm.withTexts([preset, ...assignments], ([name, ...others]) =>
      wasm.withWords(Uint32Array.of(...others, 0), (list) =>
        wasm.functions.fustft_create(name, list, sampleRate, channels),
      ),
    );
    wasm.check(this.#handle !== 0);
    /** @readonly */
    this.channels = channels;
    /**
     * The exact delay from input to output, which never changes.
     * @readonly
     */
    this.latencySamples = wasm.functions.fustft_latency_samples(this.#handle);
  }

  /**
   * Writes the output for one block, which lags by the latency. Input that is missing counts as silence.
   * @param {Float32Array[]} input One array for each channel.
   * @param {Float32Array[]} [output] Its length is the block's. The default is to overwrite the input.
   */
  process(input, output = input) {
    if (output.length !== this.channels || !(output[0] instanceof Float32Array)) {
      throw new TypeError(`a block must be an array with a Float32Array for each of the ${this.channels} channels`);
    }
    // Plain loops and views that are kept: the audio thread should make no garbage.
    const frames = output[0].length;
    if (frames === 0) return;
    // A view is also emptied when the memory grows.
    if (this.#planes[0]?.length !== frames) this.#layOut(frames);
    for (let channel = 0; channel < this.channels; channel++) {
      const plane = this.#planes[channel].fill(0);
      if (channel < input.length) plane.set(input[channel]);
    }
    this.#wasm.check(this.#wasm.functions.fustft_process(this.#handle, this.#block.address, frames) === 0);
    for (let channel = 0; channel < this.channels; channel++) output[channel].set(this.#planes[channel]);
  }

  /**
   * Changes one control without a click. The latency is fixed, so an effect that adds to it can be switched only if
   * it was on when the engine was made.
   * @param {string} id
   * @param {Value} value
   */
  set(id, value) {
    const wasm = this.#wasm;
    const set = (/** @type {number[]} */ texts) => wasm.functions.fustft_set_text(this.#handle, ...texts);
    wasm.check(wasm.withTexts([id, String(value)], set) === 0);
  }

  /**
   * A control's value: a quantity, 0 or 1 for a switch, or the index of a choice.
   * @param {string} id
   */
  get(id) {
    const value = this.#wasm.withTexts([id], ([text]) => this.#wasm.functions.fustft_get(this.#handle, text));
    this.#wasm.check(!Number.isNaN(value));
    return value;
  }

  /** The probability that someone is speaking or singing. Null at the start, and without the neural network. */
  get voiceActivity() {
    const probability = this.#wasm.functions.fustft_voice_activity(this.#handle);
    return probability < 0 ? null : probability;
  }

  /** Forgets all audio. The controls keep their values. */
  reset() {
    this.#wasm.functions.fustft_reset(this.#handle);
  }

  /** @param {number} frames */
  #layOut(frames) {
    const { functions, memory } = this.#wasm;
    if (this.#block.words) functions.fustft_free(this.#block.address, this.#block.words);
    const words = this.channels * (1 + frames);
    const address = functions.fustft_allocate(words) >>> 0;
    const start = (/** @type {number} */ channel) => address + WORD_BYTES * (this.channels + channel * frames);
    const starts = Array.from({ length: this.channels }, (_, channel) => start(channel));
    new Uint32Array(memory.buffer, address).set(starts);
    this.#block = { address, words };
    this.#planes = starts.map((first) => new Float32Array(memory.buffer, first, frames));
  }
}
