import { z } from 'zod';
import { listNames } from '#connectors/fields/names.js';
import { mistakeAt, suggestion, type Mistake, type Path } from './mistakes.js';

const KINDS: Readonly<Record<string, string>> = {
  string: 'text',
  number: 'a number',
  int: 'a whole number',
  boolean: 'true or false',
  array: 'a list',
  object: 'an object',
  record: 'an object',
};

/** Checks a value against a schema, in plain words. No message repeats a value that could be a secret. */
export function checkShape<T>(
  schema: z.ZodType<T>,
  value: unknown,
  base: Path = [],
): { parsed: T | undefined; mistakes: Mistake[] } {
  const { data, error } = schema.safeParse(value, { error: wording });
  const mistakes = (error?.issues ?? []).flatMap((issue) => {
    if (issue.code !== 'unrecognized_keys') return mistakeAt([...base, ...issue.path], issue.message);
    const known = settingsAt(schema, value, issue.path);
    return issue.keys.map((key) =>
      mistakeAt([...base, ...issue.path, key], `There is no such setting. ${suggestion(key, known)}`),
    );
  });
  return { parsed: data, mistakes };
}

function wording(issue: z.core.$ZodRawIssue): string | undefined {
  const missing = issue.input === undefined ? 'This is missing. ' : '';
  switch (issue.code) {
    case 'invalid_type':
      return `${missing}Give ${KINDS[issue.expected] ?? issue.expected}.`;
    case 'invalid_value':
      return notAmong(issue.input, issue.values.map(String));
    case 'invalid_union': {
      if (!(issue.inst instanceof z.ZodDiscriminatedUnion))
        return `${missing}This setting does not take such a value.`;
      const { discriminator } = issue.inst.def;
      return notAmong(member(issue.input, discriminator), choices(issue.inst, discriminator));
    }
    case 'too_small':
      if (issue.origin === 'string' || (issue.origin === 'array' && issue.minimum === 1))
        return 'This must not be empty.';
      return `Give ${issue.inclusive ? 'at least' : 'more than'} ${issue.minimum}.`;
    case 'too_big':
      return `The limit is ${issue.maximum}${issue.origin === 'string' ? ' characters' : ''}.`;
    default:
      return undefined;
  }
}

function notAmong(given: unknown, known: readonly string[]): string {
  if (typeof given !== 'string')
    return `${given === undefined ? 'This is missing. ' : ''}Use one of ${listNames(known)}.`;
  return `${/^[\w .,-]{0,30}$/.test(given) ? `"${given}"` : 'This'} is not known. ${suggestion(given, known)}`;
}

function choices(schema: z.core.$ZodType, discriminator: string): string[] {
  return [...(schema._zod.propValues?.[discriminator] ?? [])].map(String);
}

/** The names that the object at `path` may have. */
function settingsAt(schema: z.core.$ZodType | undefined, value: unknown, path: Path): string[] {
  if (schema instanceof z.ZodOptional || schema instanceof z.ZodDefault)
    return settingsAt(schema.unwrap(), value, path);
  if (schema instanceof z.ZodDiscriminatedUnion) {
    const { discriminator } = schema.def;
    const chosen = schema.options.find((option) =>
      choices(option, discriminator).includes(member(value, discriminator) as string),
    );
    return settingsAt(chosen, value, path);
  }
  if (schema instanceof z.ZodUnion)
    return schema.options.flatMap((option) => settingsAt(option, value, path));
  const [step, ...rest] = path;
  const shape = schema instanceof z.ZodObject ? (schema.shape as Record<string, z.core.$ZodType>) : {};
  if (step === undefined) return Object.keys(shape).filter((name) => !name.startsWith('$'));
  const inner =
    schema instanceof z.ZodArray
      ? schema.element
      : schema instanceof z.ZodRecord
        ? schema.valueType
        : shape[String(step)];
  return settingsAt(inner, member(value, step), rest);
}

/** A member of a value that has not been checked. */
export function member(value: unknown, name: PropertyKey): unknown {
  return typeof value === 'object' && value !== null
    ? (value as Record<PropertyKey, unknown>)[name]
    : undefined;
}
