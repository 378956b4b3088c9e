import { createRequire } from 'node:module';
import type * as Filtrex from 'filtrex';
import { field } from '#connectors/fields/field.js';
import { quote, shorten } from '#core/encoding/preview.js';
import { JobError, messageOf } from '#core/errors.js';
import { FUNCTIONS, MISSING, OPERAND_COUNTS, OPERATORS } from './expression-operators.js';
import { suggestion } from './mistakes.js';

export const MAX_EXPRESSION_LENGTH = 4000;

export interface Expression {
  /** The fields that it reads. None if it asks whether values are there, as then they need not be. */
  readonly fields: readonly string[];
  /** Gives `null` for a missing result, and throws for a record that it cannot be computed for. */
  evaluate(record: unknown): unknown;
}

const TOKEN = /"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|[a-zA-Z$_][\w.$]*|[\d.]+|[=!<>~]=+|&&|\|\||\S/g;
const KEYWORD = /^(and|or|not|in|of|if|then|else|mod)$/;
const CONSTANTS = { true: true, false: false, null: MISSING };
const INSTEAD = new Map(
  Object.entries({
    ...{ '=': '==', '===': '==', '!==': '!=', '&&': 'and', '||': 'or', '!': 'not', '%': 'mod' },
    ...{ '?': 'if a then b else c', AND: 'and', OR: 'or', NOT: 'not' },
  }),
);

/** Compiles an expression with filtrex, which gives it a record's values and our functions and nothing else. */
export function compileExpression(text: string): Expression {
  const tokens = text.match(TOKEN) ?? [];
  const names = tokens.flatMap((_, index) => checkToken(tokens, index) ?? []);
  const readers = new Map<string, (record: unknown) => unknown>();
  const filtrex = createRequire(import.meta.url)('filtrex') as typeof Filtrex;
  let compiled: (record: unknown) => unknown;
  try {
    // Its lexer swallows the character after a keyword, as in not(a), so a space is put there.
    compiled = filtrex.compileExpression(
      text.replace(TOKEN, (token) => (KEYWORD.test(token) ? `${token} ` : token)),
      {
        constants: CONSTANTS,
        operators: OPERATORS,
        extraFunctions: FUNCTIONS,
        customProp(name, _get, record: unknown) {
          if (!readers.has(name)) readers.set(name, field(name));
          return readers.get(name)!(record) ?? MISSING;
        },
      },
    );
  } catch (error) {
    const near = /\n(.*)\n(-*)\^/.exec(messageOf(error));
    const rest = near?.[1]!.slice(near[2]!.length).trim();
    throw new JobError(
      `This is no expression: it goes wrong ${rest ? `at or before ${quote(rest)}` : 'at its end'}. An example is: price * 2 > 10 and city == "Oslo".`,
    );
  }
  return {
    fields: tokens.some((token) => /^(exists|empty|coalesce|null|of)$/.test(token)) ? [] : names,
    evaluate(record) {
      const result = compiled(record);
      // filtrex returns what was thrown.
      if (result instanceof Error)
        throw new Error(`The expression \`${shorten(text, 100)}\` failed. ${result.message}`);
      if (Array.isArray(result) && result.includes(MISSING))
        return result.map((item: unknown) => (item === MISSING ? null : item));
      return result === MISSING ? null : result;
    },
  };
}

/** Refuses what would silently mean something else or fail on every record. Returns the field that a token names. */
function checkToken(tokens: readonly string[], index: number): string | undefined {
  const token = tokens[index]!;
  if (INSTEAD.has(token))
    throw new JobError(`Expressions have no "${token}". Write "${INSTEAD.get(token)}".`);
  if (/^\d{16,}$/.test(token) && !Number.isSafeInteger(Number(token)))
    throw new JobError(
      `${token} has too many digits for a number. Such ids are text, so put it in double quotes.`,
    );
  if (token.length > 1 && token.startsWith("'")) {
    const name = token.slice(1, -1).replace(/\\(.)/g, '$1');
    const needsNoQuotes =
      /^[a-zA-Z_]\w*$/.test(name) && !KEYWORD.test(name) && !Object.hasOwn(CONSTANTS, name);
    if (needsNoQuotes && !INSTEAD.has(name))
      throw new JobError(
        `Single quotes are for the name of a field that needs them. Write "${name}" for the text, or ${name} for the field.`,
      );
    return name;
  }
  if (tokens[index - 1] === '~=' && token.length > 1 && token.startsWith('"'))
    checkPattern(token.slice(1, -1).replace(/\\(.)/g, '$1'));
  if (!/^[a-zA-Z$_]/.test(token) || KEYWORD.test(token) || Object.hasOwn(CONSTANTS, token)) return undefined;
  if (tokens[index + 1] !== '(') return token;
  if (!Object.hasOwn(FUNCTIONS, token))
    throw new JobError(`There is no function "${token}". ${suggestion(token, Object.keys(FUNCTIONS))}`);
  const [least, most] = OPERAND_COUNTS[token] ?? [1, 1];
  const count = countOperands(tokens, index + 2);
  if (count < least || count > most)
    throw new JobError(
      `${token}() takes ${count < least ? `at least ${least}` : `at most ${most}`} in its brackets, but has ${count}.`,
    );
  return undefined;
}

function countOperands(tokens: readonly string[], from: number): number {
  let count = tokens[from] === ')' ? 0 : 1;
  for (let at = from, depth = 0; at < tokens.length && depth >= 0; at++) {
    if (tokens[at] === '(') depth++;
    else if (tokens[at] === ')') depth--;
    else if (tokens[at] === ',' && depth === 0) count++;
  }
  return count;
}

function checkPattern(pattern: string): void {
  try {
    new RegExp(pattern);
  } catch (error) {
    throw new JobError(messageOf(error));
  }
}
