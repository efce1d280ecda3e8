// The page with the microphone, in a browser.

import assert from "node:assert/strict";
import { IS_FIREFOX, until } from "./browser.js";
import { MONO, NOISY, assertSame, floorAndVoice, read, rendered } from "./support.js";
import { brightness, choose, click, download, isShown, listen, onPage, text, waitForText } from "./visitor.js";

const takes = (page) => page.$$eval("#take-list li", (rows) => rows.length);
const stored = (page) => page.evaluate(async () => (await (await caches.open("fustft-takes")).keys()).length);
const asksBeforeLeaving = (page) =>
  page.evaluate(() => !dispatchEvent(new Event("beforeunload", { cancelable: true })));

async function record(page) {
  await click(page, "#record");
  await waitForText(page, "#recorded", /^0:0[1-9] of 60:00$/);
}

onPage("the microphone is cleaned live and in the download, which frees the take", async (page) => {
  await record(page);
  await click(page, "#listen");
  const heard = await listen(page, IS_FIREFOX ? 1 : 10.5);
  assert.ok((await brightness(page, "after")) < 0.9 * (await brightness(page, "before")));
  assert.ok(await asksBeforeLeaving(page));
  await click(page, "#stop");
  const original = await download(page, "#take-list ::-p-text(Download original)");
  const expected = rendered(original.path);
  assert.ok(original.channels[0].length > 2 * original.rate);
  assert.ok((await takes(page)) === 0 && !(await asksBeforeLeaving(page)));
  assertSame((await download(page)).channels, expected);
  // Firefox's microphone has no voice in it.
  if (IS_FIREFOX) return;
  const [[floor, voice], [noisyFloor, noisyVoice]] = [heard, read(NOISY).channels[0]].map(floorAndVoice);
  assert.ok(floor < noisyFloor - 15 && Math.abs(voice - noisyVoice) < 3, `${[floor, noisyFloor, voice, noisyVoice]}`);
});

onPage("takes outlast a double click, a new recording, a file and a reload, and go only when asked", async (page) => {
  const questions = [];
  let isSure = false;
  page.on("dialog", (dialog) => {
    questions.push(dialog.type());
    return isSure || dialog.type() === "beforeunload" ? dialog.accept() : dialog.dismiss();
  });
  await record(page);
  await page.click("#stop", { count: 2 });
  await waitForText(page, "#status", /^Recording .*wav: /);
  await record(page);
  await choose(page, MONO);
  await waitForText(page, "#status", /^mono.wav: /);
  assert.ok((await takes(page)) === 2 && (await asksBeforeLeaving(page)));
  assert.equal(await page.$("a:not([target=_blank])"), null);

  await until("the stored takes", async () => (await stored(page)) === 2);
  await page.reload();
  await until("the takes", async () => (await takes(page)) === 2);
  await click(page, "#take-list ::-p-text(Discard)");
  assert.deepEqual([questions.at(-1), await takes(page)], ["confirm", 2]);
  isSure = true;
  await click(page, "#take-list ::-p-text(Discard)");
  await click(page, "#take-list ::-p-text(Open)");
  const { channels, rate } = await download(page);
  assert.ok(channels[0].length >= rate && !(await isShown(page, "#takes")));
  await until("an empty store", async () => (await stored(page)) === 0);
});

onPage("a permission that comes late takes nothing away, and the device is let go", async (page) => {
  await page.evaluate(async () => {
    window.stream = await navigator.mediaDevices.getUserMedia({ audio: true });
    navigator.mediaDevices.getUserMedia = () => new Promise((resolve) => (window.allow = () => resolve(window.stream)));
  });
  await click(page, "#record");
  await choose(page, MONO);
  await page.waitForSelector("#download:enabled");
  await page.evaluate(() => window.allow());
  await page.waitForFunction(() => !window.stream.active);
  assert.equal((await download(page)).name, "mono-voice.wav");
});

onPage("a refused microphone gets a message", async (page) => {
  await page.evaluate(() => {
    navigator.mediaDevices.getUserMedia = () => Promise.reject(new DOMException("", "NotAllowedError"));
  });
  await click(page, "#record");
  await waitForText(page, "#error", /It was refused/);
  assert.equal(await text(page, "#status"), "");
});
