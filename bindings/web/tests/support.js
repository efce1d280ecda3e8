// The program as the reference. scripts/test-bindings sets FUSTFT and builds target/web.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

export const folder = mkdtempSync(join(tmpdir(), "fustft-"));
process.on("exit", () => rmSync(folder, { recursive: true }));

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
  run(process.env.FUSTFT, "render", path, "rendered.wav", "--force", "--no-keep-music", ...options);
  return read("rendered.wav").channels;
}

export function repeated(path, times) {
  run("sox", path, "long.wav", "repeat", String(times - 1));
  return join(folder, "long.wav");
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
