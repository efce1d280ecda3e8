// What happens on each action.

import { load } from "../package/index.js";
import { inBackground } from "./background.js";
import { Choices } from "./choices.js";
import { showFindings } from "./findings.js";
import { LONGEST_SECONDS, Microphone, askForMicrophone } from "./microphone.js";
import { Player } from "./player.js";
import { endPreview, startPreview } from "./preview.js";
import { fittingGain } from "./sound.js";
import { SIDES, Speakers } from "./speakers.js";
import { Spectrogram } from "./spectrogram.js";
import { Takes } from "./takes.js";
import { bindTransport } from "./transport.js";
import { acceptFiles, clock, save, showError, showList, showWork, view } from "./view.js";

/** @typedef {{ sound: import("./sound.js").Sound, picture: ImageData }} Version */
/** @typedef {Version & { choice: import("./choices.js").EngineChoice, warnings: string[] }} Result */

/** Each takes room on the disk. */
const RESULTS_KEPT = 3;

const library = await load();
const pictures = SIDES.map((side) => new Spectrogram(view[side], library));
const speakers = new Speakers();
const player = new Player(speakers);
const choices = new Choices(library, applyChoice);
const takes = new Takes(openFile);

/** @type {{ file: File, before: Version, results: Result[] } | undefined} The first result is the one shown. */
let clip;
/** @type {Microphone | undefined} */
let microphone;
/** @type {{ controller: AbortController, isCleaning: boolean } | undefined} */
let work;

/**
 * Does one thing at a time, with a bar and a way to cancel. Gives nothing if it fails or is cancelled.
 * @template Output
 * @param {{ doing: string, failed: string, isCleaning?: boolean }} about
 * @param {(watcher: import("./background.js").Watcher) => Promise<Output>} job
 */
async function attempt({ doing, failed, isCleaning = false }, job) {
  work?.controller.abort();
  endPreview();
  const { signal } = (work = { controller: new AbortController(), isCleaning }).controller;
  showState();
  try {
    const output = await job({ signal, onPercent: showWork(doing) });
    if (signal.aborted) return undefined;
    work = undefined;
    return output;
  } catch (error) {
    if (signal.aborted) return undefined;
    showError(`${failed} ${error instanceof Error ? error.message : error}`);
    cancel();
    return undefined;
  }
}

function cancel() {
  work?.controller.abort();
  work = undefined;
  endPreview();
  if (clip?.results[0]) choices.show(clip.results[0].choice);
  showState();
}

/**
 * @param {File} file
 * @param {string} [remark] On how the file came.
 */
async function openFile(file, remark = "") {
  stopRecording();
  showError(remark);
  const about = { doing: `Reading ${file.name}`, failed: `${file.name} could not be read.` };
  const before = await attempt(about, (watcher) => {
    player.pause();
    startPreview(file);
    view.preview.scrollIntoView({ block: "nearest" });
    return inBackground("decode", file, watcher);
  });
  if (!before) return;
  player.replace([]);
  clip = { file, before, results: [] };
  view.hearBefore.checked = true;
  showClip();
  const heardSeconds = endPreview();
  if (heardSeconds !== undefined) {
    player.seek(heardSeconds);
    player.play();
  }
  view.after.scrollIntoView({ block: "end" });
  await clean();
}

async function openExample() {
  const about = { doing: "Fetching the example", failed: "The example could not be fetched." };
  const mp3 = await attempt(about, async ({ signal }) => {
    const response = await fetch(new URL("./example.mp3", import.meta.url), { signal });
    if (!response.ok) throw new Error(`The server answered ${response.status}.`);
    return response.blob();
  });
  if (mp3) await openFile(new File([mp3], "Example with a synthetic voice.mp3"));
}

/** The last result plays on until the new one is ready. */
async function clean() {
  if (!clip) return;
  const { file, before, results } = clip;
  const choice = choices.current;
  const about = { doing: `Cleaning ${file.name}`, failed: `${file.name} could not be cleaned.`, isCleaning: true };
  const result = await attempt(about, async (watcher) => {
    const known = results.find((result) => JSON.stringify(result.choice) === JSON.stringify(choice));
    return known ?? { choice, ...(await inBackground("clean", { sound: before.sound, ...choice }, watcher)) };
  });
  if (!result) return;
  if (result === results[0]) return showState();
  if (results.length === 0) view.hearAfter.checked = true;
  clip.results = [result, ...results.filter((other) => other !== result)].slice(0, RESULTS_KEPT);
  showClip();
}

function applyChoice() {
  showError("");
  microphone?.use(choices.current).catch((error) => showError(`The microphone cannot be cleaned live. ${error}`));
  // Other work cleans when it is done.
  if (!work || work.isCleaning) clean();
}

async function download() {
  if (!clip) return;
  const { file, results } = clip;
  const { sound, choice } = results[0];
  const name = `${file.name.replace(/(.)\.\w+$/, "$1")}-${choice.preset}.wav`;
  const format = view.format.value === "f32" ? "f32" : "s16";
  showError("");
  const about = { doing: `Writing ${name}`, failed: `${name} could not be written.` };
  const wav = await attempt(about, (watcher) => inBackground("encode", { sound, format }, watcher));
  if (!wav) return;
  save(wav, name);
  takes.release(file);
  await clean();
}

async function record() {
  showError("");
  const about = { doing: "Waiting for the microphone", failed: "The microphone could not be opened." };
  const opened = await attempt(about, async ({ signal }) => {
    const stream = await askForMicrophone(signal);
    player.pause();
    return Microphone.open(stream, speakers.open(), signal);
  });
  if (!opened) return;
  microphone = opened;
  microphone.onEnd = finishRecording;
  microphone.onExcerpts = (excerpts) => {
    pictures.forEach((picture, index) => picture.append(excerpts[index], opened.sampleRate));
    view.recorded.textContent = `${clock(opened.seconds)} of ${clock(LONGEST_SECONDS)}`;
  };
  clip = undefined;
  view.hearAfter.checked = true;
  showClip();
  applyChoice();
  view.stop.focus();
  view.after.scrollIntoView({ block: "end" });
}

/** Whatever ends a recording keeps it. */
function stopRecording() {
  if (!microphone) return undefined;
  const wav = microphone.close();
  microphone = undefined;
  view.recorded.textContent = "";
  showState();
  view.work.focus();
  return wav && takes.keep(wav);
}

function finishRecording() {
  const take = stopRecording();
  if (take) openFile(take);
}

function showClip() {
  const after = clip?.results[0];
  const versions = [clip?.before, after];
  const sounds = versions.flatMap((version) => (version ? [version.sound] : []));
  pictures.forEach((picture, index) => picture.show(versions[index]?.picture));
  player.replace(sounds);
  showList(view.notes, after ? [...after.warnings.map((warning) => `${warning}.`), ...peakNotes(after.sound)] : []);
  showFindings(after ? sounds : []);
  showState();
}

/** @param {import("./sound.js").Sound} sound */
function peakNotes(sound) {
  const overDb = -20 * Math.log10(fittingGain(sound));
  const note = `The peaks are ${overDb.toFixed(2)} dB over full scale. What you hear and the 16-bit file are turned down by that much. The float file keeps them.`;
  return overDb > 0 ? [note] : [];
}

function showState() {
  const hasResult = Boolean(clip?.results.length);
  view.result.hidden = !microphone && !clip;
  view.result.classList.toggle("is-live", Boolean(microphone));
  view.record.disabled = Boolean(microphone);
  view.hearAfter.disabled = !microphone && !hasResult;
  view.download.disabled = !hasResult || Boolean(work);
  view.clean.hidden = !clip || hasResult || Boolean(work);
  view.busy.hidden = !work;
  if (!work) view.status.textContent = microphone ? "Recording" : clip ? describe(clip) : "";
  chooseSide();
}

/** @param {NonNullable<typeof clip>} clip */
function describe({ file, before: { sound } }) {
  const channels = ["mono", "stereo"][sound.channels - 1] ?? `${sound.channels} channels`;
  return `${file.name}: ${clock(sound.frames / sound.sampleRate)}, ${channels}, ${sound.sampleRate / 1000}\u00a0kHz`;
}

function chooseSide() {
  const chosen = view.hearAfter.checked ? "after" : "before";
  SIDES.forEach((side) => view[side].classList.toggle("is-heard", side === chosen));
  // Loudspeakers would feed back.
  speakers.select(microphone && !view.listen.checked ? undefined : chosen);
}

view.example.onclick = openExample;
view.record.onclick = record;
view.stop.onclick = finishRecording;
view.clean.onclick = applyChoice;
view.cancel.onclick = cancel;
view.download.onclick = download;
view.dismiss.onclick = () => showError("");
view.side.onchange = view.listen.onchange = chooseSide;
addEventListener("keydown", ({ key }) => key === "Escape" && (work ? cancel() : showError("")));
addEventListener("beforeunload", (event) => (microphone || takes.hasAny) && event.preventDefault());
acceptFiles(openFile);
bindTransport(player);
showState();
view.source.disabled = view.choices.disabled = false;
