// The entry for Node, which reads the module from disk.

import { readFileSync } from "node:fs";

import { initSync } from "./wasm/polyexpr.js";

initSync({ module: readFileSync(new URL("./wasm/polyexpr_bg.wasm", import.meta.url)) });

export * from "./api.js";
