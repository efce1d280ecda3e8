// The entry for development servers. Vite 7 bundles a dependency's .js files into another folder, where fustft.wasm
// and worklet.js are not beside them. It serves an entry with this extension from where it lies.
export * from "./index.js";
