// All that the package offers.

export { type Diagnostic, PolyexprError, type Span } from "./errors.js";
export { compileModule, loadModule, Module, type ModuleEvalOptions, type ModuleResult } from "./module.js";
export * from "./options.js";
export {
  check,
  compile,
  explain,
  type Explanation,
  load,
  Program,
  type Report,
  type Step,
} from "./program.js";
export { Sensitive, type Value, type Variables } from "./values.js";
