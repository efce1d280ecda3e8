// The controls that play and move through the clip.

import { clock, view } from "./view.js";

/** @type {Record<string, number>} */
const SECONDS_OF_KEY = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1, PageDown: -10, PageUp: 10 };

/** @param {import("./player.js").Player} player */
export function bindTransport(player) {
  view.play.onclick = () => (player.isPlaying ? player.pause() : player.play());
  view.seek.oninput = () => player.seek((view.seek.valueAsNumber / 100) * player.durationSeconds);
  view.before.onclick = view.after.onclick = ({ offsetX }) =>
    player.seek((offsetX / view.before.clientWidth) * player.durationSeconds);
  view.seek.onkeydown = view.play.onkeydown = (event) => {
    if (!(event.key in SECONDS_OF_KEY) || event.altKey || event.metaKey) return;
    event.preventDefault();
    player.seek(player.positionSeconds + SECONDS_OF_KEY[event.key]);
  };
  follow(player);
}

/** @param {import("./player.js").Player} player */
function follow(player) {
  const { isPlaying, positionSeconds, durationSeconds } = player;
  const share = positionSeconds / durationSeconds || 0;
  const time = `${clock(positionSeconds)} / ${clock(durationSeconds)}`;
  view.result.style.setProperty("--played", String(share));
  view.seek.valueAsNumber = 100 * share;
  // New text on every frame would cost a layout, and in some browsers a click.
  const label = isPlaying ? "Pause" : "Play";
  if (view.play.textContent !== label) view.play.textContent = label;
  if (view.time.textContent !== time) view.time.textContent = view.seek.ariaValueText = time;
  requestAnimationFrame(() => follow(player));
}
