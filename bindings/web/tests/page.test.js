// The page with files, in a browser.

import assert from "node:assert/strict";
import { join } from "node:path";
import { until } from "./browser.js";
import {
  MONO,
  NOISY,
  STEREO,
  TUNE,
  altered,
  assertSame,
  floorAndVoice,
  folder,
  read,
  renamed,
  rendered,
  run,
} from "./support.js";
import { brightness, choose, click, download, drop, isShown, listen, onPage, text, waitForText } from "./visitor.js";

const cleanings = (page) => page.evaluate(() => window.jobs.filter((name) => name === "clean").length);

onPage("a dropped file is cleaned, drawn and downloaded, and its name stays text", async (page) => {
  await drop(page, { "<img src=x> take 1.wav": STEREO, "second.wav": MONO });
  assert.match(await text(page, "#error"), /one file at a time. Of these 2, it opens <img src=x> take 1.wav/);
  const file = await download(page);
  assert.match(file.name, /take 1-voice\.wav$/);
  assert.deepEqual([file.rate, file.bits], [44_100, 16]);
  assertSame(file.channels, rendered(STEREO));
  await waitForText(page, "#status", /^<img src=x> take 1.wav: 0:02, stereo, 44.1\skHz$/);
  const [before, cleaned] = [await brightness(page, "before"), await brightness(page, "after")];
  assert.ok(cleaned > 5 && cleaned < 0.8 * before, `${before} ${cleaned}`);

  await drop(page, { "reversed.wav": altered(STEREO, "reversed.wav", "remix 1 1i") });
  await waitForText(page, "#status", /^reversed.wav:/);
  assert.ok((await brightness(page, "before")) > 0.8 * before);
});

onPage("each choice and the strength give what render gives, and going back cleans nothing", async (page) => {
  await choose(page, MONO);
  for (const preset of ["podcast", "audiobook", "music"]) {
    await page.waitForSelector("#download:enabled");
    await click(page, `[value=${preset}]`);
    assertSame((await download(page)).channels, rendered(MONO, `--preset=${preset}`));
  }
  await page.focus("#strength");
  await page.keyboard.press("End");
  assertSame((await download(page)).channels, rendered(MONO, "--preset=music", "--denoise=60"));
  await page.select("#other", "telephone");
  assertSame((await download(page)).channels, rendered(MONO, "--preset=telephone"));
  assert.ok(await page.$("#strength:disabled"));

  const count = await cleanings(page);
  await click(page, "[value=music]");
  assertSame((await download(page)).channels, rendered(MONO, "--preset=music", "--denoise=60"));
  assert.equal(await cleanings(page), count);
});

onPage("the example takes one click, and has findings before and after", async (page) => {
  await click(page, "#example");
  await waitForText(page, "#status", /synthetic voice.mp3: 0:10/);
  assertSame(
    (await download(page)).channels.map((samples) => samples.subarray(0, 480_000)),
    rendered(NOISY).map((samples) => samples.subarray(0, 480_000)),
  );
  const floorDb = async (side) => {
    const found = await until("a noise floor", async () =>
      /noise floor\D*?(-[\d.]+)/i.exec(await text(page, `#found-${side}`)),
    );
    return Number(found[1]);
  };
  assert.ok((await floorDb("after")) < (await floorDb("before")) - 12);
});

onPage("a tune is kept", async (page) => {
  await choose(page, TUNE);
  assertSame((await download(page)).channels, rendered(TUNE));
});

onPage("other formats keep their own rate and their time", async (page) => {
  await page.select("#other", "flat");
  const source = altered(MONO, "22k.wav", "rate 22050");
  const [expected] = read(source).channels;
  for (const name of ["a.mp3", "a.m4a", "a.ogg", "a.flac"]) {
    run("ffmpeg", "-i", source, name);
    await choose(page, join(folder, name));
    await waitForText(page, "#status", new RegExp(`^${name}: 0:0., mono, 22.05\\skHz$`));
    const [found] = (await download(page)).channels;
    const power = (sample) => expected.reduce((sum, _, n) => sum + sample(n) ** 2, 0);
    const errorDb = 10 * Math.log10(power((n) => expected[n] - (found[n] ?? 0)) / power((n) => expected[n]));
    assert.ok(errorDb < -10, `${name}: ${errorDb}`);
  }
});

onPage("peaks over full scale are named, turned down in integers and kept in floats", async (page) => {
  await page.select("#other", "flat");
  run("ffmpeg", "-i", MONO, "-af", "volume=16", "-c:a", "pcm_f32le", "loud.wav");
  await choose(page, join(folder, "loud.wav"));
  const [samples] = read(MONO).channels;
  const peak = samples.reduce((most, sample) => Math.max(most, Math.abs(sample)), 0);
  assertSame((await download(page)).channels, [samples.map((sample) => sample / peak)]);
  assert.ok((await text(page, "#notes")).includes(`${(20 * Math.log10(16 * peak)).toFixed(2)} dB over full scale`));
  await page.select("#format", "f32");
  assert.equal((await download(page)).bits, 32);
  run("ffmpeg", "-i", "downloaded.wav", "-af", "volume=1/16", "-c:a", "pcm_f32le", "back.wav");
  assertSame(read("back.wav").channels, [samples]);
});

onPage(
  "by keyboard at a phone's width, both pictures are in view, and before and after switch while it plays",
  async (page) => {
    await choose(page, altered(MONO, "minute.wav", "repeat 19"));
    await page.waitForSelector("#download:enabled");
    for (const side of ["before", "after"]) {
      const { top, bottom } = await page.$eval(`#${side}`, (figure) => figure.getBoundingClientRect().toJSON());
      assert.ok(top >= 0 && bottom <= 568, `${side}: ${top} ${bottom}`);
    }
    assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= 320));
    await page.focus("#seek");
    for (const key of ["ArrowRight", "ArrowRight", "ArrowRight", "ArrowLeft"]) await page.keyboard.press(key);
    await waitForText(page, "#time", /^0:02 \/ 1:00$/);

    await page.focus("#play");
    for (const key of ["Enter", "Tab"]) await page.keyboard.press(key);
    const [cleanFloor] = floorAndVoice(await listen(page, 3));
    await page.keyboard.press("ArrowLeft");
    const [noisyFloor] = floorAndVoice(await listen(page, 3.5));
    assert.ok(cleanFloor < noisyFloor - 15, `${cleanFloor} ${noisyFloor}`);
    assert.equal(await text(page, "#play"), "Pause");
  },
  { width: 320, height: 568 },
);

onPage("a tone is played to its end without a click", async (page) => {
  run(
    "sox",
    "-r",
    "44100",
    "-n",
    "tone.wav",
    "synth",
    "4.5",
    "sine",
    "110.1",
    "gain",
    "-3",
    "fade",
    "h",
    "0.1",
    "-0",
    "0.1",
  );
  await page.select("#other", "flat");
  await choose(page, join(folder, "tone.wav"));
  await page.waitForSelector("#download:enabled");
  await click(page, "#play");
  await waitForText(page, "#play", /Pause/);
  await waitForText(page, "#play", /Play/);
  const sharpest = await page.evaluate(() => {
    const bend = (most, sample, n, all) => Math.max(most, Math.abs(sample - 2 * all[n - 1] + all[n - 2]) || 0);
    return window.heard.reduce((most, block) => block.reduce(bend, most), 0);
  });
  // The tone's own bend is 0.0002, and a lost or doubled sample would add up to 0.01.
  assert.ok(sharpest > 1e-4 && sharpest < 1e-3, String(sharpest));
  assert.equal(await text(page, "#time"), "0:04 / 0:04");
});

onPage("a long file plays while it is read and cleaned, shows a percentage, and can be cancelled", async (page) => {
  await choose(page, altered(NOISY, "long.wav", "repeat 59"));
  await page.waitForSelector("#preview[src]");
  await page.$eval("#preview", (audio) => audio.play());
  await waitForText(page, "#status", /^Cleaning long.wav/);
  await waitForText(page, "#percent", /^[1-9]\d?%$/);
  assert.ok(floorAndVoice(await listen(page, 0.3))[0] > -60);
  await waitForText(page, "#status", /^Cleaning/);
  await page.keyboard.press("Escape");
  assert.match(await text(page, "#status"), /^long.wav: 10:30/);
  await click(page, "#clean");
  await click(page, "#cancel");
  assert.ok(!(await isShown(page, "#busy")) && (await page.$("#download:disabled")));
  await click(page, "#clean");
  await drop(page, { "short.wav": MONO });
  assert.equal((await download(page)).channels[0].length, 3 * 48_000);
});

onPage("a file that cannot be read gets its own message, which goes away, and the last result stays", async (page) => {
  await drop(page, { "good.wav": MONO });
  for (const [edit, message] of [
    [(bytes) => bytes.subarray(0, 0), /^<b>.wav could not be read. The file is empty.$/],
    [() => "Only words", /format that this browser knows. These work: WAV, FLAC, MP3, .*Opus/],
    [(bytes) => bytes.subarray(0, bytes.indexOf("data") + 8), /empty but for its header/],
  ]) {
    await page.waitForSelector("#download:enabled");
    await drop(page, { "<b>.wav": renamed(NOISY, "cut.wav", edit) });
    await waitForText(page, "#error", message);
  }
  assert.equal((await download(page)).name, "good-voice.wav");
  assert.ok(!(await isShown(page, "#problem")));
  await drop(page, { a: MONO, b: MONO });
  // Until then the page scrolls, and a click can miss.
  await page.waitForSelector("#download:enabled");
  assert.ok(await isShown(page, "#problem"));
  await click(page, "#dismiss");
  assert.ok(!(await isShown(page, "#problem")));
});

onPage("the notice about JavaScript is only for a browser without it", async (page) => {
  const html = await (await fetch(page.url())).text();
  assert.doesNotMatch(html.replace(/<noscript>.*<\/noscript>/, ""), /JavaScript/);
  assert.equal(await text(page, "#status"), "");
});
