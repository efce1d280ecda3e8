// The microphone's recordings, until they are downloaded or discarded. They outlive the page in its cache.

import { save, view } from "./view.js";

const CACHE = "fustft-takes";

export class Takes {
  /** @type {Map<File, HTMLElement>} */
  #rows = new Map();
  #onOpen;

  /** @param {(take: File) => void} onOpen */
  constructor(onOpen) {
    this.#onOpen = onOpen;
    inCache(async (cache) => {
      for (const request of await cache.keys()) {
        const wav = await (await cache.match(request))?.blob();
        if (wav) this.#list(wav, Number(new URL(request.url).searchParams.get("take")));
      }
    });
  }

  get hasAny() {
    return this.#rows.size > 0;
  }

  /** @param {Blob} wav */
  keep(wav) {
    const take = this.#list(wav, Date.now());
    inCache((cache) => cache.put(address(take), new Response(take)));
    return take;
  }

  /** @param {File} file Any other than a take is ignored. */
  release(file) {
    if (!this.#rows.has(file)) return;
    this.#rows.get(file)?.remove();
    this.#rows.delete(file);
    view.takes.hidden = !this.hasAny;
    inCache((cache) => cache.delete(address(file)));
  }

  /**
   * @param {Blob} wav
   * @param {number} timeMs
   */
  #list(wav, timeMs) {
    // Sweden writes dates in the order that sorts.
    const title = `Recording ${new Date(timeMs).toLocaleString("sv").replaceAll(":", ".")}`;
    const take = new File([wav], `${title}.wav`, { lastModified: timeMs });
    const actions = {
      Open: () => this.#onOpen(take),
      "Download original": () => {
        save(take, take.name);
        this.release(take);
      },
      Discard: () => confirm(`Discard ${title}? It has not been downloaded.`) && this.release(take),
    };
    const row = Object.assign(document.createElement("li"), { className: "row" });
    row.append(Object.assign(document.createElement("span"), { textContent: title }));
    for (const [textContent, onclick] of Object.entries(actions)) {
      row.append(Object.assign(document.createElement("button"), { textContent, onclick }));
    }
    view.takeList.append(row);
    view.takes.hidden = false;
    this.#rows.set(take, row);
    return take;
  }
}

/** @param {File} take */
function address(take) {
  return new URL(`./?take=${take.lastModified}`, import.meta.url);
}

let lastUse = Promise.resolve();

/**
 * One use at a time, so that a take is not deleted before it is stored. Where storage is refused, a take lasts as
 * long as the page, which asks before it closes.
 * @param {(cache: Cache) => Promise<unknown>} use
 */
function inCache(use) {
  lastUse = lastUse.then(async () => void (await use(await caches.open(CACHE)))).catch(console.warn);
}
