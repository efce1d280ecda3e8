// The manual's example, installed as it says, in Vite's development server and in its build.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import { launch, serve } from "./browser.js";
import { NOISY, folder, inCheckout, installPackage } from "./support.js";

const [, example] = /```js\n(.*?)```/s.exec(readFileSync(inCheckout("docs/web.md"), "utf8"));
const listener = `
  const ear = context.createAnalyser();
  const samples = new Float32Array(ear.fftSize);
  node.connect(ear);
  setInterval(() => {
    ear.getFloatTimeDomainData(samples);
    if (samples.some((sample) => sample > 0.01)) document.title = "heard";
  }, 20);`;
installPackage();
writeFileSync(join(folder, "main.js"), example + listener);
writeFileSync(join(folder, "index.html"), '<!doctype html><script type="module" src="main.js"></script>');
const browser = await launch({ microphone: NOISY });
after(() => browser.close());

async function assertHeard(url) {
  const page = await browser.newPage();
  const failure = new Promise((resolve) => page.on("pageerror", resolve));
  await page.goto(url);
  // Not waitForFunction, whose calls count as the user's gestures and would start the sound.
  const session = await page.createCDPSession();
  const expression = `new Promise((resolve) => {
    setInterval(() => document.title && resolve(document.title), 50);
    setTimeout(resolve, 60000, "silent");
  })`;
  const title = session.send("Runtime.evaluate", { expression, awaitPromise: true }).then(({ result }) => result.value);
  assert.equal(await Promise.race([title, failure]).finally(() => page.close()), "heard");
}

for (const name of ["vite-7", "vite"]) {
  const vite = await import(name);
  const options = { root: folder, base: "./", logLevel: "error", cacheDir: join(folder, "node_modules/.vite", name) };

  test(`the example sounds in the development server of Vite ${vite.version}`, async () => {
    const server = await (await vite.createServer({ ...options, server: { host: "127.0.0.1" } })).listen();
    await assertHeard(server.resolvedUrls.local[0]).finally(() => server.close());
  });

  test(`the example sounds in the build of Vite ${vite.version}`, async () => {
    // Vite keeps the mode of its last run there.
    process.env.NODE_ENV = "production";
    await vite.build(options).finally(() => delete process.env.NODE_ENV);
    await assertHeard(await serve(pathToFileURL(join(folder, "dist/"))));
  });
}
