// Plays two versions of a sound in step, of which one is heard.

/** @typedef {"before" | "after"} Side */

/** @type {Side[]} */
export const SIDES = ["before", "after"];
/** The time constant of a switch, which is short but does not click. */
const FADE_SECONDS = 0.005;
/** So that both versions start on the same sample. */
const START_DELAY_SECONDS = 0.05;

export class Player {
  /** @type {Record<Side, AudioBuffer> | undefined} */
  #sounds;
  /** @type {AudioBufferSourceNode[]} */
  #sources = [];
  #offsetSeconds = 0;
  #startTime = 0;

  constructor() {
    this.context = new AudioContext();
    /** Whatever is connected to these takes part in the switch. */
    this.inputs = { before: new GainNode(this.context, { gain: 0 }), after: new GainNode(this.context, { gain: 0 }) };
    SIDES.forEach((side) => this.inputs[side].connect(this.context.destination));
  }

  /** @param {Side | undefined} heard */
  select(heard) {
    for (const side of SIDES) {
      this.inputs[side].gain.setTargetAtTime(Number(side === heard), this.context.currentTime, FADE_SECONDS);
    }
  }

  get isPlaying() {
    return this.#sources.length > 0;
  }

  get durationSeconds() {
    return this.#sounds?.before.duration ?? 0;
  }

  get positionSeconds() {
    const played = this.isPlaying ? Math.max(this.context.currentTime - this.#startTime, 0) : 0;
    return Math.min(this.#offsetSeconds + played, this.durationSeconds);
  }

  /**
   * Goes on from the same position.
   * @param {Record<Side, AudioBuffer>} sounds
   */
  replace(sounds) {
    this.#sounds = sounds;
    this.seek(this.positionSeconds);
  }

  eject() {
    this.pause();
    [this.#sounds, this.#offsetSeconds] = [undefined, 0];
  }

  /** @param {number} seconds */
  seek(seconds) {
    const wasPlaying = this.isPlaying;
    this.pause();
    this.#offsetSeconds = Math.max(seconds, 0);
    if (wasPlaying && seconds < this.durationSeconds) this.play();
  }

  play() {
    const sounds = this.#sounds;
    if (!sounds || this.isPlaying) return;
    this.context.resume();
    if (this.#offsetSeconds >= this.durationSeconds) this.#offsetSeconds = 0;
    this.#sources = SIDES.map((side) => new AudioBufferSourceNode(this.context, { buffer: sounds[side] }));
    this.#startTime = this.context.currentTime + START_DELAY_SECONDS;
    this.#sources.forEach((source, index) => {
      source.connect(this.inputs[SIDES[index]]);
      source.start(this.#startTime, this.#offsetSeconds);
    });
    this.#sources[0].onended = () => this.seek(this.durationSeconds);
  }

  pause() {
    this.#offsetSeconds = this.positionSeconds;
    for (const source of this.#sources.splice(0)) {
      source.onended = null;
      source.stop();
    }
  }
}
