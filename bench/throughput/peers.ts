import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { ROOT } from '../../test/support/folders.js';
import { findProgram } from '../../test/support/programs.js';
import type { Measurement, Trial, Workload } from './workloads.js';

export const PEERS = {
  flink: { main: 'FlinkBench', lacks: [] },
  'flink-sql': { main: 'FlinkSqlBench', lacks: ['process'] },
  jet: { main: 'JetBench', lacks: ['process', 'json'] },
} satisfies Record<string, { main: string; lacks: Workload[] }>;

export type Peer = keyof typeof PEERS;

export function canRunPeers(): boolean {
  return ['java', 'javac', 'mvn'].every((program) => findProgram(program));
}

export function peersOf(workload: Workload): Peer[] {
  return (Object.keys(PEERS) as Peer[]).filter(
    (peer) => !(PEERS[peer].lacks as Workload[]).includes(workload),
  );
}

export async function measurePeer(
  peer: Peer,
  { workload, events, parallelism }: Trial,
): Promise<Measurement> {
  const { stdout } = await promisify(execFile)(join(ROOT, 'bench/peers/run'), [
    PEERS[peer].main,
    workload,
    `${events}`,
    `${parallelism}`,
  ]);
  return JSON.parse(stdout.trimEnd().split('\n').at(-1)!) as Measurement;
}
