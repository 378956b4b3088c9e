import type { JobDefinition } from '../api/job.js';
import type { DeadLetter } from '../connector/sink.js';
import { totalAccounts } from '../runtime/accounts.js';
import type { Account } from '../runtime/status.js';
import { inputsOf, type Inputs } from './inputs.js';
import { DEAD_LETTERS, LATE_EVENTS, Rig, type Emitted, type RigOptions } from './rig.js';

export type { Inputs };
export type HarnessOptions = RigOptions;

/** A job on the real engine, with no connectors and a clock that stands still. Each `take` gives what is new since the last. */
export interface Harness extends Inputs {
  /** The records of one sink, by its id, or of all. */
  take<T = unknown>(sink?: string): T[];
  takeWithTimestamps<T = unknown>(sink?: string): { value: T; timestamp: number | undefined }[];
  /** The late events that no step of the job reads. */
  takeLate<T = unknown>(): T[];
  takeDeadLetters(): DeadLetter[];
  /** Each rise of the watermark and each change of idleness, as one sink or all saw it. */
  takeProgress(sink?: string): ({ watermark: number } | { idle: boolean })[];
  /** What became of a step's input. */
  account(step: string): Account;
  /** For how many keys the job holds state or timers. */
  keyCount(): number;
  /** Takes a checkpoint and starts anew from it, perhaps rescaled or with another version of the job. */
  restart(change?: {
    readonly parallelism?: number;
    readonly job?: JobDefinition;
    readonly resetWatermarks?: boolean;
  }): Promise<void>;
}

/** A harness holds no timer or handle, so it needs no closing. */
export async function createHarness(job: JobDefinition, options: HarnessOptions = {}): Promise<Harness> {
  const rig = new Rig(job, options);
  await rig.start();
  const idOf = (id: string, type?: string): string => {
    const ids = rig.slots.graph.plan.nodes
      .filter((node) => (type ?? node.type) === node.type)
      .map((node) => node.id);
    if (ids.includes(id)) return id;
    throw new Error(`The job has no ${type ?? 'step'} "${id}". It has: ${ids.join(', ')}.`);
  };
  const fromSink = (sink: string | undefined): ((from: string) => boolean) => {
    const id = sink === undefined ? undefined : idOf(sink, 'sink');
    return (from) => (id === undefined ? !from.startsWith('.') : from === id);
  };
  const take = (wanted: (from: string) => boolean): Emitted[] =>
    extract(rig.emitted, ({ from }) => wanted(from));
  const values = <T>(emitted: Emitted[]): T[] => emitted.map(({ value }) => value as T);
  return {
    ...inputsOf(async (step) => {
      step(rig);
      await rig.settle();
    }),
    take: (sink) => values(take(fromSink(sink))),
    takeWithTimestamps: <T>(sink?: string) =>
      take(fromSink(sink)).map(({ value, timestamp }) => ({
        value: value as T,
        timestamp: Number.isNaN(timestamp) ? undefined : timestamp,
      })),
    takeLate: () => values(take((from) => from === LATE_EVENTS)),
    takeDeadLetters: () => values(take((from) => from === DEAD_LETTERS)),
    takeProgress(sink) {
      const wanted = fromSink(sink);
      return extract(rig.progress, (entry) => wanted(entry.sink)).map(
        ({ sink: _sink, ...progress }) => progress,
      );
    },
    account: (step) => totalAccounts(rig.slots.status()).get(idOf(step))!,
    keyCount: () =>
      rig.slots
        .status()
        .flatMap(({ nodes }) => nodes)
        .reduce((sum, { keys = 0 }) => sum + keys, 0),
    async restart(change) {
      await rig.checkpoint();
      await rig.start(change);
    },
  };
}

/** Removes the items that match from a list, and gives them. */
function extract<T>(list: T[], matches: (item: T) => boolean): T[] {
  const taken: T[] = [];
  let kept = 0;
  for (const item of list) {
    if (matches(item)) taken.push(item);
    else list[kept++] = item;
  }
  list.length = kept;
  return taken;
}
