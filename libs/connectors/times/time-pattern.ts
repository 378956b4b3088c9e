import { JobError } from '#core/errors.js';
import { HALF_OF_DAY, ZONE, type TimeParts } from './clock-reading.js';

type Part = keyof TimeParts | 'weekday';

/** Each token in the spelling of Java, of Day.js and of strftime, with the part that it gives. */
const TOKENS: readonly (readonly [RegExp, Part, string])[] = [
  [/^(yyyy|YYYY|uuuu|y|%Y)$/, 'year', '\\d{4}'],
  [/^(yy|YY|%y)$/, 'year', '\\d\\d'],
  [/^(MMMM?|%[bB])$/, 'month', '[a-z]{3,9}'],
  [/^(MM?|%-?m)$/, 'month', '\\d\\d?'],
  [/^(dd?|DD?|%-?d|%e)$/, 'day', '\\d\\d?'],
  [/^(E{1,4}|dddd?|%[aA])$/, 'weekday', '[a-z]{3,9}'],
  [/^(HH?|hh?|%-?[HI])$/, 'hour', '\\d\\d?'],
  [/^(mm?|%M)$/, 'minute', '\\d\\d?'],
  [/^(ss?|%S)$/, 'second', '\\d\\d?'],
  [/^(S+|%f)$/, 'fraction', '\\d{1,9}'],
  [/^(a|A|%p)$/, 'half', HALF_OF_DAY],
  [/^(Z+|X+|x+|z+|VV|%:?z|%Z)$/, 'zone', ZONE],
];

const EXAMPLE = 'An example is "dd/MM/yyyy HH:mm:ss", where MM is the month and mm the minute.';

/** Compiles a format such as `dd/MM/yyyy HH:mm` or `%d/%m/%Y %H:%M`. The function gives nothing for other text. */
export function timePattern(format: string): (text: string) => TimeParts | undefined {
  const refuse = (what: string): never => {
    throw new JobError(`The time format "${format}" ${what}. ${EXAMPLE}`);
  };
  const strftime = format.includes('%');
  const expanded = strftime ? format.replace('%F', '%Y-%m-%d').replace('%T', '%H:%M:%S') : format;
  const tokens = expanded.match(strftime ? /%[-:]?.|[^]/g : /'[^']*'|([a-zA-Z])\1*|[^]/g) ?? [];
  const parts = new Set<Part>();
  const pieces = tokens.map((token, index) => {
    if (!isField(token, strftime)) return literal(token.length > 1 ? token.slice(1, -1) : token);
    const [, part, source] =
      TOKENS.find(([spelling]) => spelling.test(token)) ??
      refuse(`has "${token}", which stands for nothing. Put plain text in single quotes`);
    if (parts.has(part)) refuse(`has the ${part} twice`);
    parts.add(part);
    // With nothing between them, only their widths tell numbers apart: 2026111 is no date.
    const touches = [tokens[index - 1], tokens[index + 1]].some(
      (next) => next && /^(%-?)?[yYuMmdDHhsS]/.test(next),
    );
    const wide = touches && token.length > 1 && source === '\\d\\d?';
    return `(?<${part}>${wide ? '\\d\\d' : source})`;
  });
  for (const part of ['year', 'month', 'day'] as const) if (!parts.has(part)) refuse(`has no ${part}`);
  if (tokens.some((token) => isField(token, strftime) && /^(hh?|%-?I)$/.test(token)) && !parts.has('half'))
    refuse('has the hour from 1 to 12, but no AM or PM. Write HH for 0 to 23');
  const pattern = new RegExp(`^${pieces.join('')}$`, 'i');
  return (text) => (text.length > 200 ? undefined : pattern.exec(text.replace(/\s+/g, ' '))?.groups);
}

function isField(token: string, strftime: boolean): boolean {
  return strftime ? token.length > 1 : /^[a-zA-Z]/.test(token) && token !== 'T';
}

function literal(text: string): string {
  return text
    .replace(/[.*+?^${}()|[\]\\]/g, '\\$&')
    .replace(/\s+/g, ' +')
    .replace(/^ \+$/, ' ?');
}
