import { messageOf } from '#core/errors.js';
import type { Json } from '#core/json.js';
import { MAX_NESTING } from './limits.js';

/** Sixteen digits may be more than a number holds, and so may an exponent of three. */
export const MAY_NOT_FIT = /(?<!\d)\d{16}|\d[eE]\+?\d{3}/;
const NUMBER = /-?(?:0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?/y;

/** `JSON.parse`, but a whole number too large to be exact comes as text, and nesting has a limit. */
export function parseJson(text: string): Json {
  let value: Json;
  try {
    value = JSON.parse(text) as Json;
  } catch (error) {
    throw new Error(`This is not JSON: ${messageOf(error)}.`, { cause: error });
  }
  if (text.length > 2 * MAX_NESTING && isTooDeep(value, MAX_NESTING))
    throw new Error(`The record is nested deeper than the limit of ${MAX_NESTING} levels.`);
  if (!MAY_NOT_FIT.test(text)) return value;
  const quoted = quoteLargeNumbers(text);
  return quoted.length === text.length ? value : (JSON.parse(quoted) as Json);
}

function isTooDeep(value: Json, levels: number): boolean {
  if (typeof value !== 'object' || value === null) return false;
  if (levels === 0) return true;
  for (const item of Array.isArray(value) ? (value as Json[]) : Object.values(value))
    if (isTooDeep(item, levels - 1)) return true;
  return false;
}

/** `text` is valid JSON. */
function quoteLargeNumbers(text: string): string {
  let result = '';
  let copied = 0;
  for (let at = 0; at < text.length; at++) {
    const char = text[at]!;
    if (char === '"') {
      for (at++; text[at] !== '"'; at++) if (text[at] === '\\') at++;
    } else if (char === '-' || (char >= '0' && char <= '9')) {
      NUMBER.lastIndex = at;
      const [digits, fraction, exponent] = NUMBER.exec(text)!;
      const fits =
        fraction || exponent ? Number.isFinite(Number(digits)) : Number.isSafeInteger(Number(digits));
      if (!fits) {
        result += `${text.slice(copied, at)}"${digits}"`;
        copied = at + digits.length;
      }
      at += digits.length - 1;
    }
  }
  return result + text.slice(copied);
}
