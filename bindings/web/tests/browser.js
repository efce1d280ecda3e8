// A browser, and a server for a built site. The scripts set CHROMIUM and FIREFOX, and FUSTFT_BROWSER chooses.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { extname, join } from "node:path";
import { setTimeout } from "node:timers/promises";
import puppeteer from "puppeteer-core";

export const SITE = new URL("../../../target/web/", import.meta.url);
export const IS_FIREFOX = process.env.FUSTFT_BROWSER === "firefox";
const TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml" };
const OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"];
const TIMEOUT_MS = 120_000;

/** The site lies in a folder, as on GitHub Pages, and gets no special header. Gives its address. */
export async function serve(site) {
  const server = createServer(async (request, response) => {
    const path = new URL(request.url, "http://localhost").pathname.replace(/^\/fustft\//, "") || "index.html";
    const body = await readFile(new URL(`./${path}`, site)).catch(() => undefined);
    response.writeHead(body ? 200 : 404, { "content-type": TYPES[extname(path)] ?? "text/plain" }).end(body);
  });
  await once(server.listen(0, "127.0.0.1").unref(), "listening");
  return `http://127.0.0.1:${server.address().port}/fustft/`;
}

/** `downloads` is a folder, and `microphone` a WAV file that Chromium hears in a loop. Firefox hears a tone. */
export async function launch({ downloads = tmpdir(), microphone } = {}) {
  if (IS_FIREFOX) {
    return puppeteer.launch({
      browser: "firefox",
      executablePath: process.env.FIREFOX,
      timeout: TIMEOUT_MS,
      env: { ...process.env, PULSE_SERVER: await startSoundServer() },
      extraPrefsFirefox: {
        "browser.download.folderList": 2,
        "browser.download.dir": downloads,
        "browser.download.alwaysOpenPanel": false,
        "media.navigator.streams.fake": true,
        "media.navigator.permission.disabled": true,
      },
    });
  }
  const args = [...OFFLINE, "--use-fake-device-for-media-stream", "--use-fake-ui-for-media-stream"];
  if (microphone) args.push(`--use-file-for-fake-audio-capture=${microphone}`);
  if (process.getuid?.() === 0) args.push("--no-sandbox");
  const downloadBehavior = { policy: "allow", downloadPath: downloads };
  return puppeteer.launch({ executablePath: process.env.CHROMIUM, timeout: TIMEOUT_MS, args, downloadBehavior });
}

export async function until(what, find) {
  for (const end = Date.now() + TIMEOUT_MS; Date.now() < end; await setTimeout(50)) {
    const found = await find();
    if (found) return found;
  }
  throw new Error(`${what} did not come`);
}

/** Firefox plays nothing without one. */
async function startSoundServer() {
  const home = mkdtempSync(join(tmpdir(), "fustft-"));
  const socket = join(home, "socket");
  const modules = ["module-null-sink", `module-native-protocol-unix auth-anonymous=1 socket=${socket}`];
  const flags = ["-n", "--exit-idle-time=-1", "--use-pid-file=no", ...modules.map((module) => `--load=${module}`)];
  const env = { PATH: process.env.PATH, HOME: home, XDG_RUNTIME_DIR: home };
  const server = spawn("pulseaudio", flags, { env, stdio: "ignore" });
  server.unref();
  process.on("exit", () => {
    server.kill("SIGKILL");
    rmSync(home, { recursive: true });
  });
  await until("the sound server", () => existsSync(socket));
  return `unix:${socket}`;
}
