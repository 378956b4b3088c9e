import { RouteConfig } from '@nestjs/platform-fastify';
import type { FastifyContextConfig } from 'fastify';

/** The key under which Nest keeps a handler's Fastify `config`. */
const { KEY } = RouteConfig({});

/**
 * Adds to a route's Fastify `config`, which hooks can read before the body is. Nest's own decorator would replace
 * what another had put there.
 */
export function RouteRules(rules: FastifyContextConfig): MethodDecorator {
  return (_target, _name, descriptor) => {
    const handler = descriptor.value as object;
    const before = Reflect.getMetadata(KEY, handler) as FastifyContextConfig | undefined;
    Reflect.defineMetadata(KEY, { ...before, ...rules }, handler);
  };
}
