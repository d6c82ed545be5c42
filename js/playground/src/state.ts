// All that the page shows follows from a state, which a link holds.

import type { Dialect, Edition } from "polyexpr";

export const DIALECTS = {
  opentofu: "OpenTofu",
  puppet8: "Puppet 8",
  puppet: "Puppet 3",
  jayvee: "Jayvee",
  rcl: "RCL",
  cfengine: "CFEngine eval()",
  "cfengine-class": "CFEngine guard",
} satisfies Partial<Record<Dialect, string>>;

export const EDITIONS: Edition[] = ["1.12", "1.6"];
export const MODES = ["math", "class"] as const;

export interface Language {
  dialect: keyof typeof DIALECTS;
  edition: Edition;
  mode: (typeof MODES)[number];
}

export type Tab = "expression" | "module";

export interface State {
  tab: Tab;
  first: Language;
  second: Language | null;
  source: string;
  variables: string;
}

export function languageOf(dialect: unknown, edition?: unknown, mode?: unknown): Language | null {
  if (typeof dialect !== "string" || !Object.hasOwn(DIALECTS, dialect)) return null;
  return {
    dialect: dialect as Language["dialect"],
    edition: EDITIONS.find((it) => it === edition) ?? "1.12",
    mode: MODES.find((it) => it === mode) ?? "math",
  };
}

/** The options that a language's dialect has. */
export function optionsOf({ dialect, edition, mode }: Language): Partial<Omit<Language, "dialect">> {
  return dialect === "opentofu" ? { edition } : dialect === "cfengine" ? { mode } : {};
}

export function nameOf(language: Language): string {
  return [DIALECTS[language.dialect], ...Object.values(optionsOf(language))].join(" ");
}

export function toFragment({ tab, first, second, source, variables }: State): string {
  const spelt = (language: Language) => [language.dialect, language.edition, language.mode].join(" ");
  return `#${new URLSearchParams({ tab, first: spelt(first), ...(second && { second: spelt(second) }), source, variables })}`;
}

export function fromFragment(fragment: string): State | null {
  const fields = new URLSearchParams(fragment.slice(1));
  const language = (name: string) => {
    const [dialect, edition, mode] = fields.get(name)?.split(" ") ?? [];
    return languageOf(dialect, edition, mode);
  };
  const [first, source] = [language("first"), fields.get("source")];
  if (!first || source === null) return null;
  const variables = fields.get("variables") ?? "";
  return fields.get("tab") === "module"
    ? { tab: "module", first: { ...first, dialect: "opentofu" }, second: null, source, variables }
    : { tab: "expression", first, second: language("second"), source, variables };
}
