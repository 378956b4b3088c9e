import { createHarness, type Harness } from 'tidemark/testing';
import { fromTime, toTime, type Case, type Row, type Step } from './case.js';
import { jobOf } from './job.js';

/** None of these may change any output. */
export interface Ways {
  readonly restore?: boolean;
  readonly general?: boolean;
  readonly parallelism?: number;
}

/** The rows that each step of a case causes. */
export async function runCase(spec: Case, { restore, general, parallelism }: Ways): Promise<Row[][]> {
  const harness = await createHarness(jobOf(spec), { parallelism, fastOperators: !general });
  const clock = { now: 0 };
  const outputs: Row[][] = [];
  for (const step of spec.steps) {
    await feed(harness, step, clock);
    if (restore) await harness.restart();
    outputs.push(JSON.parse(JSON.stringify(rowsOf(harness, spec))) as Row[]);
  }
  return outputs;
}

function feed(harness: Harness, step: Step, clock: { now: number }): Promise<void> {
  switch (step[0]) {
    case 'event':
    case 'left':
    case 'right': {
      const [side, key, time, value] = step;
      return harness.send({ key, time, value }, { timestamp: time, source: side === 'event' ? 'in' : side });
    }
    case 'set':
    case 'delete':
      return harness.send(step, { timestamp: 0 });
    case 'watermark':
      return step.length === 3
        ? harness.sendWatermark(fromTime(step[2]), { source: String(step[1]) })
        : harness.sendWatermark(fromTime(step[1]));
    case 'leftWatermark':
    case 'rightWatermark':
      return harness.sendWatermark(fromTime(step[1]), {
        source: step[0] === 'leftWatermark' ? 'left' : 'right',
      });
    case 'idle':
      return harness.markIdle({ source: String(step[1]) });
    case 'active':
      return harness.markActive({ source: String(step[1]) });
    case 'clock':
      return harness.advanceClock(-clock.now + (clock.now = step[1]));
  }
}

function rowsOf(harness: Harness, { kind }: Case): Row[] {
  if (kind === 'inputs')
    return harness
      .takeProgress()
      .map((row) => ('watermark' in row ? { watermark: toTime(row.watermark) } : row));
  const rows = harness
    .takeWithTimestamps<Row>('rows')
    .map(({ value, timestamp }) => ({ ...value, timestamp: timestamp && toTime(timestamp) }));
  return [...rows, ...harness.take<Row>()];
}

/** Describes the first step whose rows differ from the recorded ones, in any order. */
export function firstDifference({ steps, outputs: recorded }: Case, outputs: Row[][]): string | undefined {
  const textOf = (rows: Row[] = []): string =>
    `[${rows
      .map((row) => JSON.stringify(row, Object.keys(row).sort()))
      .sort()
      .join()}]`;
  const index = steps.findIndex((_, step) => recorded && textOf(recorded[step]) !== textOf(outputs[step]));
  if (index < 0) return undefined;
  return `step ${index} ${JSON.stringify(steps[index])}\n  Flink:    ${textOf(recorded![index])}\n  Tidemark: ${textOf(outputs[index])}`;
}
