import { isUtf8 } from 'node:buffer';
import { MAY_NOT_FIT, parseJson } from '#connectors/formats/json-value.js';
import { MAX_NESTING } from '#connectors/formats/limits.js';
import type { Json } from '#core/json.js';

export interface Events {
  readonly values: readonly Json[];
  /** Each value as one line of JSON. */
  readonly lines: readonly string[];
}

/** Read in one turn of the event loop, and below the limit on a single event. */
const MAX_BYTES = 2 * 2 ** 20;
const JSON_TYPE = /^application\/(x-ndjson|json)(; ?charset=utf-8)?$/i;

/**
 * The fast path for what programs send: JSON lines, or one object, with nothing to find out and nothing to mend.
 * Such lines are stored as they came. That saves setting up a reader, which weighs on a one-event request, and
 * writing each event as JSON again, which weighs on a large one.
 *
 * Gives nothing for any other body, also a faulty one. The general reader then takes it, and names the fault.
 */
export function cleanLines(bytes: Buffer, contentType = ''): Events | undefined {
  const type = JSON_TYPE.exec(contentType)?.[1]?.toLowerCase();
  if (!type || bytes.length > MAX_BYTES || (type === 'json' && bytes[0] !== 0x7b) || !isUtf8(bytes))
    return undefined;
  const text = bytes.toString();
  if (text.includes('\r') || MAY_NOT_FIT.test(text)) return undefined;
  const lines = text.split('\n');
  if (lines.at(-1) === '') lines.pop();
  if (type === 'json' && lines.length > 1) return undefined;
  try {
    // With its numbers checked above, a line too short to nest too deeply needs none of the further checks.
    const values = lines.map((line) =>
      line.length > 2 * MAX_NESTING ? parseJson(line) : (JSON.parse(line) as Json),
    );
    return { values, lines };
  } catch {
    return undefined;
  }
}
