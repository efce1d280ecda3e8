// What `check` finds in the sound, before and after.

import { inBackground } from "./background.js";
import { showList, view } from "./view.js";

/** @typedef {import("./sound.js").Sound} Sound */

/** @type {WeakMap<Sound, string[]>} */
const known = new WeakMap();
let checking = new AbortController();

/**
 * Ends the checks that are under way, and starts those that these sounds need.
 * @param {Sound[]} sounds None, or before and after.
 */
export function showFindings(sounds) {
  checking.abort();
  const { signal } = (checking = new AbortController());
  view.findings.hidden = sounds.length === 0;
  sounds.forEach(async (sound, index) => {
    const show = (/** @type {string[]} */ lines) => signal.aborted || showList(view.found[index], lines);
    const onPercent = (/** @type {number} */ percent) => show([`Checking: ${percent}%`]);
    try {
      onPercent(0);
      const lines = known.get(sound) ?? (await inBackground("check", sound, { signal, onPercent }));
      known.set(sound, lines);
      show(lines);
    } catch (error) {
      show([`It could not be checked. ${error}`]);
    }
  });
}
