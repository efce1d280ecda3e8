// What happens on each action.

import { load } from "../package/index.js";
import { channelsOf, decode, encodeWav } from "./files.js";
import { Microphone, explainRefusal } from "./microphone.js";
import { Player, SIDES } from "./player.js";
import { Spectrogram } from "./spectrogram.js";
import { acceptFiles, clock, showError, showPosition, showStatus, showWork, view } from "./view.js";

const library = await load().catch((error) => {
  showStatus("");
  showError("The processor could not be loaded. Check the connection, or try a newer browser.");
  throw error;
});
const pictures = { before: new Spectrogram(view.before, library), after: new Spectrogram(view.after, library) };
const player = new Player();

/** @type {{ name: string, before: AudioBuffer, after?: AudioBuffer } | undefined} */
let clip;
/** @type {Microphone | undefined} */
let microphone;
let decoding = new AbortController();
let cleaning = new AbortController();

function showClip() {
  if (microphone) return showStatus("Recording. Stop to play it back and download it.");
  if (!clip) return showStatus("");
  const { name, before } = clip;
  const channels = ["mono", "stereo"][before.numberOfChannels - 1] ?? `${before.numberOfChannels} channels`;
  showStatus(`${name}: ${clock(before.duration)}, ${channels}, ${before.sampleRate / 1000}\u00a0kHz`);
}

/** @param {File} file */
async function openFile(file) {
  decoding.abort();
  const { signal } = (decoding = new AbortController());
  showError("");
  showWork(`Reading ${file.name}`);
  const sound = await decode(file).catch(() => undefined);
  if (signal.aborted) return;
  if (sound) return openClip(file.name, sound);
  showError(`${file.name} could not be read. It is not audio that this browser knows, or it is damaged or too long.`);
  showClip();
}

/**
 * @param {string} name
 * @param {AudioBuffer} before
 */
function openClip(name, before) {
  closeMicrophone();
  player.eject();
  clip = { name, before };
  view.result.hidden = false;
  view.play.disabled = true;
  pictures.before.show(before);
  pictures.after.clear();
  return clean(clip);
}

/** @param {NonNullable<typeof clip>} target The last result plays on until the new one is ready. */
async function clean(target) {
  cleaning.abort();
  const { signal } = (cleaning = new AbortController());
  const { name, before } = target;
  const onProgress = showWork(`Cleaning ${name}`);
  target.after = undefined;
  view.download.disabled = true;
  try {
    const after = new AudioBuffer(before);
    const options = { preset: view.preset.value, output: channelsOf(after), onProgress, signal };
    await library.process(channelsOf(before), before.sampleRate, options);
    target.after = after;
    pictures.after.show(after);
    player.replace({ before, after });
    view.play.disabled = view.download.disabled = false;
  } catch (error) {
    if (signal.aborted) return;
    showError(`${name} could not be cleaned. It may be too long for this browser's memory. (${error})`);
  }
  showClip();
}

async function download() {
  if (!clip?.after) return;
  const name = `${clip.name.replace(/(.)\.\w+$/, "$1")}-${view.preset.value}.wav`;
  try {
    const href = URL.createObjectURL(await encodeWav(clip.after, showWork(`Writing ${name}`)));
    Object.assign(document.createElement("a"), { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  } catch {
    showError(`${name} is too long to be saved from a browser.`);
  }
  showClip();
}

async function openMicrophone() {
  // A second press would open the device twice.
  view.record.onclick = null;
  showError("");
  try {
    microphone = await Microphone.open(player, {
      onExcerpts(before, after) {
        pictures.before.append(before, player.context.sampleRate);
        pictures.after.append(after, player.context.sampleRate);
      },
      onEnd: keepRecording,
    });
  } catch (error) {
    showError(explainRefusal(error));
    return showMicrophone();
  }
  decoding.abort();
  cleaning.abort();
  player.eject();
  clip = undefined;
  SIDES.forEach((side) => pictures[side].clear());
  showMicrophone();
  showClip();
  choosePreset();
}

function closeMicrophone() {
  const recording = microphone?.close();
  microphone = undefined;
  showMicrophone();
  return recording;
}

function keepRecording() {
  const recording = closeMicrophone();
  if (recording) openClip("microphone", recording);
  else showClip();
}

function showMicrophone() {
  view.record.textContent = microphone ? "Stop recording" : "Use the microphone";
  view.record.onclick = microphone ? keepRecording : openMicrophone;
  view.result.classList.toggle("is-live", Boolean(microphone));
  view.result.hidden = !microphone && !clip;
  chooseSide();
}

function chooseSide() {
  const chosen = SIDES.find((side) => view.side.querySelector(`[value=${side}]:checked`));
  SIDES.forEach((side) => view[side].classList.toggle("is-heard", side === chosen));
  // Loudspeakers would feed back.
  player.select(microphone && !view.listen.checked ? undefined : chosen);
}

function choosePreset() {
  view.description.textContent = library.presets.find(({ name }) => name === view.preset.value)?.description ?? "";
  microphone?.use(view.preset.value).catch((error) => showError(`The microphone cannot be cleaned live. (${error})`));
  if (clip) clean(clip);
}

function followPlayer() {
  if (clip) showPosition(player);
  requestAnimationFrame(followPlayer);
}

view.preset.append(...library.presets.filter((preset) => !preset.needsSidechain).map(({ name }) => new Option(name)));
view.preset.onchange = choosePreset;
view.side.onchange = view.listen.onchange = chooseSide;
view.play.onclick = () => (player.isPlaying ? player.pause() : player.play());
view.seek.oninput = () => player.seek((view.seek.valueAsNumber / Number(view.seek.max)) * player.durationSeconds);
view.before.onclick = view.after.onclick = ({ offsetX }) =>
  player.seek((offsetX / view.before.clientWidth) * player.durationSeconds);
view.download.onclick = download;
view.choose.disabled = view.record.disabled = false;
acceptFiles(openFile);
choosePreset();
showMicrophone();
showClip();
followPlayer();
