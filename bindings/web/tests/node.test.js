// The package's AudioWorkletNode, in a browser.

import assert from "node:assert/strict";
import { MONO, assertSame, read, rendered } from "./support.js";
import { onPage } from "./visitor.js";

onPage("the node has the samples of render --real-time after its latency, and takes controls", async (page) => {
  const result = await page.evaluate(async (text) => {
    const { createNode } = await import("./package/index.js");
    const samples = text.split(",").map(Number);
    const context = new OfflineAudioContext(1, samples.length + 10_000, 48_000);
    const buffer = new AudioBuffer({ length: samples.length, sampleRate: 48_000 });
    buffer.getChannelData(0).set(samples);
    const node = await createNode(context, { channels: 1 });
    const source = new AudioBufferSourceNode(context, { buffer });
    source.connect(node).connect(context.destination);
    source.start();
    node.set("denoise.reduction_db", 12);
    const output = (await context.startRendering()).getChannelData(0).subarray(node.latencySamples);
    const refusal = await createNode(context, { preset: "vioce" }).catch(String);
    return { output: output.subarray(0, samples.length).join(), refusal };
  }, read(MONO).channels[0].join());
  assertSame([result.output.split(",").map(Number)], rendered(MONO, "--real-time", "--preset=voice", "--denoise=12"));
  assert.match(result.refusal, /no preset "vioce"/);
});
