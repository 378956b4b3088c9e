import { measurePeer, peersOf, type Peer } from './peers.js';
import { measureTidemark } from './tidemark.js';
import type { Measurement, Trial } from './workloads.js';

export interface SuiteOptions {
  readonly trials: readonly Trial[];
  readonly rounds: number;
  readonly peers: readonly Peer[];
  /** Whether Tidemark is also run across two task managers, which needs Redis. */
  readonly distributed: boolean;
}

/** Runs every engine on every workload in turns, so that a slow minute of the machine falls on all of them. */
export async function runSuite({ trials, rounds, peers, distributed }: SuiteOptions): Promise<void> {
  const measured: Measurement[] = [];
  for (let round = 1; round <= rounds; round++) {
    for (const trial of trials) {
      const runs = [
        () => measureTidemark(trial, {}),
        ...(trial.workload === 'tumbling' ? [() => measureTidemark(trial, { ownAggregate: true })] : []),
        ...(distributed ? [() => measureTidemark(trial, { taskManagers: 2 })] : []),
        ...peersOf(trial.workload)
          .filter((peer) => peers.includes(peer))
          .map((peer) => () => measurePeer(peer, trial)),
      ];
      for (const run of runs) {
        const measurement = await run();
        console.error(`Round ${round} of ${rounds}: ${JSON.stringify(measurement)}`);
        checkTally(measurement, measured);
        measured.push(measurement);
      }
    }
  }
  console.table(
    trials.flatMap(({ workload }) => summary(measured.filter((one) => one.workload === workload))),
  );
}

function checkTally(measurement: Measurement, earlier: readonly Measurement[]): void {
  const tallyOf = ({ rows, count, sum }: Measurement): string => JSON.stringify({ rows, count, sum });
  const first = earlier.find(({ workload }) => workload === measurement.workload);
  if (!first || tallyOf(first) === tallyOf(measurement)) return;
  throw new Error(
    `On ${first.workload}, ${first.engine} gave ${tallyOf(first)} and ${measurement.engine} gave ${tallyOf(measurement)}.`,
  );
}

function summary(measured: readonly Measurement[]): object[] {
  const engines = [...new Set(measured.map(({ engine }) => engine))].map((engine) => {
    const runs = measured.filter((one) => one.engine === engine);
    return {
      engine,
      speed: median(runs.map((run) => run.eventsPerSecond)),
      peakMib: Math.max(...runs.map((run) => run.peakMib)),
    };
  });
  const fastestPeer = Math.max(
    ...engines.filter(({ engine }) => !engine.startsWith('tidemark')).map(({ speed }) => speed),
  );
  const round = (value: number): number => Math.round(value * 100) / 100;
  return engines.map(({ engine, speed, peakMib }) => ({
    workload: measured[0]!.workload,
    engine,
    'million events/s (median)': round(speed / 1e6),
    ...(fastestPeer > 0 && { 'ratio to the fastest peer': round(speed / fastestPeer) }),
    'peak MiB': peakMib,
  }));
}

function median(values: number[]): number {
  values.sort((a, b) => a - b);
  return (values[(values.length - 1) >> 1]! + values[values.length >> 1]!) / 2;
}
