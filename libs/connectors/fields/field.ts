import { listNames, loosely } from './names.js';

type Fields = Readonly<Record<string, unknown>>;

/** The one field of a record that is a line of text. */
const LINE = 'line';

/**
 * Reads a field of any record, and gives `undefined` if it has none. The name is looked up as written, then as a
 * dotted path, and then in both ways without regard to case and surrounding spaces.
 */
export function field(name: string): (record: unknown) => unknown {
  const path = name.split('.');
  const whole = looseField(name);
  const steps = path.map(looseField);
  const inherited = name in Array.prototype;
  return (record) => {
    if (!hasFields(record)) return typeof record === 'string' && name === LINE ? record : undefined;
    const value = inherited ? own(record, name) : record[name];
    if (value !== undefined) return value;
    if (path.length === 1) return whole(record);
    const nested = path.reduce<unknown>(
      (inner, step) => (hasFields(inner) ? own(inner, step) : undefined),
      record,
    );
    if (nested !== undefined) return nested;
    const loose = whole(record);
    if (loose !== undefined) return loose;
    return steps.reduce<unknown>((inner, step) => (hasFields(inner) ? step(inner) : undefined), record);
  };
}

/** Like `field`, but throws where there is no value, and lists the fields that there are. */
export function requiredField(name: string, role: string): (record: unknown) => NonNullable<unknown> {
  const read = field(name);
  return (record) => {
    const value = read(record);
    if (value !== undefined && value !== null) return value;
    if (value === null) throw new Error(`The ${role} field "${name}" is empty.`);
    throw new Error(
      `The record has no field "${name}" for its ${role}. ${describeFields(fieldNames(record))}`,
    );
  };
}

/** The names of a record's fields, with nested ones as dotted paths. */
export function fieldNames(record: unknown, depth = 3): string[] {
  if (!hasFields(record)) return typeof record === 'string' ? [LINE] : [];
  return Object.entries(record).flatMap(([name, value]) => {
    const inner = depth > 1 && hasFields(value) && !Array.isArray(value) ? fieldNames(value, depth - 1) : [];
    return inner.length > 0 ? inner.map((step) => `${name}.${step}`) : [name];
  });
}

export function describeFields(names: readonly string[]): string {
  if (names.length === 1 && names[0] === LINE)
    return 'The input is read as plain lines, whose one field is "line". If it is a table, set "format" and "separator".';
  return names.length === 0 ? 'There are no fields at all.' : `The fields are ${listNames(names)}.`;
}

function hasFields(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null;
}

function own(record: Fields, name: string): unknown {
  return Object.hasOwn(record, name) ? record[name] : undefined;
}

/** Records mostly share their names, so the verdict on each is kept. */
const MOST_VERDICTS = 1000;

function looseField(name: string): (record: Fields) => unknown {
  const sought = loosely(name);
  const verdicts = new Map<string, boolean>();
  return (record) => {
    if (Object.hasOwn(record, name)) return record[name];
    for (const key of Object.keys(record)) {
      let matches = verdicts.get(key);
      if (matches === undefined) {
        matches = loosely(key) === sought;
        if (verdicts.size < MOST_VERDICTS) verdicts.set(key, matches);
      }
      if (matches) return record[key];
    }
    return undefined;
  };
}
