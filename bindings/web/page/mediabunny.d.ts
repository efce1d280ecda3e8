// `scripts/web build` puts the library itself here.
export * from "mediabunny";
