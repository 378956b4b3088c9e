import { applyDecorators, createParamDecorator, type ExecutionContext } from '@nestjs/common';
import { ApiBearerAuth, ApiExtension } from '@nestjs/swagger';
import type { FastifyRequest } from 'fastify';
import type { Identity, Role } from '#rest/access.js';
import { RouteRules } from '../http/route-rules.js';

/** The role that a route asks for. An admin has every role. `writer` is for the topic in the route's `:name`. */
export type AccessRule = Role | 'any-role';

/** The token behind a request, whether it came in the header or through a session. */
export interface Credential extends Identity {
  readonly hash: string;
}

/** Whom a request speaks for, and from where. */
export interface Actor extends Credential {
  readonly address: string;
}

declare module 'fastify' {
  interface FastifyContextConfig {
    access?: AccessRule;
  }
  interface FastifyRequest {
    /** `null` on a public route. */
    actor: Actor | null;
  }
}

/** All that is served without a token, by the router's own patterns. None of it holds a user's data. */
export const PUBLIC_ROUTES =
  /^(GET|HEAD) \/(|healthz|readyz|(console|docs)(\/.*)?)$|^(POST|DELETE) \/api\/v1\/session$/;

/** Says who may call a route. One without a rule, unless it is in `PUBLIC_ROUTES`, is refused to everyone. */
export function Access(access: AccessRule): MethodDecorator {
  return applyDecorators(RouteRules({ access }), ApiBearerAuth(), ApiExtension('x-role', access));
}

/** Gives a route the `Actor` of its request. */
export const Caller = createParamDecorator(
  (_: unknown, context: ExecutionContext) => context.switchToHttp().getRequest<FastifyRequest>().actor,
);

/** Why `identity` may not use a route with this rule, or `undefined` if it may. */
export function refusal(identity: Identity, rule: AccessRule | undefined, topic = ''): string | undefined {
  const { name, role, topics = [] } = identity;
  if (rule === undefined) return 'This route has no access rule, so nobody may use it.';
  if (role === 'admin' || rule === 'any-role') return undefined;
  if (role !== rule) return `This needs the role ${rule}, and the token "${name}" has the role ${role}.`;
  const covers = (pattern: string): boolean =>
    pattern.endsWith('*') ? topic.startsWith(pattern.slice(0, -1)) : topic === pattern;
  if (rule === 'writer' && !topics.some(covers))
    return `The token "${name}" may append only to: ${topics.join(', ')}.`;
  return undefined;
}
