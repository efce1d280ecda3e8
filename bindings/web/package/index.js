export { createNode } from "./audio-node.js";
export { load } from "./library.js";

/** @typedef {import("./audio-node.js").FustftNode} FustftNode */
/** @typedef {import("./engine.js").Engine} Engine */
/** @typedef {import("./engine.js").EngineOptions} EngineOptions */
/** @typedef {import("./engine.js").Value} Value */
/** @typedef {import("./library.js").Control} Control */
/** @typedef {import("./library.js").Library} Library */
/** @typedef {import("./library.js").Preset} Preset */
/** @typedef {import("./whole.js").Check} Check */
/** @typedef {import("./whole.js").Recording} Recording */
