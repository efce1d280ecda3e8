// Runs on the audio thread. `scripts/web build` puts engine.js in place of the import, since bundlers copy a
// worklet without what it imports.
import { Engine, QUANTUM_FRAMES } from "./engine.js";

/** @typedef {{ kind: "set", id: string, value: string } | { kind: "reset" | "read" | "destroy" }} Message */

class FustftProcessor extends AudioWorkletProcessor {
  #engine;
  #isAlive = true;

  /** @param {AudioWorkletNodeOptions} options */
  constructor({ processorOptions: { module, engineOptions } }) {
    super();
    this.#engine = new Engine(module, sampleRate, engineOptions);
    // The first block makes room for those of its length.
    this.#engine.process(
      [],
      Array.from({ length: this.#engine.channels }, () => new Float32Array(QUANTUM_FRAMES)),
    );
    this.#engine.reset();
    this.port.onmessage = (/** @type {MessageEvent<Message>} */ { data }) => {
      if (data.kind === "set") this.#engine.set(data.id, data.value);
      else if (data.kind === "reset") this.#engine.reset();
      else if (data.kind === "read") this.port.postMessage(this.#engine.voiceActivity);
      else this.#isAlive = false;
    };
  }

  /**
   * @param {Float32Array[][]} inputs
   * @param {Float32Array[][]} outputs
   */
  process(inputs, outputs) {
    if (this.#isAlive && outputs[0].length > 0) this.#engine.process(inputs[0], outputs[0]);
    return this.#isAlive;
  }
}

registerProcessor("fustft", FustftProcessor);
