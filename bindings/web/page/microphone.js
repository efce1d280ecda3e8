// Cleans the microphone as it comes, and keeps a recording of it.

import { createNode } from "../package/index.js";
import { EXCERPT_SAMPLES } from "./spectrogram.js";
import { toIntegers, wavHeader } from "./wav.js";

/** The recording is held in memory. */
export const LONGEST_SECONDS = 3600;

export class Microphone {
  /** @type {(excerpts: Float32Array[]) => void} Before and after. */
  onExcerpts = () => {};
  /** The device is gone, or the recording is full. */
  onEnd = () => {};
  #inputs;
  #stream;
  #source;
  #tap;
  /** Keeps the untouched sound in time with the cleaned one. */
  #delay;
  /** @type {import("../package/index.js").FustftNode | undefined} */
  #node;
  /** Counts the presets asked for, so that one which arrives late is dropped. */
  #turn = 0;
  /** @type {Int16Array<ArrayBuffer>[]} */
  #recorded = [];

  /**
   * @param {MediaStream} stream Is stopped if this fails.
   * @param {import("./speakers.js").Inputs} inputs
   * @param {AbortSignal} signal
   */
  static async open(stream, inputs, signal) {
    try {
      await inputs.context.audioWorklet.addModule(new URL("./tap.js", import.meta.url));
      signal.throwIfAborted();
      return new Microphone(stream, inputs);
    } catch (error) {
      release(stream);
      throw error;
    }
  }

  /**
   * @param {MediaStream} mediaStream
   * @param {import("./speakers.js").Inputs} inputs
   */
  constructor(mediaStream, inputs) {
    const { context } = inputs;
    const mono = /** @type {const} */ ({ channelCount: 1, channelCountMode: "explicit" });
    const processorOptions = { excerptSamples: EXCERPT_SAMPLES };
    this.sampleRate = context.sampleRate;
    this.#inputs = inputs;
    this.#stream = mediaStream;
    this.#source = new MediaStreamAudioSourceNode(context, { mediaStream });
    this.#delay = new DelayNode(context, mono);
    this.#tap = new AudioWorkletNode(context, "tap", { ...mono, numberOfInputs: 2, processorOptions });
    this.#source.connect(this.#delay).connect(inputs.before);
    // Its output is silent, but some browsers run only the nodes that lead somewhere.
    this.#source.connect(this.#tap, 0, 0).connect(context.destination);
    this.#tap.port.onmessage = ({ data: excerpts }) => {
      this.#recorded.push(toIntegers(excerpts[0]));
      this.onExcerpts(excerpts);
      if (this.seconds >= LONGEST_SECONDS) this.onEnd();
    };
    mediaStream.getAudioTracks()[0].onended = () => this.onEnd();
  }

  get seconds() {
    return (this.#recorded.length * EXCERPT_SAMPLES) / this.sampleRate;
  }

  /** @param {import("./choices.js").EngineChoice} choice */
  async use(choice) {
    const turn = ++this.#turn;
    const node = await createNode(this.#inputs.context, { ...choice, channels: 1 });
    if (turn !== this.#turn) return node.destroy();
    if (this.#node) this.#source.disconnect(this.#node);
    this.#node?.destroy();
    this.#node = node;
    this.#delay.delayTime.value = node.latency;
    this.#source.connect(node).connect(this.#inputs.after);
    node.connect(this.#tap, 0, 1);
  }

  /** Releases the device, and gives the untouched recording as WAV, if there is any. */
  close() {
    this.#turn++;
    release(this.#stream);
    this.#tap.port.onmessage = null;
    this.#tap.port.postMessage("end");
    [this.#source, this.#delay, this.#tap].forEach((node) => node.disconnect());
    this.#node?.destroy();
    const shape = { sampleRate: this.sampleRate, channels: 1, frames: this.#recorded.length * EXCERPT_SAMPLES };
    return shape.frames > 0 ? new Blob([wavHeader(shape, "s16"), ...this.#recorded]) : undefined;
  }
}

/**
 * An error's message tells the user what to do.
 * @param {AbortSignal} signal The permission may come when the user has turned to something else.
 */
export async function askForMicrophone(signal) {
  if (!isSecureContext) throw new Error("The browser allows it only on a page that comes from https or localhost.");
  // The browser's own cleaning would hide what ours does.
  const audio = { noiseSuppression: false, echoCancellation: false, autoGainControl: false };
  const stream = await navigator.mediaDevices.getUserMedia({ audio }).catch(({ name }) => {
    if (name === "NotAllowedError") throw new Error("It was refused. Allow it in this site's settings, and try again.");
    if (name === "NotFoundError") throw new Error("None was found. Plug one in, and try again.");
    throw new Error("Another program may be using it.");
  });
  if (signal.aborted) release(stream);
  signal.throwIfAborted();
  return stream;
}

/** @param {MediaStream} stream */
function release(stream) {
  stream.getTracks().forEach((track) => track.stop());
}
