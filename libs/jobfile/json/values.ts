import { field, requiredField } from '#connectors/fields/field.js';
import { meansMissing } from '#connectors/formats/cells.js';
import { plainNumber, writtenNumber } from '#connectors/formats/numbers.js';
import { quote } from '#core/encoding/preview.js';
import type { Key } from '#core/state/keys.js';

/** The number that a value is or spells beyond doubt, `null` for a missing one, and else `undefined`. */
export function asNumber(value: unknown): number | null | undefined {
  if (typeof value === 'number') return value;
  if (value === null || value === undefined) return null;
  if (typeof value !== 'string') return undefined;
  const text = value.trim();
  if (meansMissing(text)) return null;
  const unpadded = text.replace(/^([-+]?)0+(?=\d)/, '$1');
  // A fraction may have more digits than a number holds. They matter to an id, and not to a sum.
  const plain = /^-?\d{1,15}\.\d+$/.test(unpadded) ? Number(unpadded) : plainNumber(unpadded);
  if (plain !== undefined) return plain;
  const written = writtenNumber(unpadded);
  if (!written || written.currency) return undefined;
  return written.comma === undefined || written.comma === written.point ? written.point : undefined;
}

export function notANumber(value: unknown): string {
  const text = typeof value === 'string' ? value.trim() : '';
  const hint = /^-?\d{16,}$/.test(text)
    ? ' It has too many digits to compute with exactly.'
    : writtenNumber(text)?.comma !== undefined && text.includes(',')
      ? ' In a CSV file, set "decimal" to say what its comma means.'
      : '';
  return `${quote(value)}, which is no number.${hint}`;
}

export function numberOf(name: string): (record: unknown) => number | null {
  const read = field(name);
  return (record) => {
    const value = read(record);
    const number = asNumber(value);
    if (number === undefined) throw new Error(`The field "${name}" is ${notANumber(value)}`);
    return number;
  };
}

/** An accent may be a character of its own, as macOS writes it, or part of its letter. Both are the same text. */
export function composed<T>(value: T): T {
  return typeof value === 'string' && /[\u0300-\uffff]/.test(value) ? (value.normalize() as T) : value;
}

/** The engine refuses a value that is no key, such as an object. */
export function keyOf(names: string | readonly string[]): (record: unknown) => Key {
  if (typeof names === 'string') {
    const read = requiredField(names, 'key');
    return (record) => composed(read(record)) as Key;
  }
  const parts = names.map(keyOf);
  return (record) => parts.map((part) => part(record)) as Key;
}
