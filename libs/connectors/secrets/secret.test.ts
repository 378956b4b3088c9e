import { afterEach, expect, test, vi } from 'vitest';
import { JobError } from '#core/errors.js';
import { parseOptions } from '../network/options.js';
import { urlOption } from './secret-options.js';
import { describeUrl, Secrets } from './secret.js';

afterEach(() => void vi.unstubAllEnvs());

test('a secret from the environment is scrubbed afterwards, also as decoded from a URL', () => {
  vi.stubEnv('SINK_URL', 'postgres://app:p%40ssword@db/x');
  const secrets = new Secrets();
  expect(secrets.revealUrl({ env: 'SINK_URL' }, 'url', ['postgres']).host).toBe('db');
  expect(secrets.scrub('"p@ssword" or p%40ssword is wrong')).toBe('"***" or *** is wrong');
});

test('a variable that is not set is named', () => {
  const reveal = () => new Secrets().reveal({ env: 'NOT_SET_ANYWHERE' }, 'sasl.password');
  expect(reveal).toThrow(JobError);
  expect(reveal).toThrow(/^sasl.password .* NOT_SET_ANYWHERE, which is not set/);
});

test('a wrong URL is refused without being repeated', () => {
  vi.stubEnv('SINK_URL', 'mysql://app:s3cret@db');
  const withoutSecret = /^(?!.*s3cret).*is not a URL that starts with redis:\/\//;
  expect(() => new Secrets().revealUrl({ env: 'SINK_URL' }, 'url', ['redis'])).toThrow(withoutSecret);
  expect(() => parseOptions(urlOption(['redis']), 'redis://app:s3cret/x@db', 'sink')).toThrow(withoutSecret);
});

test('a URL that was copied from a redacted job is refused', () => {
  expect(() => parseOptions(urlOption(['redis']), 'redis://:***@db', 'sink')).toThrow(
    'Write the secret again',
  );
});

test('a plan shows a URL without its login', () => {
  expect(describeUrl('postgres://app:a/b@c@db:1/x?password=y')).toBe('postgres://db:1/x');
  expect(describeUrl({ env: 'SINK_URL' })).toBe('$SINK_URL');
});
