// A worklet that sends its two inputs to the page, in excerpts.

class Tap extends AudioWorkletProcessor {
  #excerpts;
  #filled = 0;
  #isAlive = true;

  /** @param {AudioWorkletNodeOptions} options */
  constructor({ processorOptions: { excerptSamples } }) {
    super();
    this.#excerpts = [new Float32Array(excerptSamples), new Float32Array(excerptSamples)];
    this.port.onmessage = () => (this.#isAlive = false);
  }

  /** @param {Float32Array[][]} inputs */
  process(inputs) {
    const frames = inputs[0][0]?.length ?? 0;
    this.#excerpts.forEach((excerpt, side) => excerpt.set(inputs[side][0] ?? [], this.#filled));
    this.#filled = (this.#filled + frames) % this.#excerpts[0].length;
    if (frames > 0 && this.#filled === 0) this.port.postMessage(this.#excerpts);
    return this.#isAlive;
  }
}

registerProcessor("tap", Tap);
