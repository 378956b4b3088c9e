import { expect, test } from 'vitest';
import { jobJsonSchema } from '#jobfile/json/json-schema.js';
import { suggest } from './suggestions.js';

const schema: any = jobJsonSchema();

/** What is offered at the `|`. */
function offered(text: string): unknown[] {
  return suggest(schema, text.replace('|', ''), text.indexOf('|'), ['clicks']).options.map(
    ({ value }) => value,
  );
}

test('names are those of the kind of node, without the ones already written', () => {
  const names = offered('{ "nodes": [{ "type": "window", "|"\n "keyBy": "url" }] }');
  expect(names).toEqual(expect.arrayContaining(['input', 'window', 'aggregates', 'allowedLateness']));
  for (const name of ['keyBy', 'type', 'connector']) expect(names).not.toContain(name);
});

test('a connector and a kind of window each narrow the names', () => {
  expect(offered('{ "nodes": [{ "type": "source", "connector": "kafka", "|" }] }')).toContain('brokers');
  expect(offered('{ "nodes": [{ "type": "source", "connector": "topic", "|" }] }')).not.toContain('brokers');
  expect(offered('{ "nodes": [{ "type": "window", "window": { "type": "session", "|"')).toContain('gap');
  expect(offered('{ "nodes": [{ "type": "window", "window": { "type": "tumbling", "|"')).not.toContain('gap');
});

test('values are the choices of the schema, also in place of one that is written', () => {
  expect(offered('{ "nodes": [{ "type": "|window" }] }')).toEqual(
    expect.arrayContaining(['source', 'window', 'sink']),
  );
  expect(offered('{ "nodes": [{ "type": "window", "aggregates": { "n": { "fn": "|" } } }] }')).toContain(
    'countDistinct',
  );
});

test('topics are those of the server, and inputs the other nodes', () => {
  expect(offered('{ "nodes": [{ "type": "source", "topic": "|" }] }')).toEqual(['clicks']);
  const nodes =
    '{ "id": "in", "type": "source" }, { "id": "w", "type": "window" }, { "id": "out", "input": "|" }';
  expect(offered(`{ "nodes": [${nodes}] }`)).toEqual(['in', 'w', 'w.late']);
});
