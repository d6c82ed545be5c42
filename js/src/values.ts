// The values that cross, and how the module looks into an object.

/** A result. An integer that a number would round is a `bigint`. */
export type Value =
  null | boolean | number | bigint | string | Date | Sensitive | Value[] | { [key: string]: Value };

/** An object or a `Map` of variables, or the JSON text of one, in which `4.0` is not `4`. */
export type Variables = object | string;

/** A value with OpenTofu's sensitive mark. Only `value` shows it. */
export class Sensitive<T = unknown> {
  readonly #value: T;

  constructor(value: T) {
    this.#value = value;
  }

  get value(): T {
    return this.#value;
  }

  toString(): string {
    return "(sensitive value)";
  }

  toJSON(): string {
    return this.toString();
  }
}

/** @internal "list", "map", "sensitive", or else the name of its type. */
export function shapeOf(value: unknown): string {
  if (value instanceof Sensitive) return "sensitive";
  if (Array.isArray(value) || (ArrayBuffer.isView(value) && "length" in value)) return "list";
  const type = Object.prototype.toString.call(value).slice("[object ".length, -1);
  if (type === "Date" && Number.isNaN(Number(value))) return "Date that is invalid";
  if (value instanceof Map) {
    return [...value.keys()].every((key) => typeof key === "string")
      ? "map"
      : "Map with a key that is no string";
  }
  return type === "Object" ? "map" : type;
}

/** @internal */
export function keysOf(map: object): string[] {
  return map instanceof Map ? [...map.keys()] : Object.keys(map);
}

/** @internal */
export function memberOf(object: object, key: string | number): unknown {
  return object instanceof Map ? object.get(key) : Reflect.get(object, key);
}

/** @internal */
export function numberOf(value: unknown): number {
  return Number(value);
}
