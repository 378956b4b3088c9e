import { expect, it } from 'vitest';
import { JobError } from '#core/errors.js';
import { bundleHash, toBundle } from './bundle.js';

it('takes what is no bundle for a JSON job', () => {
  expect(toBundle({ name: 'a' })).toEqual({ bundleFormat: 1, kind: 'json', job: { name: 'a' } });
});

it('refuses a newer format, whatever it holds', () => {
  const newer = () => toBundle({ bundleFormat: 2, kind: 'wasm' });
  expect(newer).toThrow(JobError);
  expect(newer).toThrow(/format 2.*Upgrade Tidemark/);
});

it('names what is wrong with an envelope', () => {
  expect(() => toBundle({ bundleFormat: 1, kind: 'module', code: 'x', params: { a: 1 } })).toThrow(
    'params.a',
  );
});

it('tells bundles apart by their parameters', () => {
  const hash = (a: string) => bundleHash({ bundleFormat: 1, kind: 'module', code: 'x', params: { a } });
  expect(hash('1')).toBe(hash('1'));
  expect(hash('1')).not.toBe(hash('2'));
});
