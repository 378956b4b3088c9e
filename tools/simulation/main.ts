import { register } from 'node:module';
import { setImmediate as breathe } from 'node:timers/promises';
import { Command, InvalidArgumentError, Option } from 'commander';
import { BUGS } from './planted-bugs.js';

function wholeNumber(text: string): number {
  if (!/^\d{1,9}$/.test(text)) throw new InvalidArgumentError('Give a whole number.');
  return Number(text);
}

const { seeds, from, replay, plant } = new Command('npm run -s simulate --')
  .description('Runs the real scheduler, coordinator and slots under seeded faults, on a virtual clock.')
  .option('--seeds <count>', 'how many seeds to run', wholeNumber, 10_000)
  .option('--from <seed>', 'the first seed', wholeNumber, 1)
  .option('--replay <seed>', 'run one seed, and print what happens', wholeNumber)
  .addOption(new Option('--plant <bug>', 'break the code on purpose').choices(Object.keys(BUGS)))
  .parse()
  .opts<{ seeds: number; from: number; replay?: number; plant?: string }>();

if (plant) register('./planted-bugs.js', import.meta.url, { data: plant });
const { simulate } = await import('./simulate.js');

const totals = { seeds: 0, faults: 0, attempts: 0, checkpoints: 0, rows: 0 };
for (let seed = replay ?? from; totals.seeds < (replay === undefined ? seeds : 1); seed++) {
  const { violation, ...counts } = await simulate(seed, replay === undefined ? undefined : console.log).catch(
    (error: Error) => ({ violation: error.stack }),
  );
  if (violation !== undefined) {
    console.log(`Seed ${seed} failed. ${violation}`);
    console.log(`Replay it: npm run -s simulate -- --replay ${seed}${plant ? ` --plant ${plant}` : ''}`);
    process.exit(1);
  }
  for (const [name, count] of Object.entries({ ...counts, seeds: 1 }))
    totals[name as keyof typeof totals] += count;
  if (totals.seeds % 500 === 0) console.error(`${totals.seeds} seeds passed`);
  await breathe();
}
console.log(JSON.stringify(totals));
