// Works out all that the page shows for a state. It runs in the worker.

import { check, compile, compileModule, type Diagnostic, explain, PolyexprError } from "polyexpr";

import { type Language, nameOf, optionsOf, type State } from "./state.js";

/** Laying out more text than this would stall the page. */
const MAX_SHOWN = 50_000;

/** A result that is longer than this is indented. */
const MAX_LINE = 30;

export type Fault = Pick<Diagnostic, "severity" | "message" | "hint" | "span" | "rendered">;

/** What one language makes of the text. */
export interface Side {
  name: string;
  result: string;
  faults: Fault[];
  explanation: string;
  bytecode: string;
  file: Uint8Array<ArrayBuffer> | null;
}

export interface Answer {
  sides: Side[];
  /** Null if there is one side. Two errors agree. */
  agree: boolean | null;
}

export function evaluate(state: State): Answer {
  const variables = state.variables.trim() || "{}";
  const languages = state.second ? [state.first, state.second] : [state.first];
  const sides = languages.map((language) => {
    const side: Side = {
      name: nameOf(language),
      result: "",
      faults: [],
      explanation: "",
      bytecode: "",
      file: null,
    };
    try {
      (state.tab === "module" ? runModule : runExpression)(side, language, state.source, variables);
    } catch (error) {
      if (!(error instanceof PolyexprError)) throw error;
      const isNew = (fault: Fault) => side.faults.every((known) => known.rendered !== fault.rendered);
      side.faults.push(...error.diagnostics.filter(isNew));
    }
    return side;
  });
  const agree = state.second && sides[0]?.result === sides[1]?.result;
  return { sides: sides.map(shortened), agree };
}

function runExpression(side: Side, language: Language, source: string, variables: string): void {
  if (!source.trim()) return;
  const options = optionsOf(language);
  side.faults = check(language.dialect, source, options).diagnostics;
  const program = compile(language.dialect, source, options);
  try {
    side.file = program.toBytes();
    // The listing starts with the dialect and the source, which the page shows already.
    side.bytecode = program.disassemble().replace(/^[a-z][^\n]*\n/gm, "");
    side.explanation = explain(language.dialect, source, variables, options).rendered;
    side.result = program.evalJson(variables);
  } finally {
    program.free();
  }
}

function runModule(side: Side, { edition }: Language, source: string, variables: string): void {
  const module = compileModule({ "main.tf": source }, { edition, omittedAsUnknown: true });
  try {
    side.file = module.toBytes();
    side.result = module.evalJson(variables, { resources: true });
    const { failed } = JSON.parse(side.result) as { failed: { variable: string; message: string }[] };
    side.faults = failed.map(({ variable, message }) => {
      const rendered = `error: invalid value for \`var.${variable}\`: ${message}`;
      return { severity: "error", message, hint: null, span: null, rendered };
    });
  } finally {
    module.free();
  }
}

function shortened(side: Side): Side {
  const cut = (text: string) => (text.length > MAX_SHOWN ? `${text.slice(0, MAX_SHOWN)}… (cut short)` : text);
  const result =
    side.result.length > MAX_LINE && side.result.length <= MAX_SHOWN ? indented(side.result) : side.result;
  const faults = side.faults.map((fault) => ({ ...fault, rendered: cut(fault.rendered) }));
  return {
    ...side,
    faults,
    result: cut(result),
    explanation: cut(side.explanation),
    bytecode: cut(side.bytecode),
  };
}

/** Parsing the text would round its numbers. */
function indented(json: string): string {
  let depth = 0;
  const newLine = () => `\n${"  ".repeat(depth)}`;
  return json.replace(/"(?:[^"\\]|\\.)*"|\[\]|\{\}|[[\]{},:]/g, (token) => {
    if (token.length > 1) return token;
    if (token === ":") return ": ";
    depth += "[{".includes(token) ? 1 : "]}".includes(token) ? -1 : 0;
    return "]}".includes(token) ? newLine() + token : token + newLine();
  });
}
