// Times the `voice` preset in Chromium's AudioWorklet, and weighs the module.

import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { SITE, launch } from "../web/tests/browser.js";

const [SECONDS, ROUNDS] = [30, 5];

/** Runs in the page. An offline context calls the worklet as a live one does, but without waiting. */
async function timesRealTime(seconds) {
  const { createNode } = await import("./package/index.js");
  const shape = { numberOfChannels: 1, length: seconds * 48_000, sampleRate: 48_000 };
  const [context, buffer] = [new OfflineAudioContext(shape), new AudioBuffer(shape)];
  buffer.getChannelData(0).forEach((_, index, samples) => (samples[index] = 0.2 * (Math.random() - 0.5)));
  const source = new AudioBufferSourceNode(context, { buffer });
  source.connect(await createNode(context, { channels: 1 })).connect(context.destination);
  source.start();
  const startMs = performance.now();
  await context.startRendering();
  return (1000 * seconds) / (performance.now() - startMs);
}

const { browser, url } = await launch();
const page = await browser.newPage();
await page.goto(url);
const speeds = [];
while (speeds.length < ROUNDS) speeds.push(await page.evaluate(timesRealTime, SECONDS));
const median = speeds.sort((a, b) => a - b)[Math.floor(ROUNDS / 2)];
console.log(`Chromium ${browser.version()}, voice preset, mono: ${median.toFixed(0)} times real time`);
await browser.close();

const bytes = gzipSync(readFileSync(new URL("package/fustft.wasm", SITE))).length;
console.log(`WebAssembly module: ${(bytes / 1e6).toFixed(2)} MB gzipped`);
