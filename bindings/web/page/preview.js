// The browser's own player, for as long as a file is being read.

import { view } from "./view.js";

/** @param {Blob} file */
export function startPreview(file) {
  if (file.size > 0) view.preview.src = URL.createObjectURL(file);
}

/** Gives the position in seconds, if it was playing. */
export function endPreview() {
  const { src, paused, currentTime } = view.preview;
  if (!src) return undefined;
  view.preview.removeAttribute("src");
  view.preview.load();
  URL.revokeObjectURL(src);
  return paused ? undefined : currentTime;
}
