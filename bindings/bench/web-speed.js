// Times the `voice` preset in Chromium's AudioWorklet, and weighs the module.

import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { SITE, launch, serve } from "../web/tests/browser.js";

const [SECONDS, ROUNDS] = [30, 5];

/** Runs in the page. An offline context calls the worklet as a live one does, but without waiting. */
async function prepare(seconds) {
  const { createNode } = await import("./package/index.js");
  const shape = { numberOfChannels: 1, length: seconds * 48_000, sampleRate: 48_000 };
  const [context, buffer] = [new OfflineAudioContext(shape), new AudioBuffer(shape)];
  buffer.getChannelData(0).forEach((_, index, samples) => (samples[index] = 0.2 * (Math.random() - 0.5)));
  const source = new AudioBufferSourceNode(context, { buffer });
  source.connect(await createNode(context, { channels: 1 })).connect(context.destination);
  source.start();
  return context;
}

const [browser, url] = await Promise.all([launch(), serve(SITE)]);
const [page, session] = await Promise.all([browser.newPage(), browser.target().createCDPSession()]);
await page.goto(url);

/** Of all threads that serve the page. */
async function cpuSeconds() {
  const { processInfo } = await session.send("SystemInfo.getProcessInfo");
  return processInfo.filter(({ type }) => type === "renderer").reduce((sum, { cpuTime }) => sum + cpuTime, 0);
}

const speeds = [];
while (speeds.length < ROUNDS) {
  const context = await page.evaluateHandle(prepare, SECONDS);
  const startSeconds = await cpuSeconds();
  await context.evaluate(async (context) => void (await context.startRendering()));
  speeds.push(SECONDS / ((await cpuSeconds()) - startSeconds));
}
const median = speeds.sort((a, b) => a - b)[Math.floor(ROUNDS / 2)];
console.log(`${await browser.version()}, voice preset, mono: ${median.toFixed(0)} times real time, by CPU time`);
await browser.close();

const bytes = gzipSync(readFileSync(new URL("package/fustft.wasm", SITE))).length;
console.log(`WebAssembly module: ${(bytes / 1e6).toFixed(2)} MB gzipped`);
