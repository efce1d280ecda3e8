// The page's elements, and its messages. Whatever comes from a file is set as text.

/**
 * @template {HTMLElement} Element
 * @param {string} id
 * @param {new () => Element} kind
 */
function find(id, kind) {
  const element = document.getElementById(id);
  if (!(element instanceof kind)) throw new TypeError(`the page lacks #${id}`);
  return element;
}

export const view = {
  choose: find("choose", HTMLButtonElement),
  record: find("record", HTMLButtonElement),
  file: find("file", HTMLInputElement),
  preset: find("preset", HTMLSelectElement),
  description: find("description", HTMLElement),
  error: find("error", HTMLElement),
  status: find("status", HTMLElement),
  progress: find("progress", HTMLProgressElement),
  result: find("result", HTMLElement),
  play: find("play", HTMLButtonElement),
  side: find("side", HTMLFieldSetElement),
  listen: find("listen", HTMLInputElement),
  download: find("download", HTMLButtonElement),
  before: find("before", HTMLElement),
  after: find("after", HTMLElement),
  seek: find("seek", HTMLInputElement),
  time: find("time", HTMLElement),
};

/** @param {string} text */
export function showStatus(text) {
  view.status.textContent = text;
  view.progress.hidden = true;
}

/**
 * Starts a bar of unknown length, and gives the function that moves it.
 * @param {string} text
 */
export function showWork(text) {
  view.status.textContent = text;
  view.progress.removeAttribute("value");
  view.progress.hidden = false;
  return (/** @type {number} */ share) => {
    // A shorter job may have ended meanwhile.
    if (view.progress.hidden) showWork(text);
    view.progress.value = share;
  };
}

/** @param {string} text Empty to take the last message away. */
export function showError(text) {
  view.error.textContent = text;
}

/** @param {number} seconds */
export function clock(seconds) {
  return `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, "0")}`;
}

/** @param {import("./player.js").Player} player */
export function showPosition({ isPlaying, positionSeconds, durationSeconds }) {
  const share = positionSeconds / durationSeconds || 0;
  const time = `${clock(positionSeconds)} / ${clock(durationSeconds)}`;
  view.result.style.setProperty("--played", String(share));
  view.seek.valueAsNumber = share * Number(view.seek.max);
  // New text on every frame would cost a layout, and in some browsers a click.
  const label = isPlaying ? "Pause" : "Play";
  if (view.play.textContent !== label) view.play.textContent = label;
  if (view.time.textContent !== time) view.time.textContent = view.seek.ariaValueText = time;
}

/** @param {(file: File) => void} onFile */
export function acceptFiles(onFile) {
  const mark = (/** @type {boolean} */ isOver) => document.body.classList.toggle("is-dragging", isOver);
  const take = (/** @type {FileList | null | undefined} */ files) => files?.[0] && onFile(files[0]);
  view.choose.onclick = () => view.file.click();
  view.file.onchange = () => {
    take(view.file.files);
    // Or the same file could not be chosen twice.
    view.file.value = "";
  };
  document.ondragover = (event) => {
    event.preventDefault();
    mark(true);
  };
  document.ondragleave = () => void mark(false);
  document.ondrop = (event) => {
    event.preventDefault();
    mark(false);
    take(event.dataTransfer?.files);
  };
}
