// npm run chaos -- [--faults 100] [--seed N] [--answers FOLDER]
import { randomInt } from 'node:crypto';
import { existsSync, mkdtempSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { cleanUp, cleanUpOnFailure } from '../../test/support/cleanup.js';
import { SHARED } from '../../test/support/folders.js';
import { findProgram } from '../../test/support/programs.js';
import { runChaos } from './chaos.js';
import { recordedScenarios } from './recorded-scenarios.js';

cleanUpOnFailure();

const { values } = parseArgs({
  options: {
    faults: { type: 'string', default: '100' },
    seed: { type: 'string', default: String(randomInt(1_000_000)) },
    answers: { type: 'string', default: join(SHARED, 'flink', 'answers') },
  },
});
const [faults, seed] = [Number(values.faults), Number(values.seed)];
if (!Number.isInteger(faults) || faults < 1 || !Number.isInteger(seed) || !findProgram('redis-server')) {
  console.error('This needs redis-server on PATH, and whole numbers for --faults and --seed.');
  process.exit(2);
}
const recorded = existsSync(values.answers) ? recordedScenarios(values.answers) : [];
const say = (line: string): void => console.error(`${process.uptime().toFixed(0).padStart(5)} s  ${line}`);
say(`Seed ${seed}, with ${recorded.length} jobs from ${values.answers}`);

const { mistakes, rows, restarts, logs } = await runChaos({ seed, faults, recorded, say }).finally(cleanUp);
if (mistakes.length === 0) {
  console.log(
    `${faults} faults, ${restarts} restarts, ${rows} rows: none lost or doubled, and every account adds up.`,
  );
} else {
  const file = join(mkdtempSync(join(tmpdir(), 'tidemark-chaos-')), 'servers.log');
  writeFileSync(file, logs);
  console.log(mistakes.slice(0, 20).join('\n'));
  console.log(
    `${mistakes.length} mistakes. Logs: ${file}. Again: npm run chaos -- --faults ${faults} --seed ${seed}`,
  );
}
process.exit(mistakes.length === 0 ? 0 : 1);
