import { buildGraph, type JobDefinition } from '../api/job.js';
import { toJsonText } from '../encoding/json-text.js';
import { inputsOf, type Inputs } from './inputs.js';
import { readSources } from './read-sources.js';
import { Rig, type Emitted, type RigOptions } from './rig.js';
import { seededRandom } from './seeded-random.js';

export interface RecoveryOptions extends Pick<RigOptions, 'params' | 'partitions' | 'clock'> {
  /**
   * The records for the job's one source, or a function that feeds it. By default the job's own sources are read,
   * which must then end. Its sinks are never written to.
   */
  readonly input?: readonly unknown[] | ((inputs: Inputs) => Promise<void>);
  /** How many runs with faults. By default 10. */
  readonly runs?: number;
  /** The seed of the first run. The others count up from it. By default 1. */
  readonly seed?: number;
  /** By default 4. */
  readonly maxParallelism?: number;
}

export interface RecoveryReport {
  /** How many records the plain run gave, and how many crashes the others had in all. */
  readonly outputs: number;
  readonly crashes: number;
  /** Empty when every run gave the plain run's output, in any order. */
  readonly differences: readonly {
    /** With `runs: 1`, it repeats the run. */
    readonly seed: number;
    /** A sink's id, `.late` or `.dead-letters`. */
    readonly output: string;
    readonly missing: readonly unknown[];
    readonly unexpected: readonly unknown[];
  }[];
}

type Step = (rig: Rig) => void;

const FAULTS_PER_RUN = 4;

/**
 * Runs a job once plainly, and then with checkpoints, crashes and rescales at seeded moments, always in the same
 * order of arrival. A difference means that the job keeps something outside its state, or depends on chance.
 */
export async function checkRecovery(
  job: JobDefinition,
  options: RecoveryOptions = {},
): Promise<RecoveryReport> {
  const { runs = 10, seed: firstSeed = 1, maxParallelism = 4, input } = options;
  const steps: Step[] = [];
  const inputs = inputsOf((step) => Promise.resolve(void steps.push(step)));
  let { partitions } = options;
  if (typeof input === 'function') await input(inputs);
  else if (input) for (const record of input) await inputs.send(record);
  else
    partitions = await readSources(buildGraph(job, options), (source, partition, batch) =>
      steps.push((rig) => rig.inputs.get(source)![partition]!.append(batch)),
    );
  await inputs.end();

  const plain = new Rig(job, { ...options, partitions });
  await plain.start();
  for (const step of steps) await apply(plain, step);

  let crashes = 0;
  const differences: RecoveryReport['differences'][number][] = [];
  for (let seed = firstSeed; seed < firstSeed + runs; seed++) {
    const random = seededRandom(seed);
    const moments = (count: number): Set<number> =>
      new Set(Array.from({ length: count }, () => random.int(0, steps.length - 1)));
    const [checkpoints, crashesAt] = [moments(3 * FAULTS_PER_RUN), moments(FAULTS_PER_RUN)];
    const rig = new Rig(job, { ...options, partitions, parallelism: random.int(1, maxParallelism) });
    await rig.start();
    for (let next = 0, checkpointed = 0; next < steps.length;) {
      if (checkpoints.delete(next)) {
        await rig.checkpoint();
        checkpointed = next;
      }
      await apply(rig, steps[next]!);
      if (!crashesAt.delete(next++)) continue;
      crashes++;
      await rig.start({ parallelism: random.int(1, maxParallelism) });
      next = checkpointed;
    }
    differences.push(...compare(plain.emitted, rig.emitted).map((difference) => ({ seed, ...difference })));
  }
  return { outputs: plain.emitted.length, crashes, differences };
}

async function apply(rig: Rig, step: Step): Promise<void> {
  step(rig);
  await rig.settle();
}

function compare(
  expected: readonly Emitted[],
  actual: readonly Emitted[],
): { output: string; missing: unknown[]; unexpected: unknown[] }[] {
  const [missing, unexpected] = [without(expected, actual), without(actual, expected)];
  const of = (emitted: Emitted[], output: string): unknown[] =>
    emitted.filter(({ from }) => from === output).map(({ value }) => value);
  return [...new Set([...missing, ...unexpected].map(({ from }) => from))].map((output) => ({
    output,
    missing: of(missing, output),
    unexpected: of(unexpected, output),
  }));
}

/** The items of `all` that are left when each of `others` has cancelled one like it. */
function without(all: readonly Emitted[], others: readonly Emitted[]): Emitted[] {
  const textOf = ({ from, value }: Emitted): string => `${from} ${toJsonText(value)}`;
  const counts = new Map<string, number>();
  for (const text of others.map(textOf)) counts.set(text, (counts.get(text) ?? 0) + 1);
  return all.filter((item) => {
    const count = counts.get(textOf(item)) ?? 0;
    counts.set(textOf(item), count - 1);
    return count <= 0;
  });
}
