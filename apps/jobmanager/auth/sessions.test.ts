import { beforeAll, describe, expect, test } from 'vitest';
import { jobManagerInProcess, type TestJobManager } from '../../../test/support/job-manager.js';
import { query } from '../../../test/support/postgres.js';
import { waitFor } from '../../../test/support/wait.js';

const CHOSEN = 'chosen-by-a-person';
let server: TestJobManager;
beforeAll(async () => {
  server = await jobManagerInProcess({
    TIDEMARK_TOKEN: CHOSEN,
    TIDEMARK_ALLOWED_HOSTS: 'Tidemark.test',
    TIDEMARK_TRUST_PROXY: '127.9.9.9',
  });
});

/** Goes straight to the router, since `fetch` will not send a Host of our choosing. */
const ask = (method: any, path: string, headers = {}, payload?: object, remoteAddress = '127.0.0.1') =>
  server.app.inject({
    method,
    url: `/api/v1${path}`,
    headers: { host: 'localhost:8081', ...headers },
    payload,
    remoteAddress,
  });
const newToken = async (name: string) =>
  (await server.call('POST', '/tokens', { name, role: 'viewer' })).body.token;
const bearer = (token: string) => ({ authorization: `Bearer ${token}` });
const signIn = async (body: object) => ({
  cookie: String((await ask('POST', '/session', {}, body)).headers['set-cookie']).split(';')[0]!,
});

describe('tokens', () => {
  test('a secret is shown once and stored nowhere', async () => {
    const token = await newToken('kept');
    const { cookie } = await signIn({ token });
    expect((await server.call('GET', '/tokens')).body.tokens).toEqual([
      { name: 'kept', role: 'viewer', createdBy: 'admin', createdAt: expect.any(String) },
    ]);
    for (const table of ['tokens', 'sessions', 'audit_entries']) {
      const stored = JSON.stringify(await query(server.databaseUrl, `SELECT * FROM tidemark.${table}`));
      for (const secret of [token, cookie.split('=')[1]]) expect(stored).not.toContain(secret);
    }
    for (const name of ['kept', 'admin'])
      expect((await server.call('POST', '/tokens', { name, role: 'admin' })).status).toBe(409);
  });

  test('revoking one ends it and its sessions, on every job manager, and is recorded', async () => {
    const other = await jobManagerInProcess({ DATABASE_URL: server.databaseUrl });
    const token = await newToken('brief');
    const session = await signIn({ token });
    expect((await other.call('GET', '/session', undefined, bearer(token))).body).toEqual({
      name: 'brief',
      role: 'viewer',
    });
    await server.call('DELETE', '/tokens/brief');
    await newToken('brief');
    for (const headers of [bearer(token), session])
      expect((await ask('GET', '/session', headers)).statusCode).toBe(401);
    await waitFor(
      'the other to refuse it',
      async () => (await other.call('GET', '/session', undefined, bearer(token))).status === 401,
    );
    expect((await server.call('GET', '/audit?limit=3')).body.entries).toMatchObject([
      { action: 'token.create' },
      { action: 'token.revoke', actor: 'admin', target: 'brief', address: '127.0.0.1' },
      { action: 'session.start', actor: 'brief' },
    ]);
  });

  test('an address that guesses is slowed, learns nothing meanwhile, and harms no other', async () => {
    const generated = await newToken('neighbour');
    const from = (address: string, token: string) =>
      ask('GET', '/session', bearer(token), undefined, address);
    let guesses = 0;
    const guess = () => from('127.0.0.2', `guess-${guesses++}`);
    expect((await guess()).statusCode).toBe(401);
    // The wait may run out between two requests, so the right guess follows many wrong ones, until it falls within it.
    const slowed = await waitFor('a right guess to be slowed', async () => {
      await Promise.all(Array.from({ length: 30 }, guess));
      const answer = await ask('POST', '/session', {}, { token: CHOSEN }, '127.0.0.2');
      return answer.statusCode === 429 && answer;
    });
    expect(slowed.headers['retry-after']).toBe('1');
    expect((await from('127.0.0.2', generated)).statusCode).toBe(200);
    expect((await from('127.0.0.3', CHOSEN)).statusCode).toBe(200);
  });

  test('a client that keeps sending an old token is slowed, and locks nobody out', async () => {
    const from = async (token: string) =>
      (await ask('GET', '/session', bearer(token), undefined, '127.0.0.4')).statusCode;
    await waitFor('it to be slowed', async () => (await from('old')) === 429, { everyMs: 1 });
    expect(await from(CHOSEN)).toBe(200);
  });
});

describe('a session', () => {
  test('has a cookie that scripts and other sites do not get, until it is signed out or expires', async () => {
    const answer = await ask('POST', '/session', {}, { token: CHOSEN });
    expect(answer.headers['set-cookie']).toMatch(/^tidemark-session-8081=tm_.*; HttpOnly; SameSite=Strict$/);
    const [first, second] = [await signIn({ token: CHOSEN }), await signIn({ token: CHOSEN })];
    await ask('DELETE', '/session', first);
    expect((await ask('GET', '/session', first)).statusCode).toBe(401);
    expect((await ask('GET', '/session', second)).json()).toEqual({ name: 'admin', role: 'admin' });
    await query(server.databaseUrl, 'UPDATE tidemark.sessions SET expires_at = now()');
    expect((await ask('GET', '/session', second)).statusCode).toBe(401);
  });

  test('starts from a link once, whose code is no cookie and no token', async () => {
    const code = new URL(await server.signInLink()).hash.replace('#code=', '');
    for (const headers of [bearer(code), { cookie: `tidemark-session-8081=${code}` }])
      expect((await ask('GET', '/session', headers)).statusCode).toBe(401);
    const answers = await Promise.all([1, 2, 3].map(() => ask('POST', '/session', {}, { code })));
    expect(answers.map((answer) => answer.statusCode).sort()).toEqual([200, 401, 401]);
  });

  test.each([
    [{ 'sec-fetch-site': 'same-origin', origin: 'http://localhost:8081' }, 200],
    [{ origin: 'http://localhost:8081' }, 200],
    [{ host: 'tidemark.test:8081', origin: 'http://tidemark.test:8081' }, 200],
    [{ host: '[::1]:8081' }, 200],
    [{ 'sec-fetch-site': 'cross-site' }, 403],
    [{ 'sec-fetch-site': 'same-site', origin: 'http://localhost:3000' }, 403],
    [{ origin: 'http://localhost:3000' }, 403],
    [{ origin: 'null' }, 403],
    [{ host: 'rebound.test:8081', origin: 'http://rebound.test:8081', 'sec-fetch-site': 'same-origin' }, 403],
    [{ host: 'rebound.test:8081', 'x-forwarded-host': 'localhost:8081' }, 403],
  ])('with %j gets %i, as does signing in', async (headers, status) => {
    const session = await signIn({ token: CHOSEN });
    expect((await ask('PUT', '/topics/by-cookie', { ...session, ...headers }, {})).statusCode).toBe(status);
    expect((await ask('POST', '/session', headers, { token: CHOSEN })).statusCode).toBe(status);
    expect((await ask('GET', '/session', { ...bearer(CHOSEN), ...headers })).statusCode).toBe(200);
  });

  test("behind a trusted proxy is secure, and has the client's address", async () => {
    const forwarded = {
      'x-forwarded-proto': 'https',
      'x-forwarded-host': 'tidemark.test',
      'x-forwarded-for': '127.5.5.5',
    };
    const through = async (address: string) => {
      const { headers } = await ask('POST', '/session', forwarded, { token: CHOSEN }, address);
      return [headers['set-cookie'], (await server.call('GET', '/audit?limit=1')).body.entries[0].address];
    };
    expect(await through('127.9.9.9')).toEqual([
      expect.stringMatching(/^__Host-tidemark-session=.*; Secure/),
      '127.5.5.5',
    ]);
    expect(await through('127.8.8.8')).toEqual([expect.not.stringContaining('Secure'), '127.8.8.8']);
  });
});
