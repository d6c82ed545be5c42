// Values, errors, files and modules.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import test from "node:test";

import { check, compile, compileModule, explain, load, loadModule, PolyexprError, Sensitive } from "polyexpr";

const same = (value, dialect = "rcl") => compile(dialect, dialect === "rcl" ? "$x" : "x").eval({ x: value });

test("values go in and come out", () => {
  assert.equal(compile("jayvee", "a * 2").eval({ a: 21 }), 42);
  const values = [
    null,
    true,
    0.5,
    -0,
    NaN,
    2 ** 53 - 1,
    2n ** 53n,
    -(7n ** 99n),
    "é😀",
    [1, { a: [] }],
    new Date(1e12),
  ];
  for (const value of values) assert.deepEqual(same(value), value);
  assert.deepEqual(same([5n, new Map([["a", undefined]]), new Uint8Array([1])]), [5, {}, [1]]);
  assert.deepEqual(Object.keys(same(JSON.parse('{"__proto__": {"a": 1}}'))), ["__proto__"]);
  assert.equal(compile("rcl", "$x / 2").evalJson('{"x": 7.0}'), "3.5");
  assert.equal(compile("opentofu", "0.1 + x").eval({ x: 0.2 }), 0.3);
});

test("only what is read is converted, and what is refused is named", () => {
  const program = compile("opentofu", "var.port");
  assert.deepEqual([program.inputs, program.dialect, program.source], [["var"], "opentofu", "var.port"]);
  assert.equal(program.eval({ var: { port: 80, other: Symbol() } }), 80);
  for (const port of [new Set(), () => 1, new Date(), new Map([[1, 2]])]) {
    assert.throws(() => program.eval({ var: { port } }), { kind: "data", message: /`var.port`/ });
  }
  const thrown = new RangeError();
  const hostile = {
    get var() {
      throw thrown;
    },
  };
  for (let round = 0; round < 20_000; round++)
    assert.throws(
      () => program.eval(hostile),
      (error) => error === thrown,
    );
  assert.equal(
    program.eval({
      get var() {
        return { port: program.eval({ var: { port: 1 } }) };
      },
    }),
    1,
  );
  assert.throws(() => compile("rcl", 1), TypeError);
  assert.throws(() => compile("rcl", "1", { limit: {} }), /unknown option/);
});

test("a sensitive value is never shown", () => {
  const result = compile("opentofu", "upper(x)").eval({ x: new Sensitive("hunter2") });
  assert.deepEqual([JSON.stringify(result), result.value], ['"(sensitive value)"', "HUNTER2"]);
});

test("errors, reports and explanations index the source as JavaScript does", () => {
  const source = "'😀' == $s || $n - 'x'";
  const part = ({ span }) => source.slice(span.start, span.end);
  assert.throws(
    () => compile("rcl", source).eval({ n: 1 }),
    (error) => error instanceof PolyexprError && error.kind === "type" && part(error) === "$n - 'x'",
  );
  const report = check("rcl", source, { types: { n: "integer" } });
  assert.deepEqual(
    [report.hasErrors, report.inputs, part(report.diagnostics[0])],
    [true, ["s", "n"], "$n - 'x'"],
  );
  const { steps, error, rendered } = explain("rcl", source, { s: "😀" });
  assert.deepEqual(
    [steps[0].value, part(steps.at(-1)), steps.at(-1).outcome, error],
    [true, "$n - 'x'", "skipped", null],
  );
  assert.match(rendered, /\(skipped\)/);
});

test("the frozen files of format 1 give their answers", () => {
  const read = (name) => readFileSync(new URL(`../../tests/format_1/${name}`, import.meta.url));
  const answers = JSON.parse(read("answers.json"));
  for (const file of ["rules.pxb", "stripped.pxb", "assembled.pxb"]) {
    for (const [name, answer] of Object.entries(answers[file])) {
      const found = load(read(file), { name }).evalJson(read("variables.json").toString());
      assert.deepEqual(JSON.parse(found), answer, name);
    }
    assert.throws(() => load(read(file).subarray(1)), { kind: "bytecode" });
  }
});

test("the frozen files of format 2 give their answers", () => {
  const read = (name) => readFileSync(new URL(`../../tests/format_2/${name}`, import.meta.url));
  const [rules, lines] = [read("rules.pxb"), read("answers.jsonl").toString().trim().split("\n")];
  for (const line of lines) {
    const { rule, variables, answer } = JSON.parse(line);
    assert.equal(load(rules, { name: rule }).evalJson(variables), answer, rule);
  }
  assert.deepEqual(loadModule(read("module.pxb")).toBytes(), new Uint8Array(read("module.pxb")));
});

test("a module", () => {
  const text = readFileSync(new URL("../../examples/service/main.tf", import.meta.url), "utf8");
  const module = loadModule(compileModule({ "main.tf": text }).toBytes());
  assert.deepEqual(
    [module.variables, module.eval().outputs],
    [["environment", "zones"], { name: "web-dev" }],
  );
  assert.equal(module.eval({ environment: "qa" }).failed[0].variable, "environment");
  const assume = { "data.acme_image.base": { id: "i-1" } };
  assert.equal(module.eval({}, { assume, resources: true }).resources['acme_server.web["a"]'].image, "i-1");
  assert.throws(
    () => compileModule({ "main.tf": "locals {\n a = var.x\n b = var.y\n}" }),
    (error) => error.file === "main.tf" && error.diagnostics.map((it) => it.line).join() === "2,3",
  );
});

test("the manual's example runs", async () => {
  const manual = readFileSync(new URL("../../docs/javascript.md", import.meta.url), "utf8");
  const code = /```js\n(.*?)```/s
    .exec(manual)[1]
    .replace('"polyexpr"', JSON.stringify(import.meta.resolve("polyexpr")));
  await import(`data:text/javascript,${encodeURIComponent(code)}`);
});
