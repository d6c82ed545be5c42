// The module trusts the types of its arguments, which plain JavaScript does not promise.

export function text(value: string, name: string): string {
  if (typeof value !== "string") throw new TypeError(`\`${name}\` must be a string`);
  return value;
}

export function bytesOf(value: Uint8Array | ArrayBuffer): Uint8Array {
  if (ArrayBuffer.isView(value)) return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  if (value instanceof ArrayBuffer) return new Uint8Array(value);
  throw new TypeError("a .pxb file must be a Uint8Array or an ArrayBuffer");
}
