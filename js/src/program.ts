// Expressions.

import { bytesOf, text } from "./arguments.js";
import type { Diagnostic, PolyexprError, Span } from "./errors.js";
import type { CompileOptions, Dialect, Edition, LoadOptions } from "./options.js";
import type { Value, Variables } from "./values.js";
import * as wasm from "./wasm/polyexpr.js";

/** A compiled expression. */
export class Program {
  readonly #inner: wasm.Program;
  readonly dialect: Dialect;
  readonly edition: Edition;
  /** The source text, unless it was stripped. */
  readonly source: string | null;
  /** The names of the variables that it reads. */
  readonly inputs: readonly string[];

  /** @internal */
  constructor(inner: wasm.Program) {
    this.#inner = inner;
    this.dialect = inner.dialect() as Dialect;
    this.edition = inner.edition() as Edition;
    this.source = inner.source() ?? null;
    this.inputs = inner.inputs();
  }

  /** Evaluates once. Only the variables and fields that the program reads are converted. */
  eval(variables?: Variables): Value {
    return this.#inner.eval(variables, false);
  }

  /** The same, as JSON text, which keeps every digit. */
  evalJson(variables?: Variables): string {
    return this.#inner.eval(variables, true);
  }

  /** The program as a `.pxb` file. */
  toBytes(): Uint8Array<ArrayBuffer> {
    return this.#inner.to_bytes() as Uint8Array<ArrayBuffer>;
  }

  /** The bytecode as text, for people to read. Its layout may change. */
  disassemble(): string {
    return this.#inner.disassemble();
  }

  /** Gives back its memory at once. Otherwise the garbage collector does, between turns of the event loop. */
  free(): void {
    this.#inner.free();
  }
}

/** What can be said of an expression without running it. */
export interface Report {
  /** The paths that it reads, such as `var.port`, or null if it does not compile. */
  inputs: string[] | null;
  resultType: string | null;
  diagnostics: Diagnostic[];
  hasErrors: boolean;
}

/** One subexpression. A value that is too large to give has a `preview` in its place. */
export interface Step {
  depth: number;
  span: Span;
  text: string;
  outcome: "value" | "failed" | "unfinished" | "skipped";
  runs: number;
  value?: Value;
  preview?: string;
  error?: string;
}

/** An evaluation, part by part. */
export interface Explanation {
  /** The whole expression comes first, and each step before its own parts. */
  steps: Step[];
  error: PolyexprError | null;
  /** The steps as a tree of text. */
  rendered: string;
}

/** Compiles an expression. */
export function compile(dialect: Dialect, source: string, options?: CompileOptions): Program {
  return new Program(wasm.Program.compile(text(dialect, "dialect"), text(source, "source"), options));
}

/** Loads and verifies a `.pxb` file. */
export function load(bytes: Uint8Array | ArrayBuffer, options?: LoadOptions): Program {
  return new Program(wasm.Program.load(bytesOf(bytes), options));
}

/** Compiles without running, and reports what must fail and the dialect's traps. */
export function check(dialect: Dialect, source: string, options?: CompileOptions): Report {
  const [inputs, resultType, found] = wasm.check(text(dialect, "dialect"), text(source, "source"), options);
  const diagnostics: Diagnostic[] = found;
  return { inputs, resultType, diagnostics, hasErrors: diagnostics.some((it) => it.severity === "error") };
}

/** Evaluates, and records the value of each part. It throws only if evaluation cannot start. */
export function explain(
  dialect: Dialect,
  source: string,
  variables?: Variables,
  options?: CompileOptions,
): Explanation {
  const [rendered, steps, error] = wasm.explain(
    text(dialect, "dialect"),
    text(source, "source"),
    variables,
    options,
  );
  return { steps, error, rendered };
}
