import { isUtf8 } from 'node:buffer';
import { createRequire } from 'node:module';
import type * as Yaml from 'yaml';
import { iconv } from '#connectors/formats/encodings.js';
import { JobError, messageOf } from '#core/errors.js';
import type { Json } from '#core/json.js';

/** Reads the text of a job: JSON if its name ends in `.json`, and else YAML, which JSON also is. */
export function parseJobText(content: string | Uint8Array, fileName = 'The job'): Json {
  const text = (typeof content === 'string' ? content : decode(Buffer.from(content), fileName)).replace(
    /^\ufeff/,
    '',
  );
  if (text.trim() === '') throw new JobError(`${fileName} is empty.`);
  return /\.json$/i.test(fileName) ? parseJson(text, fileName) : parseYaml(text, fileName);
}

function decode(bytes: Buffer, fileName: string): string {
  if (/^(fffe|feff)/.test(bytes.toString('hex', 0, 2))) return iconv().decode(bytes, 'utf-16');
  if (!isUtf8(bytes)) throw new JobError(`${fileName} is not UTF-8 text. Save it as UTF-8.`);
  return bytes.toString();
}

function parseJson(text: string, fileName: string): Json {
  try {
    return JSON.parse(text) as Json;
  } catch (error) {
    // V8 may quote the text around the mistake, which may hold a password.
    const reason = messageOf(error).replace(/, (\.\.\.)?"[^]*| in JSON at position[^]*/, '');
    const lines = text.slice(0, firstBadOffset(text)).split(/\r\n|\r|\n/);
    throw new JobError(
      `${fileName} is not valid JSON at line ${lines.length}, column ${lines.at(-1)!.length + 1}: ${reason}. JSON has no comments, and no comma before a closing bracket.`,
    );
  }
}

/** V8 does not always say where. This finds the longest start of the text that fails only by ending. */
function firstBadOffset(text: string): number {
  let [good, bad] = [0, text.length + 1];
  while (bad - good > 1) {
    const middle = (good + bad) >> 1;
    if (couldGoOn(text.slice(0, middle))) good = middle;
    else bad = middle;
  }
  return good;
}

function couldGoOn(start: string): boolean {
  try {
    JSON.parse(start);
    return true;
  } catch (error) {
    const message = messageOf(error);
    return (
      message.startsWith('Unexpected end') || Number(/position (\d+)/.exec(message)?.[1]) >= start.length
    );
  }
}

function parseYaml(text: string, fileName: string): Json {
  // Loaded only for a job that needs it.
  const { LineCounter, parseDocument } = createRequire(import.meta.url)('yaml') as typeof Yaml;
  const lineCounter = new LineCounter();
  const document = parseDocument(text, { lineCounter, prettyErrors: false, merge: true, logLevel: 'error' });
  const [problem] = [...document.errors, ...document.warnings];
  if (problem) {
    const { line, col } = lineCounter.linePos(problem.pos[0]);
    throw new JobError(`${fileName} is not valid YAML at line ${line}, column ${col}: ${problem.message}.`);
  }
  try {
    return JSON.parse(JSON.stringify(document.toJS())) as Json;
  } catch (error) {
    throw new JobError(`${fileName} is YAML that JSON cannot express: ${messageOf(error).split('\n')[0]}.`);
  }
}
