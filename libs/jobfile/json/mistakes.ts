import { distance } from 'fastest-levenshtein';
import { listNames, loosely } from '#connectors/fields/names.js';
import { JobError } from '#core/errors.js';

export interface Mistake {
  /** Such as `nodes[1].window.size`. Empty for the job as a whole. */
  readonly path: string;
  readonly message: string;
}

export type Path = readonly PropertyKey[];

const MOST_MISTAKES = 200;

/** A JSON job that cannot run, with all that is wrong with it. */
export class InvalidJobError extends JobError {
  readonly mistakes: readonly Mistake[];

  constructor(mistakes: readonly Mistake[]) {
    const listed = mistakes.slice(0, MOST_MISTAKES);
    const count = mistakes.length === 1 ? 'a mistake' : `${mistakes.length} mistakes`;
    super(
      [`The job has ${count}:`, ...listed.map(({ path, message }) => `  ${path || 'job'}: ${message}`)].join(
        '\n',
      ),
    );
    this.mistakes = listed;
  }
}

export function mistakeAt(path: Path, message: string): Mistake {
  const steps = path.map((step) =>
    typeof step === 'number'
      ? `[${step}]`
      : /^[\w$-]{1,100}$/.test(String(step))
        ? `.${String(step)}`
        : `[${JSON.stringify(String(step).slice(0, 100))}]`,
  );
  return {
    path: steps.join('').replace(/^\./, ''),
    message: /[.?]$/.test(message) ? message : `${message}.`,
  };
}

/** What users of other engines write, and what it is called here. */
const OTHER_WORDS = new Map(
  Object.entries({
    ...{
      average: 'avg',
      mean: 'avg',
      total: 'sum',
      minimum: 'min',
      maximum: 'max',
      distinct: 'countDistinct',
    },
    ...{
      hopping: 'sliding',
      hop: 'sliding',
      fixed: 'tumbling',
      key: 'keyBy',
      groupby: 'keyBy',
      function: 'fn',
    },
    ...{ delay: 'maxOutOfOrderness', lateness: 'allowedLateness', delimiter: 'separator', ndjson: 'jsonl' },
    ...{
      seconds: 's',
      milliseconds: 'ms',
      microseconds: 'us',
      nanoseconds: 'ns',
      console: 'stdout',
      print: 'stdout',
    },
  }),
);

/** A sentence that offers the name that was probably meant, or else all that there are. */
export function suggestion(given: string, known: readonly string[]): string {
  const sought = loosely(given.slice(0, 100));
  const [nearest] = known
    .map((name) => ({ name, edits: OTHER_WORDS.get(sought) === name ? 0 : distance(sought, loosely(name)) }))
    .sort((a, b) => a.edits - b.edits);
  if (nearest && nearest.edits <= Math.min(Math.max(2, sought.length / 3), sought.length - 1))
    return `Did you mean "${nearest.name}"?`;
  return known.length > 0 ? `Use one of ${listNames(known)}.` : 'There is none to choose from.';
}
