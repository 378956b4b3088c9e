import { ROW_FIELDS } from '#core/builder/window-builder.js';
import { loosely } from '#connectors/fields/names.js';
import { compileExpression } from './expression.js';
import { mistakeAt, suggestion, type Mistake, type Path } from './mistakes.js';
import type { JsonJob, JsonNode } from './schema.js';
import { inputOf } from './wiring.js';

/** The fields of a stream: those that the job has made, and those of a source if they still pass through. */
interface Fields {
  readonly made: readonly string[];
  /** Several after a union. */
  readonly sources: readonly string[];
}

export interface FieldUses {
  /** For each source, the fields that the job reads of its records, and the id of a node that reads each. */
  readonly bySource: ReadonlyMap<string, ReadonlyMap<string, string>>;
  /** Reads of a field that the rows of a window or a map cannot have. */
  readonly mistakes: readonly Mistake[];
}

/** Follows each field that a job names back to where it has to come from. */
export function traceFields({ nodes }: JsonJob, order: readonly number[]): FieldUses {
  const bySource = new Map<string, Map<string, string>>();
  const mistakes: Mistake[] = [];
  const [entering, leaving] = [new Map<string, Fields>(), new Map<string, Fields>()];
  const fieldsOf = (input: string): Fields =>
    (inputOf(input).late ? entering : leaving).get(inputOf(input).id)!;

  for (const index of order) {
    const node = nodes[index]!;
    const inputs =
      node.type === 'source' ? [] : (node.type === 'union' ? node.inputs : [node.input]).map(fieldsOf);
    const made = [...new Set(inputs.flatMap((input) => input.made))];
    const sources =
      node.type === 'source' ? [node.id] : [...new Set(inputs.flatMap((input) => input.sources))];
    if (node.type === 'source') bySource.set(node.id, new Map());

    for (const [path, name] of fieldsRead(node)) {
      if (made.some((known) => `${loosely(name)}.`.startsWith(`${loosely(known)}.`))) continue;
      if (sources.length === 1) bySource.get(sources[0]!)!.set(name, node.id);
      if (sources.length === 0)
        mistakes.push(
          mistakeAt(['nodes', index, ...path], `The input has no field "${name}". ${suggestion(name, made)}`),
        );
    }
    entering.set(node.id, { made, sources });
    leaving.set(node.id, fieldsGiven(node, { made, sources }));
  }
  return { bySource, mistakes };
}

function fieldsGiven(node: JsonNode, input: Fields): Fields {
  if (node.type === 'window') return { made: [...ROW_FIELDS, ...Object.keys(node.aggregates)], sources: [] };
  if (node.type !== 'map') return input;
  return {
    made: [...(node.keep ?? input.made), ...Object.keys(node.set ?? {})],
    sources: node.keep ? [] : input.sources,
  };
}

function fieldsRead(node: JsonNode): [Path, string][] {
  const at = (path: Path, names: string | readonly string[] | undefined): [Path, string][] =>
    [names ?? []].flat().map((name) => [path, name]);
  switch (node.type) {
    case 'source':
      return at(['timestamp', 'field'], node.timestamp?.field);
    case 'filter':
      return at(['where'], compileExpression(node.where).fields);
    case 'map':
      return [
        ...at(['keep'], node.keep),
        ...Object.entries(node.set ?? {}).flatMap(([name, text]) =>
          at(['set', name], compileExpression(text).fields),
        ),
      ];
    case 'window':
      return [
        ...at(['keyBy'], node.keyBy),
        ...Object.entries(node.aggregates).flatMap(([name, { field }]) =>
          at(['aggregates', name, 'field'], field),
        ),
      ];
    case 'union':
    case 'sink':
      return [];
  }
}
