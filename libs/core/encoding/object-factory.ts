export interface ValueSupply {
  value(): unknown;
}

/** Makes an object with given field names from the next values of a supply. */
export type ObjectFactory = (supply: ValueSupply) => Record<string, unknown>;

/** Data that is used as a dictionary has no end of shapes, and compiling each would cost more than it saves. */
const MAX_COMPILED = 2000;
const MAX_COMPILED_FIELDS = 200;
const compiled = new Map<string, ObjectFactory>();

export function assigningFactory(names: readonly string[]): ObjectFactory {
  // Object.fromEntries defines its fields, so `__proto__` is one like any other.
  return (supply) => Object.fromEntries(names.map((name) => [name, supply.value()]));
}

/**
 * An object literal is about ten times faster than adding fields by name, so one is compiled for each list of
 * names. Names enter the code only as JSON strings.
 */
export function literalFactory(names: readonly string[]): ObjectFactory {
  const fields = names
    .map((name) => `${name === '__proto__' ? '["__proto__"]' : JSON.stringify(name)}: supply.value()`)
    .join();
  let factory = compiled.get(fields);
  if (factory) return factory;
  if (compiled.size >= MAX_COMPILED || names.length > MAX_COMPILED_FIELDS) return assigningFactory(names);
  factory = new Function('supply', `return {${fields}};`) as ObjectFactory;
  compiled.set(fields, factory);
  return factory;
}
