import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readJobManagerSettings, readTaskManagerSettings, SETTING_NAMES } from './settings.js';

const DATABASE_URL = 'postgres://localhost/db';

test('by default a job manager is on loopback, and an empty variable is unset', () => {
  const settings = readJobManagerSettings({ DATABASE_URL, REDIS_URL: '', TIDEMARK_PORT: '' });
  expect(settings).toMatchObject({ host: '127.0.0.1', port: 8081, redisUrl: undefined, trustedProxies: [] });
  expect(readTaskManagerSettings({ DATABASE_URL }).slots).toBe(8);
});

test('every mistake is listed, and no value is repeated', () => {
  const read = () =>
    readJobManagerSettings({
      REDIS_URL: 'http://:hunter2@host',
      TIDEMARK_PORT: '80.5',
      TIDEMARK_TRUST_PROXY: 'true',
    });
  expect(read).toThrow(
    /^DATABASE_URL is not set.*\nREDIS_URL must.*\nTIDEMARK_PORT must.*\nTIDEMARK_TRUST_PROXY must.*$/,
  );
  expect(read).not.toThrow(/hunter2/);
});

test('half of TLS is refused, and does not fall back to plain HTTP', () => {
  expect(() => readJobManagerSettings({ DATABASE_URL, TIDEMARK_TLS_CERT: 'cert.pem' })).toThrow('needs both');
});

test("the manual's table has every setting, and no other", () => {
  const manual = readFileSync(new URL('../../docs/operating.md', import.meta.url), 'utf8');
  const table = manual.split(/^## /m).find((section) => section.startsWith('Settings'))!;
  const listed = [...table.matchAll(/^\| `([A-Z_]+)`/gm)].map(([, name]) => name);
  expect(listed.sort()).toEqual(SETTING_NAMES.toSorted());
});
