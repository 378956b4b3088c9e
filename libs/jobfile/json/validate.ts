import { MAX_NODES } from '#core/graph/validate.js';
import { ROW_FIELDS } from '#core/builder/window-builder.js';
import { SINKS, SOURCES } from './connectors.js';
import { traceFields, type FieldUses } from './field-uses.js';
import { InvalidJobError, mistakeAt, type Mistake } from './mistakes.js';
import { jobSchema, sinkBase, sourceBase, type JsonJob } from './schema.js';
import { checkShape, member } from './shape-mistakes.js';
import { checkWiring } from './wiring.js';

export interface ValidJob {
  readonly job: JsonJob;
  /** The indexes of the nodes, each after those of its inputs. */
  readonly order: readonly number[];
  readonly fieldsBySource: FieldUses['bySource'];
}

/** Throws an `InvalidJobError` with every mistake that can be seen without building the job's graph. */
export function validateJob(value: unknown): ValidJob {
  const given = member(value, 'nodes');
  const nodes: readonly unknown[] | undefined = Array.isArray(given) ? given : undefined;
  if (nodes && nodes.length > MAX_NODES)
    throw new InvalidJobError([mistakeAt(['nodes'], `The limit is ${MAX_NODES}.`)]);
  const { parsed: job, mistakes: ofShape } = checkShape(jobSchema, value);
  const wiring = nodes && checkWiring(nodes);
  const mistakes = [...ofShape, ...(nodes ?? []).flatMap(hiddenMistakes), ...(wiring?.mistakes ?? [])];
  if (!job || !wiring || mistakes.length > 0) throw new InvalidJobError(inOrderOfNodes(mistakes));
  const fields = traceFields(job, wiring.order);
  if (fields.mistakes.length > 0) throw new InvalidJobError(fields.mistakes);
  return { job, order: wiring.order, fieldsBySource: fields.bySource };
}

/** Those that the schema passes over: in the names of fields, and in a node whose connector it does not know. */
function hiddenMistakes(node: unknown, index: number): Mistake[] {
  const type = member(node, 'type');
  const at = ['nodes', index];
  if (type === 'source' || type === 'sink') {
    const connector = member(node, 'connector');
    const known =
      typeof connector === 'string' && Object.hasOwn(type === 'source' ? SOURCES : SINKS, connector);
    return known ? [] : checkShape<unknown>(type === 'source' ? sourceBase : sinkBase, node, at).mistakes;
  }
  const setting = type === 'window' ? 'aggregates' : 'set';
  return Object.keys(member(node, setting) ?? {})
    .filter(
      (name) =>
        name === '__proto__' || (type === 'window' && (ROW_FIELDS.includes(name) || name.startsWith('$'))),
    )
    .map((name) =>
      mistakeAt(
        [...at, setting, name],
        `This name is reserved, as are ${ROW_FIELDS.join(', ')} and any that starts with $ in a window's row. Choose another.`,
      ),
    );
}

function inOrderOfNodes(mistakes: readonly Mistake[]): Mistake[] {
  const place = ({ path }: Mistake): number => Number(/^nodes\[(\d+)/.exec(path)?.[1] ?? -1);
  return mistakes.toSorted((a, b) => place(a) - place(b));
}
