// The package as npm installs it, in Node.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import {
  MONO,
  NOISY,
  STEREO,
  TUNE,
  assertSame,
  floorAndVoice,
  folder,
  inCheckout,
  installPackage,
  read,
  rendered,
  run,
} from "./support.js";

installPackage();
writeFileSync(join(folder, "user.js"), 'export * from "fustft";');
const library = await (await import(pathToFileURL(join(folder, "user.js")))).load();

for (const [path, options, flags] of [
  [MONO, {}, []],
  [STEREO, { preset: "podcast" }, ["--preset=podcast"]],
  [MONO, { settings: { "dereverb.reduction_db": 9, "level.enabled": true } }, ["--dereverb=9", "--level"]],
  [NOISY, { settings: { "auto_eq.enabled": true } }, ["--auto-eq"]],
  [STEREO, { preset: "# Café 🎤\n[tame]\ndepth_db = 9" }, ["--tame=9"]],
]) {
  test(`a clip has the samples of render ${flags.join(" ")}`, async () => {
    const { channels, rate } = read(path);
    assertSame(await library.process(channels, rate, options), rendered(path, "--no-keep-music", ...flags));
  });
}

test("a clip of any length comes back whole and in time", async () => {
  const [samples] = read(MONO).channels;
  assert.equal((await library.process([samples.subarray(0, 0)], 48_000))[0].length, 0);
  for (const frames of [1, 8191, 8193]) {
    const clip = [samples.slice(0, frames).fill(0.5, -1)];
    assertSame(await library.process(clip, 48_000, { preset: "flat" }), clip);
  }
});

test("a tune is removed with a warning, or kept as render keeps it", async () => {
  const { channels, rate } = read(TUNE);
  const [warnings, onWarning] = [[], (warning) => warnings.push(warning)];
  assertSame(await library.process(channels, rate, { keepMusic: true, onWarning }), rendered(TUNE));
  assert.deepEqual(warnings, []);
  const [removed] = await library.process(channels, rate, { onWarning });
  assert.match(warnings.join(), /music were removed/);
  assert.ok(floorAndVoice(removed)[0] < floorAndVoice(rendered(TUNE)[0])[0] - 3);
});

test("a check finds what the program's finds", () => {
  const { channels, rate } = read(NOISY);
  const check = library.createCheck(rate, 1);
  check.push(channels);
  const [{ diagnosis }, expected] = [check.finish(), JSON.parse(run(process.env.FUSTFT, "check", NOISY, "--json"))];
  for (const key of ["loudness_lufs", "noise_floor_dbfs", "hum_hz"]) {
    assert.ok(expected[key] && Math.abs(diagnosis[key] - expected[key]) < 0.1, `${key}: ${diagnosis[key]}`);
  }
  assert.deepEqual(diagnosis.advice, expected.advice);
  assert.throws(() => check.push(channels), /finished/);
});

test("a stream is the real-time render delayed, whatever its blocks, and follows its controls", () => {
  const [samples] = read(MONO).channels;
  const engine = library.createEngine(48_000, { channels: 1 });
  engine.process([samples.slice(0, 5000)]);
  engine.reset();
  engine.set("output.gain_db", "−6 dB");
  assert.equal(engine.get("output.gain_db"), -6);
  const output = samples.slice();
  [0, 0, 1, 8, 136, 264, 90_000].forEach((start, index, all) =>
    engine.process([output.subarray(start, all[index + 1])]),
  );
  const [clip] = rendered(MONO, "--real-time", "--gain=-6");
  assertSame([output.subarray(engine.latencySamples)], [clip.subarray(0, -engine.latencySamples)]);
});

test("voice activity tells the noise from the voice, which starts at 1 s", () => {
  const [samples] = read(MONO).channels;
  const engine = library.createEngine(48_000, { channels: 1 });
  const [inNoise, inVoice] = [samples.subarray(0, 45_000), samples.subarray(45_000, 88_000)].map((block) => {
    engine.process([block]);
    return engine.voiceActivity;
  });
  assert.ok(inNoise < 0.5 && inVoice > 0.5, `${inNoise} ${inVoice}`);
  assert.equal(library.createEngine(48_000, { preset: "flat" }).voiceActivity, null);
});

test("a mistake names its cause", async () => {
  const create = (options) => library.createEngine(48_000, options);
  assert.throws(() => library.createEngine(44.1), /44.1 Hz/);
  assert.throws(() => create({ channels: 1.5 }), /whole number/);
  assert.throws(() => create({ preset: "stímme" }), /no preset "stímme"/);
  assert.throws(() => create({ settings: { "denoise.reduction": 3 } }), /mean "denoise.reduction_db"/);
  assert.throws(() => create().set("level.enabled", true), /latency/);
  assert.throws(() => create().get("gain"), /unknown setting/);
  assert.throws(() => create().process(new Float32Array(2)), /Float32Array for each/);
  await assert.rejects(library.process(new Float32Array(100), 48_000), /Float32Array for each/);
  await assert.rejects(library.process([new Float32Array(9)], 48_000, { signal: AbortSignal.abort() }), /abort/);
});

test("the presets and controls are the library's", () => {
  const control = library.controls.find(({ id }) => id === "level.enabled");
  assert.deepEqual([control.kind, control.changesLatency], ["switch", true]);
  assert.ok(library.presets.every(({ name }) => library.createEngine(48_000, { preset: name }).latencySamples > 0));
});

test("a full-scale sine has its spectrum's peak at 0 dBFS", () => {
  const sine = Float32Array.from({ length: 512 }, (_, n) => Math.sin((2 * Math.PI * 10 * n) / 256));
  const [, levels] = library.spectra(sine, 256);
  assert.ok(levels.length === 129 && Math.abs(levels[10]) < 0.01 && levels[20] < -100, String(levels));
});

test("TypeScript knows the package's types", () => {
  writeFileSync(
    join(folder, "typed.ts"),
    `import { createNode, type FustftNode } from "fustft";
     const context = new AudioContext();
     const node: FustftNode = await createNode(context, { preset: "voice", settings: { "dehum.enabled": true } });
     node.connect(context.destination);
     // @ts-expect-error
     const wrong: string = node.latencySamples;`,
  );
  run(
    inCheckout("bindings/node_modules/.bin/tsc"),
    "--strict",
    "--noEmit",
    "--module",
    "nodenext",
    "--target",
    "es2022",
    "typed.ts",
  );
});

test("the module is under 1.5 MB gzipped", () => {
  assert.ok(gzipSync(readFileSync(join(folder, "node_modules/fustft/fustft.wasm"))).length < 1.5e6);
});
