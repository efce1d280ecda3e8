// The program as the reference. scripts/test-bindings sets FUSTFT and builds target/web.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const folder = mkdtempSync(join(tmpdir(), "fustft-"));
process.on("exit", () => rmSync(folder, { recursive: true }));

export const inCheckout = (path) => fileURLToPath(new URL(`../../../${path}`, import.meta.url));

export function run(program, ...words) {
  return execFileSync(program, words, { cwd: folder, stdio: "pipe", maxBuffer: Infinity });
}

run(process.env.FUSTFT, "demo");
/** About ten seconds of voices in noise, as 16-bit mono at 48 kHz. */
export const NOISY = join(folder, "fustft-demo-before.wav");
export const MONO = join(folder, "mono.wav");
export const STEREO = join(folder, "stereo.wav");
run("sox", NOISY, "-e", "float", MONO, "trim", "0", "3");
run("sox", NOISY, "-e", "float", STEREO, "rate", "44100", "remix", "1", "1v0.5", "delay", "0", "0.3", "trim", "0", "2");

/** Six seconds of plucked chords. */
export const TUNE = join(folder, "tune.wav");
const chord = (notes) => `synth 0.75 ${notes.map((note) => `pluck ${note}`).join(" ")} remix - gain -12`;
const chords = [
  ["C3", "E4", "G4"],
  ["A2", "C4", "E4"],
  ["F2", "A3", "F4"],
  ["G2", "B3", "D4"],
].map(chord);
run("sox", "-R", "-r", "48000", "-c", "3", "-n", "-c", "1", TUNE, ...[...chords, ...chords].join(" : ").split(" "));

/** Through sox, so that a file is read as other programs would read it. */
export function read(path) {
  const [rate, count] = ["-r", "-c"].map((flag) => Number(run("soxi", flag, path)));
  const frames = new Float32Array(new Uint8Array(run("sox", path, "-t", "f32", "-")).buffer);
  return {
    rate,
    channels: Array.from({ length: count }, (_, channel) => frames.filter((_, n) => n % count === channel)),
  };
}

export function rendered(path, ...options) {
  run(process.env.FUSTFT, "render", path, "rendered.wav", "--force", "--format=f32", ...options);
  return read("rendered.wav").channels;
}

/** The file that sox makes of another with these effects. */
export function altered(path, name, effects) {
  run("sox", path, name, ...effects.split(" "));
  return join(folder, name);
}

/** As the manual says to. */
export function installPackage() {
  writeFileSync(join(folder, "package.json"), '{ "type": "module" }');
  run("npm", "install", "--offline", "--no-audit", inCheckout("target/fustft.tgz"));
}

/** The levels of the pauses and of the voice, in dB. Digital silence, which dropouts leave, does not count. */
export function floorAndVoice(samples) {
  const powers = Array.from({ length: samples.length / 2048 }, (_, index) =>
    samples.slice(2048 * index, 2048 * (index + 1)).reduce((sum, sample) => sum + sample ** 2 / 2048, 0),
  );
  const sorted = powers.filter((power) => power > 1e-11).sort((a, b) => a - b);
  return [0.1, 0.9].map((share) => 10 * Math.log10(sorted[Math.floor(share * sorted.length)]));
}

export function renamed(path, name, edit = (bytes) => bytes) {
  writeFileSync(join(folder, name), edit(readFileSync(path)));
  return join(folder, name);
}

/** No sample is further off than 70 dB below full scale. */
export function assertSame(found, expected) {
  const lengths = (channels) => channels.map((samples) => samples.length);
  assert.deepEqual(lengths(found), lengths(expected));
  expected.forEach((samples, channel) => {
    assert.ok(samples.some((sample) => sample > 0.01));
    const error = samples.reduce((most, sample, n) => Math.max(most, Math.abs(sample - found[channel][n])), 0);
    assert.ok(20 * Math.log10(error) < -70, `off by ${20 * Math.log10(error)} dBFS`);
  });
}
