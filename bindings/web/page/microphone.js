// Cleans the microphone as it comes, and keeps a recording of it.

import { createNode } from "../package/index.js";
import { EXCERPT_SAMPLES } from "./spectrogram.js";

/** The recording is held in memory. */
const LONGEST_SECONDS = 3600;

/**
 * @typedef {object} Listener
 * @property {(before: Float32Array, after: Float32Array) => void} onExcerpts
 * @property {() => void} onEnd The device is gone, or the recording is full.
 */

export class Microphone {
  #player;
  #stream;
  #source;
  #tap;
  /** Keeps the untouched sound in time with the cleaned one. */
  #delay;
  /** @type {import("../package/index.js").FustftNode | undefined} */
  #node;
  /** Counts the presets asked for, so that one which arrives late is dropped. */
  #turn = 0;
  /** @type {Float32Array<ArrayBuffer>[]} */
  #recorded = [];

  /**
   * @param {import("./player.js").Player} player
   * @param {Listener} listener
   */
  static async open(player, listener) {
    player.context.resume();
    await player.context.audioWorklet.addModule(new URL("./tap.js", import.meta.url));
    // The browser's own cleaning would hide what ours does.
    const audio = { noiseSuppression: false, echoCancellation: false, autoGainControl: false };
    return new Microphone(player, await navigator.mediaDevices.getUserMedia({ audio }), listener);
  }

  /**
   * @param {import("./player.js").Player} player
   * @param {MediaStream} mediaStream
   * @param {Listener} listener
   */
  constructor(player, mediaStream, { onExcerpts, onEnd }) {
    const { context } = player;
    const mono = /** @type {const} */ ({ channelCount: 1, channelCountMode: "explicit" });
    const processorOptions = { excerptSamples: EXCERPT_SAMPLES };
    this.#player = player;
    this.#stream = mediaStream;
    this.#source = new MediaStreamAudioSourceNode(context, { mediaStream });
    this.#delay = new DelayNode(context, mono);
    this.#tap = new AudioWorkletNode(context, "tap", { ...mono, numberOfInputs: 2, processorOptions });
    this.#source.connect(this.#delay).connect(player.inputs.before);
    // Its output is silent, but some browsers run only the nodes that lead somewhere.
    this.#source.connect(this.#tap, 0, 0).connect(context.destination);
    this.#tap.port.onmessage = ({ data: [before, after] }) => {
      this.#recorded.push(before);
      onExcerpts(before, after);
      if (this.#recorded.length * EXCERPT_SAMPLES > LONGEST_SECONDS * context.sampleRate) onEnd();
    };
    mediaStream.getAudioTracks()[0].onended = onEnd;
  }

  /** @param {string} preset */
  async use(preset) {
    const turn = ++this.#turn;
    const node = await createNode(this.#player.context, { preset, channels: 1 });
    if (turn !== this.#turn) return node.destroy();
    if (this.#node) this.#source.disconnect(this.#node);
    this.#node?.destroy();
    this.#node = node;
    this.#delay.delayTime.value = node.latency;
    this.#source.connect(node).connect(this.#player.inputs.after);
    node.connect(this.#tap, 0, 1);
  }

  /** Releases the device, and gives the untouched recording, if there is any. */
  close() {
    this.#turn++;
    this.#stream.getTracks().forEach((track) => track.stop());
    this.#tap.port.onmessage = null;
    this.#tap.port.postMessage("end");
    [this.#source, this.#delay, this.#tap].forEach((node) => node.disconnect());
    this.#node?.destroy();
    const length = this.#recorded.length * EXCERPT_SAMPLES;
    if (length === 0) return undefined;
    const sound = new AudioBuffer({ length, sampleRate: this.#player.context.sampleRate });
    this.#recorded.forEach((excerpt, index) => sound.copyToChannel(excerpt, 0, index * EXCERPT_SAMPLES));
    return sound;
  }
}

/** @param {unknown} error From `Microphone.open`. */
export function explainRefusal(error) {
  if (!isSecureContext) return "The browser allows the microphone only on a page that comes from https or localhost.";
  const name = error instanceof Error ? error.name : "";
  if (name === "NotAllowedError") return "The microphone was refused. Allow it in this site's settings, and try again.";
  if (name === "NotFoundError") return "No microphone was found. Plug one in, and try again.";
  return "The microphone could not be opened. Another program may be using it.";
}
