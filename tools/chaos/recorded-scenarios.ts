import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Row, Scenario } from './scenario.js';

const linesOf = (file: string): string[] => readFileSync(file, 'utf8').split(/\r?\n/).filter(Boolean);

/** Reads each NAME.job.json in a folder, with the CSV file that it names and the answers that Flink gave. */
export function recordedScenarios(folder: string): Scenario[] {
  const names = readdirSync(folder).flatMap((file) => /^(.*)\.job\.json$/.exec(file)?.[1] ?? []);
  return names.map((name) => {
    const { nodes } = JSON.parse(readFileSync(join(folder, `${name}.job.json`), 'utf8')) as {
      nodes: [Row, Row];
    };
    const [{ path, ...source }, window] = nodes;
    const [header, ...lines] = linesOf(join(folder, path as string));
    const answers = (kind: string): Row[] =>
      linesOf(join(folder, `${name}.${kind}.jsonl`)).map((line) => JSON.parse(line) as Row);
    return {
      name,
      partitions: 1,
      source,
      window,
      header,
      lines,
      rows: answers('rows'),
      late: answers('late'),
      rejected: 0,
    };
  });
}
