import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { onCleanup } from './cleanup.js';
import { tempFolder } from './folders.js';
import { freePort } from './ports.js';

export interface RedisOptions {
  readonly password?: string;
  /** Paths of PEM files. With them the server speaks only TLS. */
  readonly tls?: { readonly cert: string; readonly key: string };
}

/** A real `redis-server` on loopback that keeps nothing on disk. */
export class RedisServer {
  private readonly folder = tempFolder();
  private server: ChildProcess | undefined;

  constructor(
    readonly port: number,
    private readonly options: RedisOptions,
  ) {}

  get url(): string {
    const { tls, password } = this.options;
    const login = password ? `:${encodeURIComponent(password)}@` : '';
    return `${tls ? 'rediss' : 'redis'}://${login}127.0.0.1:${this.port}`;
  }

  /** Starts it empty, at the same address each time. */
  async start(): Promise<void> {
    const { tls, password } = this.options;
    const settings = {
      bind: '127.0.0.1',
      port: tls ? 0 : this.port,
      save: '',
      dir: this.folder,
      ...(password && { requirepass: password }),
      ...(tls && {
        'tls-port': this.port,
        'tls-cert-file': tls.cert,
        'tls-key-file': tls.key,
        'tls-auth-clients': 'no',
      }),
    };
    const args = Object.entries(settings).flatMap(([name, value]) => [`--${name}`, String(value)]);
    const server = spawn('redis-server', args, { stdio: ['ignore', 'pipe', 'inherit'] });
    this.server = server;
    let output = '';
    await new Promise<void>((resolve, reject) => {
      server.stdout.on('data', (chunk: Buffer) => {
        output += chunk.toString();
        if (output.includes('Ready to accept connections')) resolve();
      });
      server.once('error', reject);
      server.once('close', () => {
        this.server = undefined;
        reject(new Error(`redis-server ended: ${output}`));
      });
    });
  }

  /** As by `kill -9`. */
  async stop(): Promise<void> {
    if (!this.server) return;
    const closed = once(this.server, 'close');
    this.server.kill('SIGKILL');
    await closed;
  }
}

export async function startRedis(options: RedisOptions = {}): Promise<RedisServer> {
  const redis = new RedisServer(await freePort(), options);
  onCleanup(() => redis.stop());
  await redis.start();
  return redis;
}
