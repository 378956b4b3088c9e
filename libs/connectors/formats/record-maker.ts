import type { Json } from '#core/json.js';

export type RecordMaker = (values: readonly Json[]) => { [name: string]: Json };

/** Beyond this V8 keeps an object as a hash table, however it is made. */
const MOST_FAST_FIELDS = 1000;

/**
 * Makes records with the given fields. An object literal is several times faster than setting fields by name, so
 * one is compiled. Names enter it only as JSON strings, which cannot hold code.
 */
export function recordMaker(names: readonly string[]): RecordMaker {
  // In a literal, "__proto__" would set the prototype.
  if (names.length > MOST_FAST_FIELDS || names.includes('__proto__'))
    return (values) => Object.fromEntries(names.map((name, index) => [name, values[index]!]));
  const fields = names.map((name, index) => `${JSON.stringify(name)}: values[${index}]`);
  return new Function('values', `return { ${fields.join(', ')} };`) as RecordMaker;
}
