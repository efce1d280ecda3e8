// The way to the loudspeakers, for two versions of a sound, of which one is heard.

/** @typedef {"before" | "after"} Side */
/** @typedef {{ context: AudioContext } & Record<Side, GainNode>} Inputs */

/** @type {Side[]} */
export const SIDES = ["before", "after"];
/** The time constant of a switch, which is short but does not click. */
const FADE_SECONDS = 0.005;

export class Speakers {
  /** @type {Inputs | undefined} */
  #inputs;
  /** @type {Side | undefined} */
  #heard;

  /**
   * Whatever was connected at another rate falls silent.
   * @param {number} [sampleRate] The default is the device's.
   */
  open(sampleRate) {
    if (!this.#inputs || this.#inputs.context.sampleRate !== sampleRate) {
      this.#inputs?.context.close();
      const context = new AudioContext({ sampleRate });
      const [before, after] = SIDES.map((side) => new GainNode(context, { gain: Number(side === this.#heard) }));
      [before, after].forEach((node) => node.connect(context.destination));
      this.#inputs = { context, before, after };
    }
    const { context } = this.#inputs;
    // It is refused only if the context is closed first.
    context.resume().catch(() => {});
    return this.#inputs;
  }

  /** @param {Side | undefined} heard */
  select(heard) {
    this.#heard = heard;
    for (const side of SIDES) {
      this.#inputs?.[side].gain.setTargetAtTime(Number(side === heard), this.#inputs.context.currentTime, FADE_SECONDS);
    }
  }
}
