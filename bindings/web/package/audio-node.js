// The engine as a node of Web Audio.

import { QUANTUM_FRAMES } from "./engine.js";
import { load } from "./library.js";

/**
 * @typedef {object} Locations For a site that serves the two files from somewhere else.
 * @property {import("./library.js").WasmSource} [wasm]
 * @property {string | URL} [worklet]
 */

/**
 * @typedef {object} NodeControls
 * @property {number} latencySamples The exact delay from input to output, which never changes.
 * @property {number} latency The same in seconds.
 * @property {(id: string, value: import("./engine.js").Value) => void} set Changes one control without a click, or
 *   throws. An effect that adds latency can be switched only if it was on when the node was made.
 * @property {(id: string) => number} get A quantity, 0 or 1 for a switch, or the index of a choice.
 * @property {() => Promise<number | null>} voiceActivity The probability that someone is speaking or singing now.
 *   Null at the start, and without the neural network.
 * @property {() => void} reset Forgets all audio.
 * @property {() => void} destroy Disconnects the node and ends its work.
 */

/** @typedef {AudioWorkletNode & NodeControls} FustftNode */

const WARM_UP_SECONDS = 0.5;

/**
 * Makes a node with one input and one output. Its input is mixed up or down to the engine's channels.
 * @param {BaseAudioContext} context
 * @param {import("./engine.js").EngineOptions & Locations} [options]
 * @returns {Promise<FustftNode>}
 */
export async function createNode(context, { wasm, worklet, preset, settings, channels } = {}) {
  if (!context.audioWorklet) throw new Error("there is no AudioWorklet: the page must come from https or localhost");
  const [library] = await Promise.all([
    load(wasm),
    context.audioWorklet.addModule(worklet ?? new URL("./worklet.js", import.meta.url)),
  ]);
  // A plain copy, since a framework's reactive object cannot be sent to a worklet.
  const engineOptions = { preset, settings: { ...settings }, channels };
  // A twin on this thread finds every mistake at once, so that the audio thread never meets one.
  const twin = library.createEngine(context.sampleRate, engineOptions);
  warmUp(twin, context.sampleRate);

  const node = new AudioWorkletNode(context, "fustft", {
    channelCount: twin.channels,
    channelCountMode: "explicit",
    outputChannelCount: [twin.channels],
    processorOptions: { module: library.module, engineOptions },
  });
  const send = (/** @type {import("./worklet.js").Message} */ message) => node.port.postMessage(message);
  /** @type {((probability: number | null) => void)[]} */
  const readers = [];
  let isAlive = true;
  node.port.onmessage = ({ data }) => readers.shift()?.(data);

  /** @type {NodeControls} */
  const controls = {
    latencySamples: twin.latencySamples,
    latency: twin.latencySamples / context.sampleRate,
    set(id, value) {
      twin.set(id, value);
      send({ kind: "set", id, value: String(value) });
    },
    get: (id) => twin.get(id),
    async voiceActivity() {
      if (!isAlive || context.state === "closed") return null;
      send({ kind: "read" });
      return new Promise((resolve) => readers.push(resolve));
    },
    reset: () => send({ kind: "reset" }),
    destroy() {
      isAlive = false;
      node.disconnect();
      send({ kind: "destroy" });
      node.port.close();
      readers.splice(0).forEach((resolve) => resolve(null));
    },
  };
  // A reading comes back only after all that was sent before it.
  if (context instanceof OfflineAudioContext) holdRendering(context, controls.voiceActivity);
  return Object.assign(node, controls);
}

/**
 * An offline context may render to its end before a worklet gets its messages.
 * @param {OfflineAudioContext} context
 * @param {() => Promise<unknown>} waitForMessages
 */
function holdRendering(context, waitForMessages) {
  const { startRendering, resume } = context;
  context.startRendering = () => waitForMessages().then(() => startRendering.call(context));
  context.resume = () => waitForMessages().then(() => resume.call(context));
}

/**
 * Browsers compile a function when it first runs and optimise it once it has run often, for all threads.
 * @param {import("./engine.js").Engine} engine
 * @param {number} sampleRate
 */
function warmUp(engine, sampleRate) {
  const block = Array.from({ length: engine.channels }, () => new Float32Array(QUANTUM_FRAMES));
  for (let frame = 0; frame < WARM_UP_SECONDS * sampleRate; frame += QUANTUM_FRAMES) {
    block.forEach((samples) => samples.forEach((_, index) => (samples[index] = 0.1 * (Math.random() - 0.5))));
    engine.process(block);
  }
}
