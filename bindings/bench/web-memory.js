// The memory that Chromium's processes gain while the page reads, cleans, checks and saves a file. Linux only.

import { mkdtempSync, readFileSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { SITE, launch, serve, until } from "../web/tests/browser.js";

const [, , path] = process.argv;
const downloads = mkdtempSync(join(tmpdir(), "fustft-"));
const [browser, url] = await Promise.all([launch({ downloads }), serve(SITE)]);
const [page, session] = await Promise.all([browser.newPage(), browser.target().createCDPSession()]);
await page.goto(url);
await page.waitForSelector("#choose:enabled");

/** Shared pages count once. */
async function megabytes() {
  const { processInfo } = await session.send("SystemInfo.getProcessInfo");
  const kilobytes = ({ id }) => Number(/^Pss:\s+(\d+)/m.exec(readFileSync(`/proc/${id}/smaps_rollup`, "utf8"))[1]);
  return processInfo.reduce((sum, process) => sum + (1024 * kilobytes(process)) / 1e6, 0);
}

const idle = await megabytes();
let peak = idle;
const timer = setInterval(async () => (peak = Math.max(peak, await megabytes().catch(() => peak))), 1000);
const waitFor = async (selector) => {
  while (!(await page.$(selector))) await new Promise((resolve) => setTimeout(resolve, 1000));
};
await (await page.$("#file")).uploadFile(path);
await waitFor("#findings:has(#found-before li + li):has(#found-after li + li)");
await page.click("#download");
await until("the download", () => readdirSync(downloads).some((name) => name.endsWith(".wav")));
clearInterval(timer);
console.log(`${path}: at most ${(peak - idle).toFixed(0)} MB above the empty page's ${idle.toFixed(0)} MB`);
await browser.close();
rmSync(downloads, { recursive: true });
