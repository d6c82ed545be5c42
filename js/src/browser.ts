// The entry for browsers and bundlers, which fetches the module from beside this file.

import init from "./wasm/polyexpr.js";

await init({ module_or_path: new URL("./wasm/polyexpr_bg.wasm", import.meta.url) });

export * from "./api.js";
