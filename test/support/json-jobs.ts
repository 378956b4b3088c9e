import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildGraph } from '#core/api/job.js';
import type { DeadLetter, Sink } from '#core/connector/sink.js';
import { LocalRun } from '#core/runtime/local-run.js';
import { defineJsonJob } from '#jobfile/json/define-json-job.js';
import { tempFolder } from './folders.js';

export interface Outcome {
  /** What the job printed. */
  readonly rows: Record<string, unknown>[];
  readonly late: Record<string, unknown>[];
  readonly deadLetters: DeadLetter[];
  readonly notices: string[];
}

export function folderWith(files: Readonly<Record<string, string | Uint8Array>>): string {
  const folder = tempFolder();
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  return folder;
}

/** Runs a JSON job to its end in this process, as `tidemark run` does. */
export async function runJsonJob(job: unknown, baseDir: string, parallelism?: number): Promise<Outcome> {
  const outcome: Outcome = { rows: [], late: [], deadLetters: [], notices: [] };
  const into = <T>(list: unknown[]): Sink<T> => ({
    description: { connector: 'list' },
    open: () => ({ write: (record) => void list.push(record) }),
  });
  const definition = defineJsonJob(job, { baseDir });
  await new LocalRun(() => buildGraph(definition, { overrides: { parallelism } }), {
    lateEvents: into(outcome.late),
    deadLetters: into(outcome.deadLetters),
    onLog({ level, message }) {
      if (level === 'print') outcome.rows.push(JSON.parse(message) as Record<string, unknown>);
      if (level === 'notice') outcome.notices.push(message);
    },
  }).done;
  return outcome;
}
