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
  source: find("source", HTMLFieldSetElement),
  choose: find("choose", HTMLButtonElement),
  record: find("record", HTMLButtonElement),
  example: find("example", HTMLButtonElement),
  file: find("file", HTMLInputElement),
  takes: find("takes", HTMLElement),
  takeList: find("take-list", HTMLElement),
  choices: find("choices", HTMLFieldSetElement),
  jobs: find("jobs", HTMLElement),
  strength: find("strength", HTMLInputElement),
  strengthText: find("strength-text", HTMLElement),
  other: find("other", HTMLSelectElement),
  description: find("description", HTMLElement),
  work: find("work", HTMLElement),
  problem: find("problem", HTMLElement),
  error: find("error", HTMLElement),
  dismiss: find("dismiss", HTMLButtonElement),
  status: find("status", HTMLElement),
  busy: find("busy", HTMLElement),
  progress: find("progress", HTMLProgressElement),
  percent: find("percent", HTMLElement),
  cancel: find("cancel", HTMLButtonElement),
  clean: find("clean", HTMLButtonElement),
  preview: find("preview", HTMLAudioElement),
  result: find("result", HTMLElement),
  play: find("play", HTMLButtonElement),
  stop: find("stop", HTMLButtonElement),
  side: find("side", HTMLFieldSetElement),
  hearBefore: find("hear-before", HTMLInputElement),
  hearAfter: find("hear-after", HTMLInputElement),
  recorded: find("recorded", HTMLElement),
  listen: find("listen", HTMLInputElement),
  before: find("before", HTMLElement),
  after: find("after", HTMLElement),
  seek: find("seek", HTMLInputElement),
  time: find("time", HTMLElement),
  notes: find("notes", HTMLElement),
  download: find("download", HTMLButtonElement),
  format: find("format", HTMLSelectElement),
  findings: find("findings", HTMLElement),
  found: [find("found-before", HTMLElement), find("found-after", HTMLElement)],
};

/**
 * Starts a bar of unknown length, and gives the function that moves it.
 * @param {string} text
 */
export function showWork(text) {
  view.status.textContent = text;
  view.percent.textContent = "";
  view.progress.removeAttribute("value");
  return (/** @type {number} */ percent) => {
    view.progress.value = percent / 100;
    view.percent.textContent = `${percent}%`;
  };
}

/** @param {string} text Empty to take the last message away. */
export function showError(text) {
  view.problem.hidden = !text;
  view.error.textContent = text;
  if (text) view.problem.scrollIntoView({ block: "nearest" });
}

/**
 * @param {HTMLElement} list
 * @param {string[]} lines
 */
export function showList(list, lines) {
  list.replaceChildren(...lines.map((textContent) => Object.assign(document.createElement("li"), { textContent })));
}

/**
 * @param {Blob} wav
 * @param {string} name
 */
export function save(wav, name) {
  const href = URL.createObjectURL(new Blob([wav], { type: "audio/wav" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** @param {number} seconds */
export function clock(seconds) {
  return `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, "0")}`;
}

/** @param {(file: File, remark: string) => void} onFile */
export function acceptFiles(onFile) {
  const mark = (/** @type {boolean} */ isOver) => document.body.classList.toggle("is-dragging", isOver);
  const take = (/** @type {FileList | null | undefined} */ files) => {
    if (!files?.length) return;
    const remark = `This page takes one file at a time. Of these ${files.length}, it opens ${files[0].name}.`;
    onFile(files[0], files.length > 1 ? remark : "");
  };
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
