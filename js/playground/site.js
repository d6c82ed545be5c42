// Builds the playground's files, and serves them on this machine alone.

import { copyFileSync, mkdirSync } from "node:fs";
import { fileURLToPath } from "node:url";

import { context } from "esbuild";

const here = (path) => fileURLToPath(new URL(path, import.meta.url));

/** Gives the address of the page, and a function that stops the server. */
export async function serve(port) {
  const site = await context({
    entryPoints: ["main.ts", "worker.ts", "style.css", "index.html"].map((name) => here(`src/${name}`)),
    loader: { ".html": "copy" },
    outdir: here("dist"),
    bundle: true,
    minify: true,
    format: "esm",
  });
  mkdirSync(here("dist/wasm"), { recursive: true });
  copyFileSync(here("../dist/wasm/polyexpr_bg.wasm"), here("dist/wasm/polyexpr_bg.wasm"));
  await site.rebuild();
  const server = await site.serve({ host: "127.0.0.1", port, servedir: here("dist") });
  return { address: `http://127.0.0.1:${server.port}/`, stop: () => site.dispose() };
}
