// What a visitor does on the page.

import assert from "node:assert/strict";
import { mkdirSync, readFileSync, readdirSync, renameSync, statSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { SITE, launch, serve, until } from "./browser.js";
import { NOISY, folder, read, run } from "./support.js";

const downloads = join(folder, "downloads");
mkdirSync(downloads);
const browser = await launch({ downloads, microphone: NOISY });
after(() => browser.close());

/** Runs in the page before its own code. It keeps what goes to the loudspeakers, and counts the workers' jobs. */
function watch() {
  const [{ connect }, { postMessage }] = [AudioNode.prototype, Worker.prototype];
  Object.assign(window, { heard: [], jobs: [] });
  AudioNode.prototype.connect = function (target, ...rest) {
    const { context } = this;
    if (target instanceof AudioDestinationNode && context instanceof AudioContext) {
      context.ear ??= context.createScriptProcessor(8192, 1, 1);
      context.ear.onaudioprocess = ({ inputBuffer }) => window.heard.push(inputBuffer.getChannelData(0).slice());
      connect.call(this, context.ear);
      connect.call(context.ear, target);
    }
    return connect.call(this, target, ...rest);
  };
  Worker.prototype.postMessage = function (message) {
    window.jobs.push(message.name);
    postMessage.call(this, message);
  };
}

/** A test on a fresh page, which may raise no error and ask no other server. Each has its own port, and so storage. */
export function onPage(name, body, viewport = { width: 1200, height: 1100 }) {
  test(name, async () => {
    const [page, url] = [await browser.newPage(), await serve(SITE)];
    const faults = [];
    const isOurs = (address) => address.replace(/^blob:/, "").startsWith(new URL(url).origin) || /^data:/.test(address);
    page.setDefaultTimeout(120_000);
    page.on("pageerror", (error) => faults.push(error));
    page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
    page.on("request", (request) => isOurs(request.url()) || faults.push(request.url()));
    await page.setViewport(viewport);
    await page.evaluateOnNewDocument(watch);
    await page.goto(url);
    await page.waitForSelector("#choose:enabled");
    await body(page).finally(() => page.close());
    assert.deepEqual(faults, []);
  });
}

export const text = (page, selector) => page.$eval(selector, (element) => element.innerText);
export const isShown = (page, selector) => page.$eval(selector, (element) => element.checkVisibility());
export const choose = async (page, path) => (await page.$("#file")).uploadFile(path);
export const click = (page, selector) => page.locator(selector).click();

export function waitForText(page, selector, pattern) {
  return until(`${pattern} in ${selector}`, async () => pattern.test(await text(page, selector)));
}

/** `files` has the paths by the names that they get. */
export function drop(page, files) {
  const contents = Object.entries(files).map(([name, path]) => [name, readFileSync(path, "base64")]);
  return page.evaluate((contents) => {
    const dataTransfer = new DataTransfer();
    for (const [name, base64] of contents) {
      dataTransfer.items.add(new File([Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0))], name));
    }
    document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
  }, contents);
}

export async function download(page, button = "#download:enabled") {
  await click(page, button);
  const name = await until("the download", () => {
    const [name, ...others] = readdirSync(downloads);
    const isWhole = name?.endsWith(".wav") && others.length === 0 && statSync(join(downloads, name)).size > 0;
    return isWhole && name;
  });
  const path = join(folder, "downloaded.wav");
  renameSync(join(downloads, name), path);
  return { name, path, bits: Number(run("soxi", "-b", path)), ...read(path) };
}

/** The next samples, without those blocks that are silent. */
export async function listen(page, seconds) {
  await page.evaluate(() => (window.heard = []));
  const samples = await until("sound", () =>
    page.evaluate((seconds) => {
      const sounds = window.heard.filter((block) => block.some(Boolean));
      return sounds.length * 8192 >= seconds * 48_000 && sounds.flatMap((block) => [...block]).join();
    }, seconds),
  );
  return samples.split(",").map(Number);
}

export function brightness(page, side) {
  return page.$eval(`#${side} canvas`, (canvas) => {
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    return data.reduce((sum, value, index) => sum + (index % 4 < 3 ? value : 0), 0) / data.length;
  });
}
