import pg from 'pg';

/**
 * Gets a notification's payload, or `undefined` whenever some may have been missed: once listening has begun, and
 * at each loss and return of the connection. It must then look for itself.
 */
export type Listener = (payload: string | undefined) => void;

const RECONNECT_MS = 250;

/** LISTEN for any number of channels, on one connection that is made at the first use and kept up. */
export class Notifications {
  private readonly listeners = new Map<string, Set<Listener>>();
  private client: pg.Client | undefined;
  /** The connection's latest step. A client takes one query at a time. */
  private steps: Promise<unknown> = Promise.resolve();
  private reconnect: NodeJS.Timeout | undefined;
  private closed = false;

  constructor(private readonly options: pg.ClientConfig) {}

  listen(channel: string, listener: Listener): () => void {
    const listeners = this.listeners.get(channel) ?? new Set();
    this.listeners.set(channel, listeners.add(listener));
    if (this.client) this.send(this.client, 'LISTEN', channel);
    else if (!this.reconnect) this.connect();
    return () => {
      if (!listeners.delete(listener) || listeners.size > 0) return;
      this.listeners.delete(channel);
      if (this.client) this.send(this.client, 'UNLISTEN', channel);
    };
  }

  async close(): Promise<void> {
    this.closed = true;
    clearTimeout(this.reconnect);
    const client = this.client;
    this.client = undefined;
    await client?.end();
  }

  private connect(): void {
    this.reconnect = undefined;
    if (this.closed || this.listeners.size === 0) return;
    const client = (this.client = new pg.Client(this.options));
    client.on('notification', ({ channel, payload }) => this.tell(channel, payload ?? ''));
    client.on('error', () => this.lose(client));
    this.steps = client.connect().catch(() => this.lose(client));
    for (const channel of this.listeners.keys()) this.send(client, 'LISTEN', channel);
  }

  private send(client: pg.Client, command: 'LISTEN' | 'UNLISTEN', channel: string): void {
    this.steps = this.steps
      .then(async () => {
        if (this.client !== client) return;
        await client.query(`${command} ${pg.escapeIdentifier(channel)}`);
        if (command === 'LISTEN') this.tell(channel, undefined);
      })
      .catch(() => this.lose(client));
  }

  private lose(client: pg.Client): void {
    if (this.client !== client) return;
    this.client = undefined;
    void client.end();
    this.reconnect = setTimeout(() => this.connect(), RECONNECT_MS);
    for (const channel of this.listeners.keys()) this.tell(channel, undefined);
  }

  private tell(channel: string, payload: string | undefined): void {
    for (const listener of this.listeners.get(channel) ?? []) listener(payload);
  }
}
