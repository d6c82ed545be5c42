// Every conformance case, from source and from its file.

import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import test from "node:test";

import { compile, dialects, load, PolyexprError } from "polyexpr";

const CASES = new URL("../../tests/cases/", import.meta.url);
const TOKEN = /"(?:[^"\\]|\\.)*"|-?\d[\d.eE+-]*/g;

/** Keeps the spelling of each number, which `JSON.parse` would lose. */
const parse = (json) => JSON.parse(json.replace(TOKEN, (it) => (it[0] === '"' ? it : `{"\\u0000":"${it}"}`)));
const stringify = (value) => JSON.stringify(value).replace(/\{"\\u0000":"([^"]*)"\}/g, "$1");

/** A number's sign, significant digits and exponent. */
function exact(spelling) {
  const [, sign, whole, fraction = "", exponent = "0"] = /^(-?)(\d+)(?:\.(\d+))?(?:e(.*))?$/i.exec(spelling);
  const digits = (whole + fraction).replace(/0+$/, "");
  return digits
    ? `${sign}${digits.replace(/^0+/, "")}e${Number(exponent) + whole.length - digits.length}`
    : "0";
}

function isSame(got, expected, each) {
  if (typeof got !== "object" || typeof expected !== "object" || !got || !expected) return got === expected;
  const [a, b] = [got["\0"], expected["\0"]];
  if (a && b) {
    const hasTwoTypes = ["puppet", "puppet8", "rcl"].includes(each.dialect);
    if (hasTwoTypes && /[.e]/i.test(a) !== /[.e]/i.test(b)) return false;
    return exact(a) === exact(b) || Math.abs(a - b) < (each.tolerance?.["\0"] ?? 0) * Math.abs(b);
  }
  const keys = Object.keys(got);
  return (
    Array.isArray(got) === Array.isArray(expected) &&
    keys.length === Object.keys(expected).length &&
    keys.every((key) => isSame(got[key], expected[key], each))
  );
}

function passes(each) {
  const variables = stringify(each.vars ?? {});
  try {
    const program = compile(each.dialect, each.expr, { edition: each.edition, mode: each.mode });
    // The second evaluation runs typed code.
    const results = [program, program, load(program.toBytes())].map((it) => parse(it.evalJson(variables)));
    program.eval(variables);
    return "value" in each && results.every((result) => isSame(result, each.value, each));
  } catch (error) {
    if (!(error instanceof PolyexprError)) throw error;
    return "error" in each;
  }
}

for (const dialect of dialects) {
  test(dialect, () => {
    const folder = new URL(`${dialect}/`, CASES);
    const lines = readdirSync(folder).flatMap((name) =>
      readFileSync(new URL(name, folder), "utf8").split("\n"),
    );
    const cases = lines.filter(Boolean).map(parse);
    assert.ok(cases.length > 50);
    assert.deepEqual(
      cases.filter((each) => !passes(each)).map((each) => each.id),
      [],
    );
  });
}
