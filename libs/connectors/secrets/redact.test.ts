import { expect, test } from 'vitest';
import { redactJob, redactText } from './redact.js';

test.each([
  ['postgres://app:s3cret@db:5432/x', 'postgres://app:***@db:5432/x'],
  ['redis://:s3cret@cache', 'redis://:***@cache'],
  ['postgres://app:p@ss/w#rd@db/x', 'postgres://app:***@db/x'],
  ['postgres://db/x?user=app&password=s3cret&ssl=1', 'postgres://db/x?user=app&password=***&ssl=1'],
  ['from redis://a:b@one to redis://c:d@two.', 'from redis://a:***@one to redis://c:***@two.'],
  ['redis://cache:6379 is down, tell ops@example.com', 'redis://cache:6379 is down, tell ops@example.com'],
])('%s is shown as %s', (text, shown) => expect(redactText(text)).toBe(shown));

test('a job keeps all but the secrets that were written out', () => {
  const job = (secret: string, url: string, hook: string) => ({
    name: 'tokens',
    nodes: [
      { type: 'window', aggregates: { headers: { fn: 'count' } } },
      { connector: 'file', types: { token: 'text' } },
      {
        connector: 'kafka',
        key: 'user',
        sasl: { username: 'app', password: secret },
        tls: { ca: 'PEM', key: secret },
      },
      { connector: 'postgres', url: `postgres://app:${url}@db/x`, table: 'secrets' },
      { connector: 'redis', url: { env: 'REDIS' }, tls: { key: { env: 'KEY' } } },
      {
        connector: 'webhook',
        url: `https://example.com/${hook}`,
        headers: { 'X-Any': secret, Other: { env: 'H' } },
      },
    ],
  });
  expect(redactJob(job('s3cret', 'with space', 'services/T0/s3cret?x=1'))).toEqual(job('***', '***', '***'));
});

test.each([
  'https://app:s3cret@example.com/x',
  'https://app:1/s3cret@example.com',
  'https://s3cret@example.com',
  's3cret',
])('the login of the webhook %s is hidden', (url) =>
  expect(JSON.stringify(redactJob({ nodes: [{ connector: 'webhook', url }] }))).not.toContain('s3cret'),
);
