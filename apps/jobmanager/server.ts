import type { AddressInfo } from 'node:net';
import { NestFactory } from '@nestjs/core';
import type { NestFastifyApplication } from '@nestjs/platform-fastify';
import { ensureAdminToken } from '#host/admin-token.js';
import { createLogger, type Logger } from '#host/logger.js';
import { nestLogger } from '#host/nest-logger.js';
import { SettingsError, type JobManagerSettings } from '#host/settings.js';
import { openDataSource } from '#storage/database/data-source.js';
import { codeOf } from '#storage/database/failures.js';
import { Postgres } from '#storage/database/postgres.js';
import { AppModule } from './app.module.js';
import { AccessGuard } from './auth/access-guard.js';
import { SessionService } from './auth/session.service.js';
import { createAdapter } from './http/adapter.js';
import { serveApiDocs } from './http/openapi.js';
import { ProblemFilter } from './http/problem-filter.js';
import { ValidationPipe } from './http/validation.js';
import type { Resources } from './resources.module.js';

export interface JobManager {
  /** Where a client on this machine reaches it. */
  readonly url: string;
  /** The admin token. */
  readonly token: string;
  readonly app: NestFastifyApplication;
  /** A link that signs a browser in to the console as the admin, once. */
  signInLink(): Promise<string>;
  /** Answers the requests under way, shuts the modules down and disconnects. */
  close(): Promise<void>;
}

/** Resolves when REST is served. What the user can mend is thrown as a `SettingsError`. */
export async function startJobManager(
  given: JobManagerSettings,
  logger: Logger = createLogger('jobmanager', given),
): Promise<JobManager> {
  const token = given.adminToken ?? ensureAdminToken(given.dataDir);
  const settings = { ...given, adminToken: token };
  const adapter = createAdapter(settings);
  const dataSource = await openDataSource(settings.databaseUrl);
  const postgres = new Postgres(settings.databaseUrl, { name: 'jobmanager' });
  const resources: Resources = { settings, logger, dataSource, postgres };

  let app: NestFastifyApplication | undefined;
  let closed: Promise<void> | undefined;
  const shutDown = async (): Promise<void> => {
    try {
      await app?.close();
    } finally {
      await Promise.all([postgres.close(), dataSource.destroy()]);
    }
  };
  try {
    const options = { logger: nestLogger(logger), abortOnError: false, bodyParser: false };
    const modules = AppModule.on(() => resources);
    app = await NestFactory.create<NestFastifyApplication>(modules, adapter, options);
    app.get(AccessGuard).protect(adapter.getInstance());
    app.useGlobalPipes(new ValidationPipe()).useGlobalFilters(new ProblemFilter(logger));
    serveApiDocs(app);
    await listen(app, settings);
  } catch (error) {
    await shutDown();
    throw error;
  }

  const url = localUrl(app.getHttpServer().address() as AddressInfo, settings);
  const sessions = app.get(SessionService);
  return {
    url,
    token,
    app,
    signInLink: async () => (await sessions.createLink(url)).url,
    close: () => (closed ??= shutDown()),
  };
}

async function listen(app: NestFastifyApplication, { host, port }: JobManagerSettings): Promise<void> {
  await app.init();
  try {
    await app.getHttpAdapter().getInstance().listen({ host, port });
  } catch (error) {
    const code = codeOf(error);
    if (code === 'EADDRINUSE')
      throw new SettingsError(
        `Port ${port} is in use. Stop what listens there, or choose another with --port.`,
      );
    if (code === 'EACCES')
      throw new SettingsError(`This user may not listen on port ${port}. Choose one above 1023 with --port.`);
    if (code === 'EADDRNOTAVAIL' || code === 'ENOTFOUND' || code === 'EAI_AGAIN')
      throw new SettingsError(`TIDEMARK_HOST is "${host}", which is no address of this machine.`);
    throw error;
  }
}

function localUrl({ address, port }: AddressInfo, { tls }: JobManagerSettings): string {
  const host = address === '0.0.0.0' || address === '::' ? '127.0.0.1' : address;
  return `${tls ? 'https' : 'http'}://${host.includes(':') ? `[${host}]` : host}:${port}`;
}
