// A CodeMirror editor. Tab is left to move the focus.

import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching, StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import { setDiagnostics } from "@codemirror/lint";
import { EditorView, keymap, lineNumbers } from "@codemirror/view";
import { classHighlighter } from "@lezer/highlight";

import type { Fault } from "./evaluate.js";

/** What the dialects have in common, which is enough to colour them by. */
const TOKENS: [RegExp, string | null][] = [
  [/^"(?:[^"\\]|\\.)*"?|^'(?:[^'\\]|\\.)*'?/, "string"],
  [/^(?:#|\/\/).*/, "comment"],
  [/^\d[\w.]*/, "number"],
  [/^[$@]+(?:\([\w.]+\)|[\w:]+)/, "variableName"],
  [/^(?:and|or|not|xor|in|if|else|elsif|unless|case|for|default|true|false|null|undef)\b/, "keyword"],
  [/^\w+|^[^]/, null],
];

const colouring = StreamLanguage.define({
  token: (line) => TOKENS.find(([pattern]) => line.match(pattern))?.[1] ?? null,
});

export class Editor {
  readonly #view: EditorView;

  constructor(parent: HTMLElement, onEdit: () => void) {
    const extensions = [
      lineNumbers(),
      history(),
      bracketMatching(),
      colouring,
      syntaxHighlighting(classHighlighter),
      keymap.of([...defaultKeymap, ...historyKeymap]),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ "aria-labelledby": `${parent.id}-label` }),
      EditorView.updateListener.of((update) => {
        if (update.docChanged && !update.transactions.some((it) => it.isUserEvent("load"))) onEdit();
      }),
    ];
    this.#view = new EditorView({ parent, extensions });
  }

  get text(): string {
    return this.#view.state.doc.toString();
  }

  /** Undo brings the old text back. */
  set text(insert: string) {
    this.#view.dispatch({ changes: { from: 0, to: this.#view.state.doc.length, insert }, userEvent: "load" });
  }

  underline(faults: Fault[]): void {
    const { state } = this.#view;
    const diagnostics = faults.flatMap(({ severity, message, hint, span }) => {
      if (!span) return [];
      const to = Math.min(span.end, state.doc.length);
      // A fault at the very end has no width, and would be hard to see.
      const from = Math.max(0, Math.min(span.start, to - 1));
      return [{ from, to, severity, message: hint ? `${message}\n${hint}` : message }];
    });
    this.#view.dispatch(setDiagnostics(state, diagnostics));
  }
}
