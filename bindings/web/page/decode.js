// From a file to a sound at the file's own rate, a packet at a time.

import { ALL_FORMATS, AudioSampleSink, BlobSource, Input, getDecodableAudioCodecs } from "./mediabunny.js";
import { store } from "./sound.js";

/** @type {Record<string, string>} */
const FORMAT_OF_CODEC = { "pcm-s16": "WAV", flac: "FLAC", mp3: "MP3", aac: "M4A", vorbis: "Ogg Vorbis", opus: "Opus" };

/**
 * An error's message says why the file cannot be read.
 * @param {Blob} file
 * @param {import("./sound.js").OnProgress} onProgress
 */
export async function decode(file, onProgress) {
  if (file.size === 0) throw new Error("The file is empty.");
  const input = new Input({ source: new BlobSource(file), formats: ALL_FORMATS });
  const track = await input.getPrimaryAudioTrack().catch(() => null);
  if (!track || !(await track.canDecode())) {
    throw new Error(`It has no sound in a format that this browser knows. These work: ${await knownFormats()}.`);
  }
  const seconds = (await track.getDurationFromMetadata()) ?? (await track.computeDuration());
  const shape = { sampleRate: 0, channels: 0 };

  async function* parts(sink = new AudioSampleSink(/** @type {NonNullable<typeof track>} */ (track))) {
    for await (const packet of sink.samples()) {
      const { sampleRate, numberOfChannels, numberOfFrames, timestamp } = packet;
      shape.sampleRate ||= sampleRate;
      shape.channels ||= numberOfChannels;
      if (sampleRate !== shape.sampleRate || numberOfChannels !== shape.channels) {
        throw new Error("its sample rate or its channels change on the way");
      }
      const samples = new Float32Array(numberOfFrames * numberOfChannels);
      packet.copyTo(samples, { planeIndex: 0, format: "f32" });
      packet.close();
      onProgress(timestamp / seconds);
      // What comes before time zero is the encoder's run-up.
      yield samples.subarray(Math.max(Math.round(-timestamp * sampleRate), 0) * numberOfChannels);
    }
  }

  const sound = await store(parts(), shape).catch((error) => {
    throw new Error(`It is damaged, or too long for this browser (${error.message}).`);
  });
  if (!sound.frames) throw new Error("The file is empty but for its header.");
  return sound;
}

async function knownFormats() {
  const codecs = new Set(/** @type {string[]} */ (await getDecodableAudioCodecs()));
  return Object.entries(FORMAT_OF_CODEC)
    .flatMap(([codec, format]) => (codecs.has(codec) ? [format] : []))
    .join(", ");
}
