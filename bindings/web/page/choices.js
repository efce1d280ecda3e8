// The preset and the strength, as the user has set them.

import { view } from "./view.js";

/** @typedef {{ preset: string, settings: Record<string, number> }} EngineChoice */

const STRENGTH = "denoise.reduction_db";
const ANY_RATE_HZ = 48_000;

export class Choices {
  #library;
  #radios = [...view.jobs.querySelectorAll("input")];
  #preset = "";
  /** @type {Map<string, Record<string, number>>} Each preset keeps its own strength, if it removes noise. */
  #settings = new Map();

  /**
   * @param {import("../package/index.js").Library} library
   * @param {() => void} onChange
   */
  constructor(library, onChange) {
    this.#library = library;
    const isOffered = (/** @type {string} */ name) => this.#radios.some(({ value }) => value === name);
    const others = library.presets.filter(({ name, needsSidechain }) => !needsSidechain && !isOffered(name));
    view.other.append(...others.map(({ name }) => new Option(name)));
    for (const control of [...this.#radios, view.other]) control.oninput = () => this.#choose(control.value);
    view.strength.oninput = () =>
      this.show({ preset: this.#preset, settings: { [STRENGTH]: view.strength.valueAsNumber } });
    view.choices.onchange = onChange;
    this.#choose(this.#radios[0].value);
  }

  /** @returns {EngineChoice} */
  get current() {
    return { preset: this.#preset, settings: this.#settings.get(this.#preset) ?? {} };
  }

  /** @param {EngineChoice} choice */
  show({ preset, settings }) {
    this.#preset = preset;
    this.#settings.set(preset, settings);
    this.#radios.forEach((radio) => (radio.checked = radio.value === preset));
    view.other.value = this.#radios.some(({ checked }) => checked) ? "" : preset;
    view.description.textContent =
      this.#library.presets.find(({ name }) => name === view.other.value)?.description ?? "";
    view.strength.disabled = !(STRENGTH in settings);
    view.strength.valueAsNumber = settings[STRENGTH] ?? 0;
    view.strengthText.textContent = view.strength.ariaValueText = view.strength.disabled
      ? "Leaves the noise in"
      : `Up to ${settings[STRENGTH]} dB less noise`;
  }

  /** @param {string} preset */
  #choose(preset) {
    this.show({ preset, settings: this.#settings.get(preset) ?? this.#usualSettings(preset) });
  }

  /**
   * @param {string} preset
   * @returns {Record<string, number>}
   */
  #usualSettings(preset) {
    const engine = this.#library.createEngine(ANY_RATE_HZ, { preset, channels: 1 });
    return engine.get("denoise.enabled") ? { [STRENGTH]: engine.get(STRENGTH) } : {};
  }
}
