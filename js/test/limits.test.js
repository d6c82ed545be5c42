// Deep input and every limit give an error or an answer, and never a trap.

import assert from "node:assert/strict";
import test from "node:test";

import { check, compile, compileModule, explain, load, PolyexprError } from "polyexpr";

const nested = (open, core, close, depth) => open.repeat(depth) + core + close.repeat(depth);

function refused(work, limit) {
  assert.throws(work, (error) => error.kind === "limit" && error.hint.includes(`{ ${limit}:`));
}

function survives(work) {
  try {
    work();
  } catch (error) {
    if (!(error instanceof PolyexprError)) throw error;
  }
}

test("each limit names its option", () => {
  refused(() => compile("rcl", "1".repeat(3 << 20)), "sourceSize");
  refused(() => compile("rcl", nested("(", "1", ")", 100_000)), "nesting");
  refused(
    () =>
      compile("opentofu", "[for a in x : [for b in x : [for c in x : 1 if a < b + c]]]").eval({
        x: Array(999).fill(0),
      }),
    "fuel",
  );
  refused(() => compile("puppet", "1 << $n").eval({ n: 9_999_999_999 }), "memory");
  refused(() => compile("rcl", `$s =~ /${"a".repeat(70_000)}/`), "regexLength");
  refused(() => compile("jayvee", "s matches /((a{999}){999}){999}/").eval({ s: "" }), "regexSize");
  const calling = {
    "main.tf": 'module "m" { source = "./a" }',
    "a/main.tf": 'module "m" { source = "./b" }',
    "a/b/main.tf": "",
  };
  refused(() => compileModule(calling, { limits: { files: 1 } }), "files");
  refused(() => compileModule(calling, { limits: { moduleDepth: 1 } }), "moduleDepth");
  refused(
    () => compileModule({ "main.tf": 'resource "a" "b" { count = 1e9 }' }).eval({}, { resources: true }),
    "instances",
  );
  assert.throws(() => compile("rcl", "1", { limits: { nesting: 1e6 } }), /at most/);
  assert.throws(() => compile("rcl", "1", { limits: { memory: 2 ** 32 } }), /at most/);
});

test("data that is cyclic, vast or deep is refused", () => {
  const program = compile("rcl", "size($x)");
  const cycle = [];
  cycle.push(cycle);
  refused(() => program.eval({ x: cycle }), "nesting");
  refused(() => program.eval({ x: Array(2 ** 32 - 1) }), "memory");
  refused(() => program.eval(`{"x": ${nested("[", "", "]", 100_000)}}`), "nesting");
});

test("numbers beyond 32 bits are not cut", () => {
  const large = { n: 2 ** 32 + 1 };
  assert.equal(compile("rcl", "'abc'[$n]").eval(large), null);
  assert.equal(compile("rcl", "insert('abc', $n, 'x')").eval(large), "abcx");
  for (const source of ["to_a([0..$n])", "ljust('a', $n)"])
    refused(() => compile("rcl", source).eval(large), "memory");
});

test("deep source runs or is refused", () => {
  const shapes = {
    opentofu: [
      ["[", "x", "]"],
      ["{a = ", "x", "}"],
      ["abs(", "x", ")"],
      ['"a${', "x", '}"'],
      ["try(", "x", ", 1)"],
      ["[for v in [x] : ", "v", "]"],
      ["", "x", " + x"],
      ["-", "x", ""],
      ["x > 9 ? 1 : ", "x", ""],
      ["", "x > 0", " && x > 0"],
      ["", "x", "[*]"],
    ],
    puppet: [
      ["[", "$x", "]"],
      ["", "$x", " + $x"],
      ["!", "$x", ""],
      ["$x ? { default => ", "1", " }"],
    ],
    puppet8: [
      ["with($x) |$y| { ", "$y", " }"],
      ["if $x { ", "1", " }"],
      ["-", "$x", ""],
      ["", "$x", ".abs"],
      ["$x =~ ", "Integer", ""],
      ["(1 or 1 and 1 < 1 == 1 << 1 + 1 * ", "$x", ")"],
      ["Array[", "Any", "]"],
    ],
    jayvee: [
      ["", "x", " * x"],
      ["- ", "x", ""],
      ["1 if x > 9 else ", "x", ""],
      ["[", "x", "]"],
    ],
    rcl: [
      ["", "$x", " || $x"],
      ["[", "$x", "]"],
      ["$y = ", "$x", ""],
      ["'a' =~ /", "", "/"],
    ],
    cfengine: [
      ["", "$(x)", " + $(x)"],
      ["sqrt(", "$(x)", ")"],
    ],
    "cfengine-class": [
      ["", "a", "|a"],
      ["!(", "a", ")"],
    ],
  };
  for (const [dialect, ofDialect] of Object.entries(shapes)) {
    for (const source of ofDialect.flatMap((shape) =>
      [120, 250, 15_000].map((depth) => nested(...shape, depth)),
    )) {
      survives(() => check(dialect, source));
      survives(() => explain(dialect, source, { x: 1 }));
      survives(() => {
        const program = load(compile(dialect, source).toBytes());
        for (const x of [1, 1, 1.5, 1.5, { $unknown: "number" }]) survives(() => program.eval({ x }));
        program.free();
      });
    }
  }
  assert.equal(compile("jayvee", nested("", "x", " + x", 50_000)).eval({ x: 1 }), 50_001);
});

test("the deepest data and regexes run inside the deepest source", () => {
  const deep = JSON.parse(nested("[", "1", "]", 250));
  const uses = {
    opentofu: "length(jsonencode(true ? x : x)) + length(yamlencode(x))",
    puppet8: 'length("${x}") + Integer($x == $x)',
  };
  for (const [dialect, use] of Object.entries(uses)) {
    const program = compile(dialect, nested("abs(1 + ", use, ")", 190));
    for (let round = 0; round < 3; round++) assert.ok(program.eval({ x: deep }) > 250);
  }
  assert.ok(compile("rcl", "$s =~ $p").eval({ s: "a", p: nested("(", "a", ")*", 240) }) !== undefined);
  const chain = Array.from({ length: 20_000 }, (_, n) => `a${n + 1} = local.a${n} + 1`).join("\n");
  const text = `locals {\na0 = 0\n${chain}\n}\nresource "a" "b" {\n${nested("c {\n", "", "}\n", 250)}}`;
  assert.equal(compileModule({ "main.tf": text }).eval({}, { resources: true }).locals.a20000, 20_000);
});
