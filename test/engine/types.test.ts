import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { ROOT } from '../support/folders.js';

const pages = ['README.md', ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`)].filter((page) =>
  page.endsWith('.md'),
);
const blocks = pages.flatMap((page) =>
  [...readFileSync(join(ROOT, page), 'utf8').matchAll(/^```ts\n(.*?)^```/gms)].map(([, code], index) => ({
    name: `${page}, block ${index + 1}`,
    code,
  })),
);
const JOB = blocks.find(({ name }) => name === 'docs/api.md, block 1').code;

/** The API's first job with one change each, and the error that this must cause. */
const MISTAKES = [
  ['click.at', 'click.time', "Property 'time' does not exist on type 'Click'"],
  ['click.url', 'click.link', "Property 'link' does not exist on type 'Click'"],
  ['click.user', 'click.name', "Property 'name' does not exist on type 'Click'"],
  ['agg.count()', 'agg.sum((click) => click.url)', "Type 'string' is not assignable to type 'number'"],
  ['keyBy((click) => click.url)', 'keyBy((click) => click)', 'is not assignable to type'],
  ["'10s'", "'10 seconds'", "is not assignable to parameter of type 'Duration'"],
  ['views.to(', 'views.map((row) => row.veiws).to(', "Property 'veiws' does not exist"],
  [
    'views.to(',
    'views.map((row) => row.visitors.length).to(',
    "Property 'length' does not exist on type 'number'",
  ],
  [
    'views.to(',
    'views.map((row) => row.key.toFixed()).to(',
    "Property 'toFixed' does not exist on type 'string'",
  ],
  [
    /windows.tumbling\('10s'\)(.*)views.to\(/s,
    'windows.count(3)$1views.map((row) => row.windowEnd).to(',
    "Property 'windowEnd' does not exist",
  ],
  ['late()', 'late().map((click) => click.views)', "Property 'views' does not exist on type 'Click'"],
  ["sinks.topic('url-views')", 'sinks.custom((row: { views: string }) => row)', 'is not assignable'],
].map(([from, to, error]) => ({ name: to, code: JOB.replace(from, to), error }));

const INFERRED = `${JOB}
import type { DataStream } from 'tidemark';
type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
declare function holds<Wanted>(): <T>(stream: DataStream<T>, ...mismatch: Same<T, Wanted> extends true ? [] : [never]) => void;
declare const clicks: DataStream<Click>;
const windowed = clicks.keyBy((click) => click.user).window(windows.session((click) => click.url.length));
holds<number>()(windowed.aggregate({ createAccumulator: () => 0, add: (click, sum) => sum + click.at, getResult: (sum) => sum, merge: (a, b) => a + b }));
holds<Click | null>()(windowed.aggregate({ newest: agg.maxBy((click) => click.at) }).map((row) => row.newest));
holds<string | null>()(windowed.aggregate({ entry: agg.first((click) => click.url) }).map((row) => row.entry));
holds<string[]>()(windowed.aggregate({ top: agg.topN(3, (click) => click.at) }).map((row) => row.top.map(({ url }) => url)));
holds<Click>()(windowed.reduce((a, b) => (a.at > b.at ? a : b)));
holds<Click | string>()(clicks.union(clicks.map((click) => click.url)));
holds<string>()(clicks.flatMap((click) => [click.url, null]).filter((url) => url !== null));
holds<number>()(clicks.orderedWait(async (click) => click.at));
holds<string | number>()(clicks.connect(clicks).map((click) => click.url, (click) => click.at));
`;

// One program for all, against the built types, as a user's project would see them.
const samples = [...blocks, ...MISTAKES, { name: 'inferred', code: INFERRED }];
const pathOf = (name: string) =>
  join(ROOT, `sample-${samples.findIndex((sample) => sample.name === name)}.ts`);
const texts = new Map(samples.map(({ name, code }) => [pathOf(name), code]));
const options = {
  strict: true,
  noEmit: true,
  skipLibCheck: true,
  types: ['node'],
  target: ts.ScriptTarget.ES2023,
  module: ts.ModuleKind.NodeNext,
};
const host = ts.createCompilerHost(options);
host.readFile = (path) => texts.get(path) ?? ts.sys.readFile(path);
const program = ts.createProgram([...texts.keys()], options, host);

function errorsIn(name: string): string {
  const file = program.getSourceFile(pathOf(name));
  return ts.formatDiagnostics(
    [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)],
    host,
  );
}

test.each(blocks)('$name compiles', ({ name }) => expect(errorsIn(name)).toBe(''));

test.each(MISTAKES)('$name is a compile error', ({ name, error }) => expect(errorsIn(name)).toContain(error));

test('types are inferred from the source to the sink', () => expect(errorsIn('inferred')).toBe(''));
