// OpenTofu's modules.

import { bytesOf, text } from "./arguments.js";
import type { HostOptions, ModuleOptions } from "./options.js";
import type { Value, Variables } from "./values.js";
import * as wasm from "./wasm/polyexpr.js";

export interface ModuleEvalOptions {
  /** The attributes that providers would give, by the address of their resource or data source. */
  assume?: Variables;
  /** Also gives the arguments of each resource. */
  resources?: boolean;
}

/** What `polyexpr module` prints. */
export interface ModuleResult {
  variables: Record<string, Value>;
  locals: Record<string, Value>;
  outputs: Record<string, Value>;
  resources?: Record<string, Value>;
  /** The validations that fail. */
  failed: { module?: string; variable: string; message: string }[];
}

/** A compiled OpenTofu module. */
export class Module {
  readonly #inner: wasm.Module;
  readonly variables: readonly string[];
  readonly outputs: readonly string[];

  /** @internal */
  constructor(inner: wasm.Module) {
    this.#inner = inner;
    this.variables = inner.variables();
    this.outputs = inner.outputs();
  }

  eval(variables?: Variables, { assume, resources = false }: ModuleEvalOptions = {}): ModuleResult {
    return this.#inner.eval(variables, assume, resources, false);
  }

  /** The same, as JSON text, which keeps every digit. */
  evalJson(variables?: Variables, { assume, resources = false }: ModuleEvalOptions = {}): string {
    return this.#inner.eval(variables, assume, resources, true);
  }

  /** The module as a `.pxb` file. */
  toBytes(): Uint8Array<ArrayBuffer> {
    return this.#inner.to_bytes() as Uint8Array<ArrayBuffer>;
  }

  /** Gives back its memory at once. */
  free(): void {
    this.#inner.free();
  }
}

/** Compiles a module from the texts of its files, by their paths, such as `main.tf` and `net/main.tf`. */
export function compileModule(files: Record<string, string>, options?: ModuleOptions): Module {
  if (typeof files !== "object") throw new TypeError("`files` must be an object of texts, by their paths");
  const texts = Object.entries(files).map(([path, content]) => text(content, path));
  return new Module(wasm.Module.compile(Object.keys(files), texts, options));
}

/** Loads and verifies the `.pxb` file of a module. */
export function loadModule(bytes: Uint8Array | ArrayBuffer, options?: HostOptions): Module {
  return new Module(wasm.Module.load(bytesOf(bytes), options));
}
