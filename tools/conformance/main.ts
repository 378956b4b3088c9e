import { once } from 'node:events';
import { open } from 'node:fs/promises';
import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { messageOf } from '#core/errors.js';
import type { Case } from './case.js';
import { firstDifference, runCase } from './run-case.js';

const USAGE = 'Usage: npm run -s conformance -- FILE [--restore] [--general] [--parallelism N]';

async function main(): Promise<number> {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: { restore: { type: 'boolean' }, general: { type: 'boolean' }, parallelism: { type: 'string' } },
  });
  if (positionals.length !== 1) throw new Error('Name one file of cases.');
  const ways = { ...values, parallelism: Number(values.parallelism ?? 1) };
  // npm runs a script in the package's folder, and says where it was called from.
  const file = await open(resolve(process.env.INIT_CWD ?? '', positionals[0]!));
  let compared = 0;
  let different = 0;
  for await (const line of file.readLines()) {
    if (line.trim() === '') continue;
    const spec = JSON.parse(line) as Case;
    const outputs = await runCase(spec, ways);
    if (!process.stdout.write(`${JSON.stringify({ name: spec.name, outputs })}\n`))
      await once(process.stdout, 'drain');
    if (spec.outputs) compared++;
    const difference = firstDifference(spec, outputs);
    if (difference === undefined) continue;
    different++;
    console.error(`${spec.name} differs at ${difference}`);
  }
  if (compared > 0) console.error(`${compared - different} of ${compared} cases match Flink.`);
  return different === 0 ? 0 : 1;
}

process.exitCode = await main().catch((error: unknown) => {
  console.error(`${messageOf(error)}\n${USAGE}`);
  return 2;
});
