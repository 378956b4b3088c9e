import { expect, test } from 'vitest';
import { differences } from './scenario.js';

test('the check sees a lost row, a doubled one and one where none belongs, and ignores order', () => {
  expect(differences('row', [{ n: 2, more: 0 }, { n: 1 }], [{ n: 1 }, { n: 2 }])).toEqual([]);
  expect(differences('row', [{ n: 1 }, { n: 1 }], [{ n: 1 }, { n: 2 }])).toEqual([
    'extra row {"n":1}',
    'lost row {"n":2}',
  ]);
  expect(differences('row', [{ n: 1 }], [])).toEqual(['extra row {"n":1}']);
});
