// The tarball works outside the checkout, in Node and for TypeScript.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import test from "node:test";
import { fileURLToPath } from "node:url";

const PACKAGE = fileURLToPath(new URL("..", import.meta.url));

const CLIENT = `
import { compile, type Value } from "polyexpr";
const result: Value = compile("jayvee", "a * 2").eval({ a: 21 });
// @ts-expect-error
export const misspelt = () => compile("jayve", "1");
console.log(result);
`;

test("a packed package is installed and used", (context) => {
  const folder = mkdtempSync(join(tmpdir(), "polyexpr-"));
  context.after(() => rmSync(folder, { recursive: true }));
  const run = (command, ...rest) => execFileSync(command, rest, { cwd: folder, encoding: "utf8" }).trim();
  const tarball = run("npm", "pack", "--silent", PACKAGE);
  writeFileSync(join(folder, "package.json"), '{ "type": "module" }');
  run("npm", "install", "--offline", "--no-audit", "--no-fund", `./${tarball}`);
  writeFileSync(join(folder, "client.ts"), CLIENT);
  run(join(PACKAGE, "node_modules/.bin/tsc"), "--strict", "--module", "nodenext", "client.ts");
  assert.equal(run(process.execPath, "client.js"), "42");
});
