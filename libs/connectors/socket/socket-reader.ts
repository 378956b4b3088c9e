import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { ConnectorContext } from '#core/connector/context.js';
import type { PartitionReader, SourceBatch } from '#core/connector/source.js';
import { messageDecoder } from '../formats/message.js';
import { BATCH_RECORDS, decodeBatch } from '../network/decode-batch.js';
import { parseOptions } from '../network/options.js';
import { reasonOf, Remote } from '../network/remote.js';
import { Secrets } from '../secrets/secret.js';
import { type Line, LineSplitter } from './lines.js';
import {
  type SocketSourceOptions,
  socketSourceOptions,
  type SocketSourceSettings,
} from './socket-options.js';

const CONNECT_TIMEOUT_MS = 10_000;
/** A server that closes each connection at once is not called in a tight loop. */
const RECONNECT_PAUSE_MS = 250;

export class SocketReader<T> implements PartitionReader<T> {
  private readonly settings: SocketSourceSettings;
  private readonly decode: (bytes: Uint8Array) => unknown;
  private readonly closed = new AbortController();
  private readonly remote: Remote;
  private readonly incoming = this.receive();
  private socket: Socket | undefined;
  private connected = false;
  private waiting: Line[] = [];

  constructor(
    options: SocketSourceOptions,
    private readonly address: string,
    private readonly context: ConnectorContext,
  ) {
    this.settings = parseOptions(socketSourceOptions, options, 'socket source');
    this.decode = messageDecoder(this.settings, (message) => context.notice(message));
    const scope = { log: context.log.bind(context), signal: this.closed.signal };
    this.remote = new Remote(`the socket at ${address}`, scope, new Secrets(), Infinity);
  }

  async read(): Promise<SourceBatch<T> | null> {
    if (this.waiting.length === 0) {
      const next = await this.incoming.next();
      if (next.done) return null;
      this.waiting = next.value;
    }
    return decodeBatch<Line, T>(this.waiting.splice(0, BATCH_RECORDS), {
      decode: ({ bytes, fault }) => {
        if (fault) throw new Error(fault);
        return this.decode(bytes);
      },
      origin: ({ number, bytes }) => ({ position: { line: number }, raw: bytes }),
    });
  }

  hasBacklog(): boolean {
    return !this.connected || this.waiting.length > 0 || this.socket!.readableLength > 0;
  }

  close(): void {
    this.closed.abort();
    this.socket?.destroy();
  }

  /** The socket is read only as fast as this is, so TCP slows the sender down. */
  private async *receive(): AsyncGenerator<Line[], void> {
    const { reconnect } = this.settings;
    for (;;) {
      const dial = (): Promise<Socket> => this.dial();
      const socket = await (reconnect ? this.remote.persist('connect to', dial) : this.remote.reach(dial));
      const splitter = new LineSplitter();
      this.connected = true;
      yield [];
      try {
        for await (const chunk of socket as AsyncIterable<Buffer>) yield splitter.push(chunk);
        this.connected = false;
        yield splitter.end();
      } catch (error) {
        this.closed.signal.throwIfAborted();
        const message = `The connection to the socket at ${this.address} broke: ${reasonOf(error)}`;
        if (!reconnect) throw new Error(message);
        this.context.log('warn', message);
        this.connected = false;
        yield splitter.end('The connection broke in the middle of the line.');
      }
      if (!reconnect) return;
      await sleep(RECONNECT_PAUSE_MS, undefined, { signal: this.closed.signal });
    }
  }

  private async dial(): Promise<Socket> {
    const { host, port } = this.settings;
    const socket = (this.socket = connect({ host, port, keepAlive: true, keepAliveInitialDelay: 10_000 }));
    // An error that comes between two reads is thrown by the next.
    socket.on('error', () => undefined);
    socket.setTimeout(CONNECT_TIMEOUT_MS, () => socket.destroy(new Error('the connection timed out')));
    await once(socket, 'connect', { signal: this.closed.signal });
    return socket.setTimeout(0);
  }
}
