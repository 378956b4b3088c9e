import { readJobManagerSettings } from '#host/settings.js';
import { startJobManager, type JobManager } from '../../apps/jobmanager/server.js';
import { onCleanup } from './cleanup.js';
import { tempFolder } from './folders.js';
import { freshDatabase } from './postgres.js';

export interface Answer {
  readonly status: number;
  readonly headers: Headers;
  readonly text: string;
  /** The parsed body, if it is JSON. */
  readonly body: ReturnType<typeof JSON.parse>;
}

export interface TestJobManager extends JobManager {
  readonly databaseUrl: string;
  /** Asks as the admin, under `/api/v1`. Text and bytes are sent as they are, and anything else as JSON. */
  call(method: string, path: string, body?: unknown, headers?: Record<string, string>): Promise<Answer>;
}

/** A real job manager inside the test's own process, without a task manager. It needs no build. */
export async function jobManagerInProcess(env: Record<string, string> = {}): Promise<TestJobManager> {
  const settings = readJobManagerSettings({
    DATABASE_URL: env.DATABASE_URL ?? (await freshDatabase()),
    TIDEMARK_DATA_DIR: tempFolder(),
    TIDEMARK_PORT: '0',
    TIDEMARK_LOG_LEVEL: 'error',
    ...env,
  });
  const server = await startJobManager(settings);
  onCleanup(() => server.close());
  const call: TestJobManager['call'] = async (method, path, body, headers) => {
    const isRaw = body === undefined || typeof body === 'string' || body instanceof Uint8Array;
    const response = await fetch(`${server.url}/api/v1${path}`, {
      method,
      body: isRaw ? (body as string | undefined) : JSON.stringify(body),
      headers: { authorization: `Bearer ${server.token}`, 'content-type': 'application/json', ...headers },
    });
    const text = await response.text();
    const isJson = /[/+]json/.test(response.headers.get('content-type') ?? '');
    return {
      status: response.status,
      headers: response.headers,
      text,
      body: isJson && (JSON.parse(text) as unknown),
    };
  };
  return { ...server, databaseUrl: settings.databaseUrl, call };
}
