// Errors and warnings, as data.

/** Part of the source, as `source.slice(start, end)`. */
export interface Span {
  start: number;
  end: number;
}

/** An error or a warning. */
export interface Diagnostic {
  severity: "error" | "warning";
  /** Such as "syntax", "name", "type", "arithmetic", "limit", "data" or "bytecode". */
  kind: string;
  message: string;
  hint: string | null;
  /** The file of a module that it is about. */
  file: string | null;
  line: number | null;
  column: number | null;
  span: Span | null;
  /** All of it as a person should see it, with the source underlined. */
  rendered: string;
}

/** Why compiling, loading or evaluating failed. Its fields are those of its first diagnostic. */
export class PolyexprError extends Error {
  override readonly name = "PolyexprError";
  readonly kind: string;
  readonly hint: string | null;
  readonly file: string | null;
  readonly span: Span | null;
  readonly rendered: string;
  /** A module may have several faults. */
  readonly diagnostics: Diagnostic[];

  /** @internal */
  constructor(diagnostics: [Diagnostic, ...Diagnostic[]]) {
    const [{ message, kind, hint, file, span, rendered }] = diagnostics;
    super(message);
    this.kind = kind;
    this.hint = hint;
    this.file = file;
    this.span = span;
    this.rendered = rendered;
    this.diagnostics = diagnostics;
  }
}

/** @internal */
export function errorFrom(diagnostics: [Diagnostic, ...Diagnostic[]]): PolyexprError {
  return new PolyexprError(diagnostics);
}
