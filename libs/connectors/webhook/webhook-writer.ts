import type { SinkContext, SinkWriter } from '#core/connector/sink.js';
import { toJsonText } from '#core/encoding/json-text.js';
import { JobError } from '#core/errors.js';
import { formatDuration } from '#core/time/duration.js';
import { type Chunk, DeferredWriter, type Destination } from '../network/deferred-writer.js';
import { millisOf, parseOptions } from '../network/options.js';
import { Remote, RetryLater } from '../network/remote.js';
import { decodeUrlPart, Secrets } from '../secrets/secret.js';
import { type WebhookSinkOptions, webhookSinkOptions, type WebhookSinkSettings } from './webhook-options.js';

/** Besides these, every 5xx is tried again. A 409 is how receivers say that they are still working on the same key. */
const PASSING_STATUSES = [408, 409, 425, 429];
const READ_BYTES = 64 * 1024;
const SHOWN_CHARACTERS = 200;
/** Shorter parts of a URL, such as "hooks", are words and no tokens. */
const SHORTEST_TOKEN = 8;

export function openWebhookWriter<T>(options: WebhookSinkOptions, context: SinkContext): SinkWriter<T> {
  const settings = parseOptions(webhookSinkOptions, options, 'webhook sink');
  const limits = { chunkRows: settings.batchSize * 20, heldRows: settings.batchSize * 1000 };
  return new DeferredWriter(new Webhook<T>(settings, context), context, limits);
}

class Webhook<T> implements Destination<T> {
  private readonly secrets = new Secrets();
  private readonly url: URL;
  private readonly headers = new Headers({ 'content-type': 'application/json', 'user-agent': 'tidemark' });
  private readonly remote: Remote;

  constructor(
    private readonly settings: WebhookSinkSettings,
    private readonly context: SinkContext,
  ) {
    const { secrets } = this;
    const url = (this.url = secrets.revealUrl(settings.url, "The webhook's url", ['https', 'http']));
    // An error page may repeat the path that it was asked for.
    for (const part of [...url.pathname.split('/'), ...url.search.split(/[=&]/)])
      if (part.length >= SHORTEST_TOKEN) secrets.hide(part);
    if (url.username || url.password) {
      const login = `${decodeUrlPart(url.username)}:${decodeUrlPart(url.password)}`;
      this.setHeader('authorization', `Basic ${Buffer.from(login).toString('base64')}`);
      url.username = url.password = '';
    }
    for (const [name, value] of Object.entries(settings.headers))
      this.setHeader(name, secrets.reveal(value, `The header ${name}`).trim());
    this.remote = new Remote(`the webhook at ${url.origin}`, context, secrets, millisOf(settings.retryFor));
  }

  encode(record: T): string {
    return toJsonText(record);
  }

  async deliver({ writer, sequence, rows }: Chunk): Promise<void> {
    const { batchSize } = this.settings;
    for (let first = 0; first < rows.length; first += batchSize) {
      const batch = rows.slice(first, first + batchSize);
      const body = batchSize === 1 ? batch[0]! : `[${batch.join(',')}]`;
      // With the count in it, a key still stands for the same rows after an upgrade has changed the batch size.
      const key = `${writer}-${sequence}-${first}-${batch.length}`;
      await this.remote.persist('post to', () => this.post(body, key));
    }
  }

  close(): void {}

  private setHeader(name: string, value: string): void {
    if (!/^[\t\x20-\x7e]*$/.test(value))
      throw new JobError(`The header ${name} has a line break or a character outside ASCII. Remove it.`);
    this.secrets.hide(value.slice(value.lastIndexOf(' ') + 1));
    this.headers.set(name, value);
  }

  private async post(body: string, key: string): Promise<void> {
    const { response, text } = await this.request(body, key);
    const { status } = response;
    if (response.ok) return;
    const shown = this.secrets.scrub(text).replaceAll(/\s+/g, ' ').trim().slice(0, SHOWN_CHARACTERS);
    const answer = `it answered ${status}${shown && ` (${shown})`}.`;
    if (this.settings.skipStatuses.includes(status))
      return this.context.log('warn', `Dropped the request ${key} to ${this.url.origin}: ${answer}`);
    if (status >= 500 || PASSING_STATUSES.includes(status))
      throw new RetryLater(answer, pauseAskedFor(response.headers.get('retry-after')));
    if (status < 400) throw new JobError(`${answer} Redirects are not followed: give the final URL.`);
    throw new JobError(
      `${answer} Mend the receiver or the sink's settings and resume the job, or list ${status} in skipStatuses to drop such rows.`,
    );
  }

  private async request(body: string, key: string): Promise<{ response: Response; text: string }> {
    const timeoutMs = millisOf(this.settings.timeout);
    // AbortSignal.any would leave a trace of every request on the attempt's signal.
    const request = new AbortController();
    const abort = (): void =>
      request.abort(new Error(`it gave no answer within ${formatDuration(timeoutMs)}`));
    const timer = setTimeout(abort, timeoutMs);
    this.context.signal.addEventListener('abort', abort);
    try {
      const headers = new Headers(this.headers);
      headers.set('idempotency-key', key);
      const { signal } = request;
      const response = await fetch(this.url, { method: 'POST', headers, body, redirect: 'manual', signal });
      return { response, text: await readStart(response).catch(() => '') };
    } finally {
      clearTimeout(timer);
      this.context.signal.removeEventListener('abort', abort);
    }
  }
}

/** Reading a short body to its end lets the connection be used again. */
async function readStart(response: Response): Promise<string> {
  let bytes = Buffer.alloc(0);
  for await (const part of (response.body ?? []) as AsyncIterable<Uint8Array>) {
    bytes = Buffer.concat([bytes, part]);
    if (bytes.length > READ_BYTES) break;
  }
  return bytes.toString();
}

/** `Retry-After` is seconds or a date. */
function pauseAskedFor(header: string | null): number {
  if (!header) return 0;
  return (/^\d+$/.test(header) ? Number(header) * 1000 : Date.parse(header) - Date.now()) || 0;
}
