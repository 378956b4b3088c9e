import { isIP } from 'node:net';
import { parseCookie, stringifySetCookie } from 'cookie';
import type { FastifyRequest } from 'fastify';
import type { JobManagerSettings } from '#host/settings.js';
import { Problem } from '../http/problem.js';

/**
 * Browsers share cookies among a host's ports, so the name has the port: two servers on one machine keep their own.
 * Over TLS the `__Host-` prefix keeps sibling domains from setting it.
 */
function cookieName({ protocol, port }: FastifyRequest): string {
  return `${protocol === 'https' ? '__Host-' : ''}tidemark-session${port ? `-${port}` : ''}`;
}

export function sessionCookieOf(request: FastifyRequest): string | undefined {
  return parseCookie(request.headers.cookie ?? '')[cookieName(request)] || undefined;
}

/** The value of a `Set-Cookie` header. A lifetime of 0 removes the cookie. */
export function sessionCookie(request: FastifyRequest, value: string, lifetimeMs: number): string {
  return stringifySetCookie({
    name: cookieName(request),
    value,
    maxAge: lifetimeMs / 1000,
    path: '/',
    httpOnly: true,
    sameSite: 'strict',
    secure: request.protocol === 'https',
  });
}

/**
 * Throws unless the request comes from one of this server's own pages, or from no page. A browser sends its cookie
 * unasked, and `SameSite` counts every port of a host, and every sibling domain, as the same site.
 */
export function requireOwnSite(
  request: FastifyRequest,
  { allowedHosts }: Pick<JobManagerSettings, 'allowedHosts'>,
): void {
  // Another site can point its own name at this address (DNS rebinding), and is then the same origin.
  const name = request.hostname.toLowerCase();
  const isLocal =
    name === 'localhost' || name.endsWith('.localhost') || isIP(name.replace(/^\[|\]$/g, '')) > 0;
  if (!isLocal && !allowedHosts.includes(name)) {
    const detail = `Browsers may not sign in under the name "${name}". Add it to TIDEMARK_ALLOWED_HOSTS.`;
    throw new Problem(403, 'host-not-allowed', detail);
  }

  // Sec-Fetch-Site goes only to TLS and loopback origins. Elsewhere, whatever can change something has an Origin.
  const { 'sec-fetch-site': site, origin } = request.headers;
  const isOwn = site
    ? site === 'same-origin' || site === 'none'
    : origin === undefined || URL.parse(origin)?.host === request.host.toLowerCase();
  if (!isOwn)
    throw new Problem(403, 'other-site', "A session serves only this server's own pages. Use a token.");
}
