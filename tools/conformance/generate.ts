// Prints random cases as JSON lines: node dist/tools/conformance/generate.js SEED COUNT
// Sizes are a few milliseconds, so that events, watermarks and timers often land exactly on a boundary.
import { seededRandom, type SeededRandom } from '#core/testing/seeded-random.js';
import type { Case, Step } from './case.js';
import { EPOCH, KEYS, windowCase } from './generate-window.js';

type Unnamed<C = Case> = C extends Case ? Omit<C, 'name'> : never;

function timersCase({ int, pick, chance }: SeededRandom): Unnamed {
  const now = { event: 0, processing: 0 };
  const steps = Array.from({ length: int(15, 40) }, (): Step => {
    const domain = pick(['event', 'event', 'processing'] as const);
    if (chance(0.3))
      return domain === 'event'
        ? ['watermark', (now.event += int(1, 6))]
        : ['clock', (now.processing += int(1, 6))];
    return [
      chance(0.75) ? 'set' : 'delete',
      pick(KEYS),
      domain,
      now[domain] + int(domain === 'event' ? -2 : 1, 6),
    ];
  });
  return { kind: 'timers', repeatAfter: int(1, 5), steps: [...steps, ['watermark', 'max']] };
}

function intervalJoinCase({ int, pick, chance }: SeededRandom): Unnamed {
  const lower = int(-8, 4);
  const watermarks = { left: -Infinity, right: -Infinity };
  let now = pick([-20, 40, EPOCH]);
  const steps: Step[] = [];
  for (let value = 1, last = int(12, 30); value <= last; value++) {
    now += int(0, 3);
    const side = pick(['left', 'right'] as const);
    steps.push([side, pick(['a', 'a', 'b']), now - (chance(0.4) ? int(0, 9) : 0), value]);
    const watermark = now - int(0, 3);
    if (chance(0.6) && watermark > watermarks[side])
      steps.push([`${side}Watermark`, (watermarks[side] = watermark)]);
  }
  steps.push(['leftWatermark', 'max'], ['rightWatermark', 'max']);
  return {
    kind: 'intervalJoin',
    lower,
    upper: lower + int(2, 10),
    lowerExclusive: chance(0.25),
    upperExclusive: chance(0.25),
    steps,
  };
}

function inputsCase({ int, chance }: SeededRandom): Unnamed {
  const inputs = Array.from({ length: int(2, 4) }, () => ({ watermark: 0, idle: false }));
  const steps = Array.from({ length: int(15, 40) }, (): Step => {
    const index = int(0, inputs.length - 1);
    const input = inputs[index]!;
    if (input.idle || chance(0.25)) {
      input.idle = !input.idle;
      return [input.idle ? 'idle' : 'active', index];
    }
    return ['watermark', index, (input.watermark += int(-1, 8))];
  });
  return { kind: 'inputs', inputs: inputs.length, steps };
}

const [seed = 1, count = 100] = process.argv.slice(2).map(Number);
const random = seededRandom(seed);
for (let index = 1; index <= count; index++) {
  const made: Unnamed = (
    random.chance(0.85) ? windowCase : random.pick([timersCase, intervalJoinCase, inputsCase])
  )(random);
  console.log(
    JSON.stringify({
      name: `${made.kind === 'window' ? made.window.type : made.kind}-${seed}-${index}`,
      ...made,
    }),
  );
}
