import { byteKindOf, fromBytes, isPlainObject, MAX_DEPTH, tooDeep, unstorable, viewBytes } from './tags.js';

/** A deep copy of what can be stored. Throws for anything else, as a checkpoint would. */
export function copy<T>(value: T): T {
  return (isPrimitive(value) ? value : copyObject(value, 0, true)) as T;
}

/** A deep copy that shares what cannot be stored, for records that a later step may yet turn into plain data. */
export function copyWherePossible<T>(value: T): T {
  return (isPrimitive(value) ? value : copyObject(value, 0, false)) as T;
}

/**
 * Overwrites a tuple of primitives with another of its length, and says whether it could. State that is changed in
 * place stays where it is, where each new copy would be moved twice by the garbage collector.
 */
export function copyOver(target: unknown, value: unknown): boolean {
  if (!Array.isArray(target) || !Array.isArray(value) || target.length !== value.length) return false;
  for (let i = 0; i < value.length; i++) if (!isPrimitive(value[i])) return false;
  for (let i = 0; i < value.length; i++) target[i] = value[i] as unknown;
  return true;
}

function isPrimitive(value: unknown): boolean {
  return typeof value === 'object'
    ? value === null
    : typeof value !== 'function' && typeof value !== 'symbol';
}

function copyObject(value: unknown, depth: number, strict: boolean): unknown {
  if (depth > MAX_DEPTH) throw tooDeep();
  if (Array.isArray(value)) {
    const items = value.slice() as unknown[];
    for (let i = 0; i < items.length; i++)
      if (!isPrimitive(items[i])) items[i] = copyObject(items[i], depth + 1, strict);
    return items;
  }
  return isPlainObject(value as object)
    ? copyFields(value as object, depth, strict)
    : copySpecial(value, depth, strict);
}

function copyFields(value: object, depth: number, strict: boolean): object {
  const fields: Record<string, unknown> = { ...value };
  for (const name in fields)
    if (!isPrimitive(fields[name])) fields[name] = copyObject(fields[name], depth + 1, strict);
  return fields;
}

function copySpecial(value: unknown, depth: number, strict: boolean): unknown {
  const prototype: unknown = Object.getPrototypeOf(value);
  if (prototype === null) return Object.setPrototypeOf(copyFields(value as object, depth, strict), null);
  if (prototype === Date.prototype) return new Date((value as Date).getTime());
  if (prototype === Set.prototype)
    return new Set(copyObject([...(value as Set<unknown>)], depth, strict) as unknown[]);
  if (prototype === Map.prototype)
    return new Map(
      copyObject([...(value as Map<unknown, unknown>)], depth - 1, strict) as [unknown, unknown][],
    );
  const kind = byteKindOf(value as object);
  if (kind >= 0) return fromBytes(kind, viewBytes(value as object));
  if (strict) throw unstorable(value);
  return value;
}
