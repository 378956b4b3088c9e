import { Inject, Injectable } from '@nestjs/common';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import type { JobManagerSettings } from '#host/settings.js';
import { Problem } from '../http/problem.js';
import { SETTINGS } from '../tokens.js';
import { PUBLIC_ROUTES, refusal, type AccessRule, type Credential } from './access.js';
import { requireOwnSite, sessionCookieOf } from './browser.js';
import { SessionService } from './session.service.js';
import { SignInThrottle } from './sign-in-throttle.js';
import { TokenService } from './token.service.js';

export interface GuardedRoute {
  readonly method: string;
  readonly url: string;
  readonly rule: AccessRule | 'public' | undefined;
}

/**
 * Refuses whatever no rule allows. It is a hook of the router and no Nest guard, so that it runs before a body is
 * read, and also on routes that a library adds.
 */
@Injectable()
export class AccessGuard {
  /** Every route of the router. */
  readonly routes: GuardedRoute[] = [];

  constructor(
    private readonly tokens: TokenService,
    private readonly sessions: SessionService,
    private readonly throttle: SignInThrottle,
    @Inject(SETTINGS) private readonly settings: JobManagerSettings,
  ) {}

  /** To be called before any route is added. */
  protect(fastify: FastifyInstance): void {
    fastify.decorateRequest('actor', null);
    fastify.addHook('onRoute', ({ method: methods, url, config }) => {
      for (const method of [methods].flat())
        this.routes.push({ method, url, rule: ruleOf(method, url, config?.access) });
    });
    fastify.addHook('onRequest', (request) => this.check(request));
  }

  /** Throws unless the request may go on. A long answer calls it again, so that revoking a token ends that too. */
  async check(request: FastifyRequest): Promise<void> {
    const { url, config } = request.routeOptions;
    if (url === undefined) return;
    const rule = ruleOf(request.method, url, config.access);
    if (rule === 'public') return;
    const credential = await this.identify(request);
    const reason = refusal(credential, rule, (request.params as { name?: string }).name);
    if (reason) throw new Problem(403, 'forbidden', reason);
    request.actor = { ...credential, address: request.ip };
  }

  private async identify(request: FastifyRequest): Promise<Credential> {
    const { authorization } = request.headers;
    const token = /^Bearer +(\S+)$/i.exec(authorization ?? '')?.[1];
    if (token !== undefined) return this.throttle.attempt(request.ip, token, () => this.tokens.find(token));

    const cookie = sessionCookieOf(request);
    if (cookie === undefined)
      throw new Problem(401, 'no-token', 'This needs a token. Send "Authorization: Bearer TOKEN".');
    requireOwnSite(request, this.settings);
    const credential = await this.sessions.find(cookie);
    if (!credential) throw new Problem(401, 'session-ended', 'The session has ended. Sign in again.');
    return credential;
  }
}

function ruleOf(method: string, url: string, access: AccessRule | undefined): GuardedRoute['rule'] {
  return access ?? (PUBLIC_ROUTES.test(`${method} ${url}`) ? 'public' : undefined);
}
