// A worker that does one long job, so that the page never stalls and can end it at any moment.

import { load } from "../package/index.js";
import { blocks, interleave, split, store } from "./sound.js";
import { drawSound } from "./spectrogram.js";
import { encodeWav } from "./wav.js";

/** @typedef {import("./sound.js").Sound} Sound */
/** @typedef {typeof jobs} Jobs */

/** @type {import("../package/index.js").Library} */
let library;
let lastPercent = -1;

/** @param {number} share */
function onProgress(share) {
  const percent = Math.max(0, Math.min(Math.floor(100 * share), 100));
  if (percent > lastPercent) postMessage({ percent: (lastPercent = percent) });
}

const jobs = {
  /** @param {Blob} file */
  async decode(file) {
    // The largest module by far, which no other job needs.
    const { decode } = await import("./decode.js");
    const sound = await decode(file, onProgress);
    return { sound, picture: await drawSound(sound, library) };
  },

  /** @param {{ sound: Sound } & import("./choices.js").EngineChoice} order */
  async clean({ sound: before, preset, settings }) {
    const { sampleRate, channels } = before;
    const recording = library.createRecording(sampleRate, { preset, settings, channels, keepMusic: true });
    for await (const block of blocks(before, () => {})) if (recording.preview(split(block, channels))) break;
    async function* parts() {
      for await (const block of blocks(before, onProgress)) yield interleave(recording.push(split(block, channels)));
      yield interleave(recording.finish());
    }
    const sound = await store(parts(), before);
    return { sound, picture: await drawSound(sound, library), warnings: recording.warnings };
  },

  /** @param {Sound} sound */
  async check(sound) {
    const check = library.createCheck(sound.sampleRate, sound.channels);
    for await (const block of blocks(sound, onProgress)) check.push(split(block, sound.channels));
    const lines = check.finish().text.trim().split(/\n\s*/);
    return lines.map((line) => line.replace(/ {2,}/, ": "));
  },

  /** @param {{ sound: Sound, format: import("./wav.js").Format }} order */
  encode: ({ sound, format }) => encodeWav(sound, format, onProgress),
};

onmessage = async ({ data: { module, name, input } }) => {
  try {
    library = await load(module);
    postMessage({ output: await jobs[/** @type {keyof Jobs} */ (name)](input) });
  } catch (error) {
    postMessage({ failure: error instanceof Error ? error.message : String(error) });
  }
};
