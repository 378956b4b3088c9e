import { getLocation, parse } from 'jsonc-parser';
import { fieldOf } from '../results/rows.js';

/** As much of JSON Schema as describes a job. */
export interface Schema {
  $ref?: string;
  definitions?: Record<string, Schema>;
  description?: string;
  type?: string;
  const?: unknown;
  enum?: unknown[];
  properties?: Record<string, Schema>;
  additionalProperties?: Schema | boolean;
  items?: Schema;
  oneOf?: Schema[];
  anyOf?: Schema[];
  allOf?: Schema[];
}

export interface Suggestions {
  kind: 'name' | 'value';
  options: { value: unknown; description?: string }[];
}

/** What may be written at an offset of a job's text, which need not be complete. */
export function suggest(root: Schema, text: string, offset: number, topics: readonly string[]): Suggestions {
  const { path, isAtPropertyKey, previousNode } = getLocation(text, offset);
  // A name that has no colon yet would cost the parser the properties after it.
  const [from, to] =
    isAtPropertyKey && previousNode
      ? [previousNode.offset, previousNode.offset + previousNode.length]
      : [0, 0];
  const job: unknown = parse(/^\s*:/.test(text.slice(to)) ? text : text.slice(0, from) + text.slice(to));
  const name = path.at(-1);

  // The schemas that could apply to the object or list around the offset, narrowed on the way down.
  let value = job;
  let schemas = alternatives(root, root);
  for (const step of path.slice(0, -1)) {
    schemas = fitting(schemas, value).flatMap((schema) => alternatives(root, childOf(schema, step)));
    value = Array.isArray(value) ? value[Number(step)] : fieldOf(value, String(step));
  }
  schemas = fitting(schemas, value, name);

  if (isAtPropertyKey) {
    const properties = schemas.flatMap((schema) => Object.entries(schema.properties ?? {}));
    const unused = properties.filter(
      ([each]) => each === previousNode?.value || fieldOf(value, each) === undefined,
    );
    return {
      kind: 'name',
      options: distinct(unused.map(([each, { description }]) => ({ value: each, description }))),
    };
  }
  const choices = schemas
    .flatMap((schema) => (name === undefined ? [] : alternatives(root, childOf(schema, name))))
    .flatMap((schema) =>
      (choicesOf(schema) ?? []).map((choice) => ({ value: choice, description: schema.description })),
    );
  const names =
    name === 'topic' ? topics : name === 'input' || path.at(-2) === 'inputs' ? outputsOf(job, path[1]) : [];
  return { kind: 'value', options: distinct([...choices, ...names.map((each) => ({ value: each }))]) };
}

function alternatives(root: Schema, schema: Schema | undefined): Schema[] {
  if (!schema) return [];
  if (schema.$ref) return alternatives(root, root.definitions?.[schema.$ref.split('/').at(-1)!]);
  const branches = schema.oneOf ?? schema.anyOf ?? schema.allOf;
  return branches ? branches.flatMap((branch) => alternatives(root, branch)) : [schema];
}

function childOf(
  { items, properties, additionalProperties }: Schema,
  step: string | number,
): Schema | undefined {
  if (typeof step === 'number') return items;
  if (properties && Object.hasOwn(properties, step)) return properties[step];
  return typeof additionalProperties === 'object' ? additionalProperties : undefined;
}

function choicesOf(schema: Schema): unknown[] | undefined {
  return (
    schema.enum ??
    (schema.const !== undefined ? [schema.const] : schema.type === 'boolean' ? [true, false] : undefined)
  );
}

/** Drops the alternatives that what is written rules out, as `"type": "window"` does a source. */
function fitting(schemas: Schema[], value: unknown, beingWritten?: string | number): Schema[] {
  const fit = schemas.filter((schema) =>
    Object.entries(schema.properties ?? {}).every(([name, property]) => {
      const written = name === beingWritten ? undefined : fieldOf(value, name);
      return written === undefined || (choicesOf(property)?.includes(written) ?? true);
    }),
  );
  return fit.length > 0 ? fit : schemas;
}

/** What the node at `own` could read. */
function outputsOf(job: unknown, own: string | number | undefined): string[] {
  const nodes = fieldOf(job, 'nodes');
  return (Array.isArray(nodes) ? nodes : []).flatMap((node, index) => {
    const [id, type] = [fieldOf(node, 'id'), fieldOf(node, 'type')];
    if (typeof id !== 'string' || type === 'sink' || index === own) return [];
    return type === 'window' ? [id, `${id}.late`] : [id];
  });
}

function distinct(options: Suggestions['options']): Suggestions['options'] {
  return options.filter(({ value }, index) => options.findIndex((other) => other.value === value) === index);
}
