// The page and the worklet, in Chromium.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import { launch } from "./browser.js";
import { MONO, NOISY, STEREO, assertSame, read, renamed, rendered, repeated } from "./support.js";

const { browser, url } = await launch(
  "--use-fake-device-for-media-stream",
  `--use-file-for-fake-audio-capture=${NOISY}`,
);
after(() => browser.close());

/** Runs in the page before its own code, and keeps whatever goes to the loudspeakers. */
function listenIn() {
  const { connect } = AudioNode.prototype;
  let ear;
  window.heard = [];
  AudioNode.prototype.connect = function (target, ...rest) {
    if (target instanceof AudioDestinationNode && this.context instanceof AudioContext) {
      ear ??= this.context.createScriptProcessor(2048, 1, 1);
      ear.onaudioprocess = ({ inputBuffer }) => window.heard.push(inputBuffer.getChannelData(0).slice());
      connect.call(this, ear);
      connect.call(ear, target);
    }
    return connect.call(this, target, ...rest);
  };
}

/** A test on a fresh page, which may raise no error and ask no other server. */
function onPage(name, options, body) {
  test(name, async () => {
    const page = await browser.newPage(options);
    const faults = [];
    page.setDefaultTimeout(120_000);
    page.on("pageerror", (error) => faults.push(error));
    page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
    page.on(
      "request",
      (request) =>
        request
          .url()
          .replace(/^blob:/, "")
          .startsWith(new URL(url).origin) || faults.push(request.url()),
    );
    await page.addInitScript(listenIn);
    await page.goto(url);
    await page.waitForSelector("#choose:enabled");
    await body(page).finally(() => page.close());
    assert.deepEqual(faults, []);
  });
}

async function drop(page, path, name) {
  const dataTransfer = await page.evaluateHandle(
    ([base64, name]) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0))], name));
      return transfer;
    },
    [readFileSync(path, "base64"), name],
  );
  await page.dispatchEvent("#source", "drop", { dataTransfer });
}

async function download(page) {
  const [file] = await Promise.all([page.waitForEvent("download"), page.click("#download")]);
  return { name: file.suggestedFilename(), ...read(renamed(await file.path(), "downloaded.wav")) };
}

/** The levels of the pauses and of the voice, in dB. Digital silence, which dropouts leave, does not count. */
function floorAndVoice(samples) {
  const powers = Array.from({ length: samples.length / 2048 }, (_, index) =>
    samples.slice(2048 * index, 2048 * (index + 1)).reduce((sum, sample) => sum + sample ** 2 / 2048, 0),
  );
  const sorted = powers.filter((power) => power > 1e-11).sort((a, b) => a - b);
  return [0.2, 0.9].map((share) => 10 * Math.log10(sorted[Math.floor(share * sorted.length)]));
}

function assertCleaned(samples) {
  const [[floor, voice], [noisyFloor, noisyVoice]] = [samples, read(NOISY).channels[0]].map(floorAndVoice);
  assert.ok(floor < noisyFloor - 15 && Math.abs(voice - noisyVoice) < 3, `${[floor, noisyFloor, voice, noisyVoice]}`);
}

/** The next blocks of 2048 samples that are not silent. */
async function listen(page, blocks) {
  await page.evaluate(() => (window.heard = []));
  const sounds = await page.waitForFunction(
    (blocks) => {
      const sounds = window.heard.filter((block) => block.some(Boolean));
      return sounds.length >= blocks && sounds.flatMap((block) => [...block]).join();
    },
    blocks,
    { polling: 200 },
  );
  return (await sounds.jsonValue()).split(",").map(Number);
}

function brightness(page, side) {
  return page.$eval(`#${side} canvas`, (canvas) => {
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    return data.reduce((sum, value, index) => sum + (index % 4 < 3 ? value : 0), 0) / data.length;
  });
}

onPage("a dropped file is cleaned, drawn and downloaded, and its name stays text", {}, async (page) => {
  await drop(page, STEREO, "<img src=x> take 1.wav");
  const file = await download(page);
  assert.match(file.name, /take 1-voice\.wav$/);
  assert.equal(file.rate, 44_100);
  assertSame(file.channels, rendered(STEREO));
  assert.equal(await page.textContent("#status"), "<img src=x> take 1.wav: 0:02, stereo, 44.1\u00a0kHz");
  const [before, cleaned] = [await brightness(page, "before"), await brightness(page, "after")];
  assert.ok(cleaned > 5 && cleaned < 0.8 * before, `${before} ${cleaned}`);

  await page.selectOption("#preset", "telephone");
  assertSame((await download(page)).channels, rendered(STEREO, "--preset=telephone"));
});

onPage(
  "by keyboard at a phone's width, before and after switch while it plays",
  { viewport: { width: 320, height: 640 } },
  async (page) => {
    const chooser = page.waitForEvent("filechooser");
    await page.keyboard.press("Tab");
    await page.waitForSelector("#choose:focus");
    await page.keyboard.press("Enter");
    await (await chooser).setFiles(repeated(MONO, 20));
    await page.waitForSelector("#play:enabled");
    for (const key of ["Tab", "Tab", "Tab", "Space", "Tab"]) await page.keyboard.press(key);
    const [cleanFloor] = floorAndVoice(await listen(page, 70));
    await page.keyboard.press("ArrowLeft");
    const [noisyFloor] = floorAndVoice(await listen(page, 70));
    assert.ok(cleanFloor < noisyFloor - 15, `${cleanFloor} ${noisyFloor}`);
    assert.equal(await page.textContent("#play"), "Pause");
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 320);
  },
);

onPage("a long file shows progress, and the page answers meanwhile", {}, async (page) => {
  await page.setInputFiles("#file", repeated(NOISY, 60));
  await page.waitForFunction(() => document.querySelector("progress").value % 1 > 0);
  await drop(page, MONO, "short.wav");
  assert.equal((await download(page)).channels[0].length, 3 * 48_000);
});

onPage("a file that is not audio gets a message, and the last result stays", {}, async (page) => {
  await drop(page, MONO, "good.wav");
  for (const length of [0, 30]) {
    await page.waitForSelector("#download:enabled");
    await drop(
      page,
      renamed(MONO, "cut.wav", (bytes) => bytes.subarray(0, length)),
      `<b>${length}.wav`,
    );
    await page.getByRole("alert").getByText(`<b>${length}.wav could not be read`).waitFor();
  }
  assert.equal((await download(page)).name, "good-voice.wav");
});

onPage("a refused microphone gets a message", { permissions: [] }, async (page) => {
  await page.click("#record");
  await page.getByRole("alert").getByText("The microphone was refused").waitFor();
});

onPage(
  "a noisy microphone comes out clean, live and in the download",
  { permissions: ["microphone"] },
  async (page) => {
    await page.click("#record");
    await page.check("#listen");
    assertCleaned(await listen(page, 250));
    assert.ok((await brightness(page, "after")) < 0.8 * (await brightness(page, "before")));
    await page.click("#record");
    assertCleaned((await download(page)).channels[0]);
  },
);

onPage("the node has the samples of render after its latency, and takes controls", {}, async (page) => {
  const result = await page.evaluate(
    async (samples) => {
      const { createNode } = await import("./package/index.js");
      const context = new OfflineAudioContext(1, samples.length + 10_000, 48_000);
      const buffer = new AudioBuffer({ length: samples.length, sampleRate: 48_000 });
      buffer.getChannelData(0).set(samples.map(Number));
      const node = await createNode(context, { channels: 1 });
      node.set("denoise.reduction_db", 12);
      // The answer comes after the change has arrived.
      await node.voiceActivity();
      const source = new AudioBufferSourceNode(context, { buffer });
      source.connect(node).connect(context.destination);
      source.start();
      const output = (await context.startRendering()).getChannelData(0).subarray(node.latencySamples);
      const refusal = await createNode(context, { preset: "vioce" }).catch(String);
      return { output: output.subarray(0, samples.length).join(), refusal };
    },
    Array.from(read(MONO).channels[0]),
  );
  assertSame([result.output.split(",").map(Number)], rendered(MONO, "--preset=voice", "--denoise=12"));
  assert.match(result.refusal, /no preset "vioce"/);
});
