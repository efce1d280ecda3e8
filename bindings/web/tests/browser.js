// Chromium, and a server for the built site. The scripts set CHROMIUM.

import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { extname } from "node:path";
import { chromium } from "playwright-core";

export const SITE = new URL("../../../target/web/", import.meta.url);
const TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml" };
const OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"];

/** The site lies in a folder, as on GitHub Pages, and gets no special header. */
export async function launch(...flags) {
  const server = createServer(async (request, response) => {
    const path = new URL(request.url, "http://localhost").pathname.replace(/^\/fustft\//, "") || "index.html";
    const body = await readFile(new URL(`./${path}`, SITE)).catch(() => undefined);
    response.writeHead(body ? 200 : 404, { "content-type": TYPES[extname(path)] ?? "text/plain" }).end(body);
  });
  await once(server.listen(0, "127.0.0.1").unref(), "listening");
  const browser = await chromium.launch({ executablePath: process.env.CHROMIUM, args: [...OFFLINE, ...flags] });
  return { browser, url: `http://127.0.0.1:${server.address().port}/fustft/` };
}
