// The options of compiling and loading.

/** Every dialect. `puppet` is Puppet 3, and `cfengine-class` is CFEngine's guards. */
export const dialects = [
  "puppet8",
  "puppet",
  "opentofu",
  "jayvee",
  "rcl",
  "cfengine",
  "cfengine-class",
] as const;

export type Dialect = (typeof dialects)[number] | "puppet3" | "tofu" | "terraform";

export type Edition = "1.6" | "1.12";

/** Bounds on compiling, loading and each evaluation. One that is not given keeps its default. */
export interface Limits {
  sourceSize?: number;
  nesting?: number;
  fuel?: number;
  memory?: number;
  regexLength?: number;
  regexSize?: number;
  files?: number;
  moduleDepth?: number;
  instances?: number;
}

export interface HostOptions {
  limits?: Limits;
  /** Makes an OpenTofu variable that is not given an unknown value, and no error. */
  missingAsUnknown?: boolean;
}

export interface CompileOptions extends HostOptions {
  /** The release of OpenTofu to follow. The default is 1.6. */
  edition?: Edition;
  /** How CFEngine reports its result. */
  mode?: "math" | "class";
  /** The types of variables and fields, such as `{ "var.port": "integer" }`. */
  types?: Record<string, string>;
}

export interface LoadOptions extends HostOptions {
  /** Picks one rule of a rule set. */
  name?: string;
}

export interface ModuleOptions extends HostOptions {
  /** The release of OpenTofu to follow. The default is 1.12. */
  edition?: Edition;
  /** Makes a call of a function that is left out, such as `file`, an unknown value and no error. */
  omittedAsUnknown?: boolean;
}
