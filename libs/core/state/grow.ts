/** A typed array with the same contents and room for `length` items, the new ones set to `fill`. */
export function grown<A extends Int32Array | Float64Array | Uint8Array>(
  array: A,
  length: number,
  fill = 0,
): A {
  const larger = new (array.constructor as new (length: number) => A)(Math.max(length, array.length * 2));
  larger.set(array);
  if (fill !== 0) larger.fill(fill, array.length);
  return larger;
}
