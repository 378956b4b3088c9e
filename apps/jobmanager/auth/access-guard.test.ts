import { fastify } from 'fastify';
import { beforeAll, expect, test } from 'vitest';
import { readJobManagerSettings } from '#host/settings.js';
import { jobManagerInProcess, type TestJobManager } from '../../../test/support/job-manager.js';
import { AccessGuard, type GuardedRoute } from './access-guard.js';
import { SessionService } from './session.service.js';
import { SignInThrottle } from './sign-in-throttle.js';
import { TokenService } from './token.service.js';

let server: TestJobManager;
let routes: GuardedRoute[];
const tokens: Record<string, string> = {};

beforeAll(async () => {
  server = await jobManagerInProcess();
  routes = server.app.get(AccessGuard).routes;
  for (const body of [
    { name: 'an-admin', role: 'admin' },
    { name: 'viewer', role: 'viewer' },
    { name: 'writer', role: 'writer', topics: ['other', 'wal*'] },
    { name: 'stranger', role: 'writer', topics: ['walk', 'walked-*'] },
  ])
    tokens[body.name] = (await server.call('POST', '/tokens', body)).body.token;
});

const nameOf = ({ method, url }: GuardedRoute) => `${method} ${url}`;
const withRule = (rule: GuardedRoute['rule']) =>
  routes.filter((route) => route.rule === rule && route.method !== 'HEAD').map(nameOf);

test('every route has a rule', () => {
  expect(routes.length).toBeGreaterThan(40);
  expect(routes.filter(({ rule }) => rule === undefined).map(nameOf)).toEqual([]);
});

test('the public routes are these, beside the files of the console and of the API docs', () => {
  expect(
    withRule('public')
      .filter((name) => !/^GET \/(console|docs)\b|^GET \/$/.test(name))
      .sort(),
  ).toEqual(['DELETE /api/v1/session', 'GET /healthz', 'GET /readyz', 'POST /api/v1/session']);
});

test('a viewer changes nothing, a writer only appends, and only an admin sees tokens, the audit log or savepoints', () => {
  expect([...withRule('viewer'), ...withRule('any-role')].filter((name) => !name.startsWith('GET '))).toEqual(
    [],
  );
  expect(withRule('writer')).toEqual(['POST /api/v1/topics/:name/events']);
  expect(
    withRule('viewer').filter((name) => /tokens|audit|savepoints\/.*\/(export|file)/.test(name)),
  ).toEqual([]);
});

test('each route answers no token, a wrong one and each role as its rule says', async () => {
  const allowed = {
    admin: ['an-admin'],
    viewer: ['an-admin', 'viewer'],
    writer: ['an-admin', 'writer'],
    'any-role': Object.keys(tokens),
  };
  const wrong: string[] = [];
  for (const [index, route] of routes.entries()) {
    for (const [who, token] of [['nobody', ''], ['impostor', 'wrong'], ...Object.entries(tokens)] as const) {
      const { statusCode } = await server.app.inject({
        method: route.method as 'GET',
        url: route.url.replace(/:\w+|\*/g, 'walked'),
        headers: token ? { authorization: `Bearer ${token}` } : {},
        // Wrong tokens from one address would be slowed.
        remoteAddress: `127.1.${index >> 8}.${index & 255}`,
      });
      const got =
        statusCode === 401 || statusCode === 403 || statusCode === 429 || statusCode >= 500
          ? statusCode
          : 'served';
      const refusal = who in tokens ? 403 : 401;
      const want = route.rule === 'public' || allowed[route.rule!]?.includes(who) ? 'served' : refusal;
      if (got !== want) wrong.push(`${nameOf(route)} as ${who}: ${got}, not ${want}`);
    }
  }
  expect(wrong).toEqual([]);
});

test('a route without a rule is listed as such, and refused even to the admin', async () => {
  const { app } = server;
  const settings = readJobManagerSettings({ DATABASE_URL: server.databaseUrl });
  const guard = new AccessGuard(
    app.get(TokenService),
    app.get(SessionService),
    app.get(SignInThrottle),
    settings,
  );
  const router = fastify({ exposeHeadRoutes: false });
  guard.protect(router);
  router.get('/forgotten', () => 'secret');
  const answer = await router.inject({
    url: '/forgotten',
    headers: { authorization: `Bearer ${server.token}` },
  });
  expect(answer.statusCode).toBe(403);
  expect(guard.routes).toEqual([{ method: 'GET', url: '/forgotten', rule: undefined }]);
});
