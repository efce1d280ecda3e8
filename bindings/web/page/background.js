// Runs a job of jobs.js in a worker of its own.

import { load } from "../package/index.js";

/** @typedef {import("./jobs.js").Jobs} Jobs */
/** @typedef {{ signal: AbortSignal, onPercent: (percent: number) => void }} Watcher */

/**
 * @template {keyof Jobs} Name
 * @param {Name} name
 * @param {Parameters<Jobs[Name]>[0]} input
 * @param {Watcher} watcher
 * @returns {Promise<Awaited<ReturnType<Jobs[Name]>>>}
 */
export async function inBackground(name, input, { signal, onPercent }) {
  const { module } = await load();
  signal.throwIfAborted();
  const worker = new Worker(new URL("./jobs.js", import.meta.url), { type: "module" });
  return new Promise((resolve, reject) => {
    signal.addEventListener("abort", () => reject(signal.reason));
    worker.onerror = () => reject(new Error("A part of this page could not be loaded. Check the connection."));
    worker.onmessage = ({ data }) => {
      if ("percent" in data) onPercent(data.percent);
      else if ("output" in data) resolve(data.output);
      else reject(new Error(data.failure));
    };
    worker.postMessage({ module, name, input });
  }).finally(() => worker.terminate());
}
