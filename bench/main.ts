import { parseArgs } from 'node:util';
import { messageOf } from '#core/errors.js';
import { cleanUp } from '../test/support/cleanup.js';
import { findProgram } from '../test/support/programs.js';
import { canRunPeers, PEERS, type Peer } from './throughput/peers.js';
import { runSuite } from './throughput/suite.js';
import { measureTidemark } from './throughput/tidemark.js';
import { WORKLOADS, type Workload } from './throughput/workloads.js';

const USAGE = `Usage:
  npm run bench                                    every workload on Tidemark and its peers, three times
  npm run bench -- [--workloads A,B] [--peers A,B] [--rounds N] [--events N]
  npm run -s bench -- WORKLOAD EVENTS PARALLELISM [--task-managers N] [--own-aggregate]
Workloads: ${WORKLOADS.join(', ')}. Peers: ${Object.keys(PEERS).join(', ')}.`;

function among<T extends string>(name: string, choices: readonly T[]): T {
  if (choices.includes(name as T)) return name as T;
  throw new Error(`"${name}" is none of ${choices.join(', ')}.\n${USAGE}`);
}

function count(text: string): number {
  if (/^[1-9]\d*$/.test(text)) return Number(text);
  throw new Error(`"${text}" is no whole number above 0.\n${USAGE}`);
}

async function main(): Promise<void> {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      workloads: { type: 'string', default: WORKLOADS.join() },
      peers: { type: 'string', default: Object.keys(PEERS).join() },
      rounds: { type: 'string', default: '3' },
      events: { type: 'string', default: '20000000' },
      'task-managers': { type: 'string', default: '1' },
      'own-aggregate': { type: 'boolean' },
    },
  });
  const [workload, events = values.events, parallelism = '2'] = positionals;
  const trialOf = (name: string): { workload: Workload; events: number; parallelism: number } => ({
    workload: among(name, WORKLOADS),
    events: count(events),
    parallelism: count(parallelism),
  });
  if (workload !== undefined) {
    const setup = { taskManagers: count(values['task-managers']), ownAggregate: values['own-aggregate'] };
    return console.log(JSON.stringify(await measureTidemark(trialOf(workload), setup)));
  }
  const peers = values.peers
    .split(',')
    .filter(Boolean)
    .map((name) => among(name, Object.keys(PEERS) as Peer[]));
  const distributed = findProgram('redis-server') !== undefined;
  if (!canRunPeers()) console.error('The peers are left out: they need a Java 17 JDK and Maven.');
  if (!distributed) console.error('The runs across two task managers are left out: they need redis-server.');
  await runSuite({
    trials: values.workloads.split(',').map(trialOf),
    rounds: count(values.rounds),
    peers: canRunPeers() ? peers : [],
    distributed,
  });
}

try {
  await main();
} catch (error) {
  console.error(messageOf(error));
  process.exitCode = 1;
} finally {
  await cleanUp();
}
