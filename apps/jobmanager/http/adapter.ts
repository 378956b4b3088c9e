import { readFileSync } from 'node:fs';
import { maxHeaderSize } from 'node:http';
import type { Socket } from 'node:net';
import { createSecureContext } from 'node:tls';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import type { ConnectionError, FastifyError, FastifyReply, FastifyRequest } from 'fastify';
import { messageOf } from '#core/errors.js';
import { SettingsError, type JobManagerSettings } from '#host/settings.js';
import { readBodies } from './bodies.js';
import { closeGracefully } from './closing.js';
import { plainProblem, sendProblem } from './problem-filter.js';

/** For an answer that is no page. A route that serves one sets its own policy over this. */
const HEADERS = {
  'content-security-policy': "default-src 'none'; frame-ancestors 'none'",
  'x-content-type-options': 'nosniff',
  'referrer-policy': 'same-origin',
  'cross-origin-resource-policy': 'same-origin',
  'cache-control': 'no-store',
};

const MAX_CONNECTIONS = 10_000;

/** The HTTP server, with its limits, before any route is added. */
export function createAdapter(settings: JobManagerSettings): FastifyAdapter {
  const adapter = new FastifyAdapter({
    ...(settings.tls && { https: readCertificate(settings.tls) }),
    trustProxy: settings.trustedProxies.length > 0 && [...settings.trustedProxies],
    // The time to send a request, so that a stalled upload gives its memory back.
    requestTimeout: 300_000,
    return503OnClosing: false,
    // Room for a name of 200 characters, each escaped.
    routerOptions: { maxParamLength: 2400 },
    clientErrorHandler: answerBrokenRequest,
    frameworkErrors: (error: FastifyError, _request: FastifyRequest, reply: FastifyReply) =>
      sendProblem(reply, plainProblem(error.statusCode ?? 400, error.message)),
  });
  const fastify = adapter.getInstance();
  fastify.server.maxConnections = MAX_CONNECTIONS;
  readBodies(fastify, settings);

  fastify.addHook('onRequest', (_request, reply, done) => {
    void reply.headers(HEADERS);
    done();
  });
  closeGracefully(fastify);
  return adapter;
}

const BROKEN_REQUESTS: Readonly<Record<string, readonly [number, string]>> = {
  HPE_HEADER_OVERFLOW: [431, `The URL and headers are over the limit of ${maxHeaderSize} bytes.`],
  ERR_HTTP_REQUEST_TIMEOUT: [408, 'The request took too long to arrive. Send less at a time.'],
};

/** Answers what never reaches the router, since it is no HTTP or not all of it came. */
function answerBrokenRequest({ code }: ConnectionError, socket: Socket): void {
  if (socket.writable && code !== 'ECONNRESET') {
    const [status, detail] = BROKEN_REQUESTS[code] ?? [400, 'The request is not valid HTTP.'];
    const { document } = plainProblem(status, detail);
    const body = JSON.stringify(document);
    const headers = `Content-Type: application/problem+json\r\nContent-Length: ${body.length}\r\nConnection: close`;
    socket.write(`HTTP/1.1 ${status} ${document.title}\r\n${headers}\r\n\r\n${body}`);
  }
  socket.destroy();
}

function readCertificate({ certFile, keyFile }: NonNullable<JobManagerSettings['tls']>): {
  cert: Buffer;
  key: Buffer;
} {
  try {
    const files = { cert: readFileSync(certFile), key: readFileSync(keyFile) };
    createSecureContext(files);
    return files;
  } catch (error) {
    throw new SettingsError(
      `TIDEMARK_TLS_CERT and TIDEMARK_TLS_KEY must name a certificate and its key, as PEM files: ${messageOf(error)}`,
    );
  }
}
