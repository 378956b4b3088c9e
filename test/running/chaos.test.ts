import { expect } from 'vitest';
import { runChaos } from '../../tools/chaos/chaos.js';
import { FAULTS } from '../../tools/chaos/faults.js';
import { testWith } from '../support/needs.js';

testWith(
  ['redis'],
  'one fault of each kind loses and doubles no row',
  async () => {
    const story: string[] = [];
    const faults = Object.keys(FAULTS).length;
    const { mistakes, restarts } = await runChaos({
      seed: 1,
      faults,
      recorded: [],
      say: (line) => story.push(line),
    });
    expect(mistakes, story.join('\n')).toEqual([]);
    expect(restarts).toBeGreaterThan(0);
  },
  400_000,
);
