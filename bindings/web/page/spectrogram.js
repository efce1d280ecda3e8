// A picture of a sound: time from left to right, and pitch from bottom to top.

import { read, split } from "./sound.js";

/** @typedef {import("../package/index.js").Library} Library */

export const EXCERPT_SAMPLES = 2048;
const [COLUMNS, ROWS] = [1000, 220];
/** A read costs about as much as this many frames in it, so excerpts that lie close are read together. */
const FRAMES_PER_READ = 1 << 17;
const LIVE_COLUMN_WIDTH = 4;
const [LOWEST_HZ, HIGHEST_HZ] = [60, 20_000];
const [FLOOR_DBFS, CEILING_DBFS] = [-100, -15];
const LABELS = { "100 Hz": 100, "1 kHz": 1000, "10 kHz": 10_000 };
/** From quiet to loud. */
const COLOURS = [
  [0, 0, 4],
  [70, 20, 115],
  [180, 55, 120],
  [250, 140, 90],
  [252, 250, 190],
];

export class Spectrogram {
  #library;
  #pen;

  /**
   * @param {HTMLElement} figure
   * @param {Library} library
   */
  constructor(figure, library) {
    const canvas = /** @type {HTMLCanvasElement} */ (figure.querySelector("canvas"));
    [canvas.width, canvas.height] = [COLUMNS, ROWS];
    this.#library = library;
    this.#pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    for (const [textContent, hz] of Object.entries(LABELS)) {
      const label = Object.assign(document.createElement("span"), { textContent, className: "frequency" });
      label.style.bottom = `${(100 * Math.log(hz / LOWEST_HZ)) / Math.log(HIGHEST_HZ / LOWEST_HZ)}%`;
      figure.append(label);
    }
  }

  /** @param {ImageData} [picture] From `drawSound`. */
  show(picture = new ImageData(COLUMNS, ROWS)) {
    this.#pen.putImageData(picture, 0, 0);
  }

  /**
   * Moves the picture to the left, and adds an excerpt.
   * @param {Float32Array} excerpt
   * @param {number} sampleRate
   */
  append(excerpt, sampleRate) {
    this.#pen.drawImage(this.#pen.canvas, -LIVE_COLUMN_WIDTH, 0);
    const [spectrum] = this.#library.spectra(excerpt, EXCERPT_SAMPLES);
    this.#pen.putImageData(draw(Array(LIVE_COLUMN_WIDTH).fill(spectrum), sampleRate), COLUMNS - LIVE_COLUMN_WIDTH, 0);
  }
}

/**
 * Each column is one excerpt, so a long sound takes no longer to draw than a short one. It shows the loudest
 * channel at each frequency, since their sum may cancel.
 * @param {import("./sound.js").Sound} sound
 * @param {Library} library
 */
export async function drawSound(sound, library) {
  const { frames, channels, sampleRate } = sound;
  const startOf = (/** @type {number} */ column) =>
    Math.max(Math.round(((column + 0.5) / COLUMNS) * frames - EXCERPT_SAMPLES / 2), 0);
  const columnsPerRead = Math.ceil(Math.min((FRAMES_PER_READ * COLUMNS) / frames, COLUMNS));
  const excerpts = Array.from({ length: channels }, () => new Float32Array(COLUMNS * EXCERPT_SAMPLES));
  for (let first = 0; first < COLUMNS; first += columnsPerRead) {
    const last = Math.min(first + columnsPerRead, COLUMNS) - 1;
    const planes = split(await read(sound, startOf(first), startOf(last) - startOf(first) + EXCERPT_SAMPLES), channels);
    for (let column = first; column <= last; column++) {
      const start = startOf(column) - startOf(first);
      planes.forEach((samples, channel) =>
        excerpts[channel].set(samples.subarray(start, start + EXCERPT_SAMPLES), column * EXCERPT_SAMPLES),
      );
    }
  }
  const spectra = excerpts
    .map((samples) => library.spectra(samples, EXCERPT_SAMPLES))
    .reduce((loudest, other) =>
      loudest.map((levels, column) => levels.map((level, bin) => Math.max(level, other[column][bin]))),
    );
  return draw(spectra, sampleRate);
}

/**
 * @param {Float32Array[]} spectra One for each column.
 * @param {number} sampleRate
 */
function draw(spectra, sampleRate) {
  const image = new ImageData(spectra.length, ROWS);
  const pixels = image.data;
  const binAt = (/** @type {number} */ row) =>
    (LOWEST_HZ * (HIGHEST_HZ / LOWEST_HZ) ** (1 - row / ROWS) * EXCERPT_SAMPLES) / sampleRate;
  for (let row = 0; row < ROWS; row++) {
    const [low, high] = [binAt(row + 1), binAt(row)];
    spectra.forEach((levels, column) => {
      paint(pixels, 4 * (row * spectra.length + column), levelBetween(levels, low, high));
    });
  }
  return image;
}

/**
 * The loudest of the bins in a row. Where rows are closer than bins, a level between two of them.
 * @param {Float32Array} levels
 * @param {number} low
 * @param {number} high
 */
function levelBetween(levels, low, high) {
  const at = (/** @type {number} */ bin) => (levels[bin] > FLOOR_DBFS ? Math.min(levels[bin], 0) : FLOOR_DBFS);
  const below = Math.floor(low);
  let level = at(below) + (low - below) * (at(below + 1) - at(below));
  for (let bin = below + 1; bin < high; bin++) level = Math.max(level, at(bin));
  return level;
}

/**
 * @param {Uint8ClampedArray} pixels
 * @param {number} offset
 * @param {number} levelDbfs
 */
function paint(pixels, offset, levelDbfs) {
  const place = Math.min((levelDbfs - FLOOR_DBFS) / (CEILING_DBFS - FLOOR_DBFS), 0.999) * (COLOURS.length - 1);
  const step = Math.trunc(place);
  const [from, to] = [COLOURS[step], COLOURS[step + 1]];
  for (let part = 0; part < 3; part++) pixels[offset + part] = from[part] + (place - step) * (to[part] - from[part]);
  pixels[offset + 3] = 255;
}
