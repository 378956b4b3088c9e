import { setTimeout as sleep } from 'node:timers/promises';
import type { ConnectorContext } from '#core/connector/context.js';
import { JobError, messageOf } from '#core/errors.js';
import type { Secrets } from '../secrets/secret.js';

const FIRST_PAUSE_MS = 50;
const LONGEST_PAUSE_MS = 2000;
/** A wrong address should be told soon, not after the time that an outage is given. */
const FIRST_CONTACT_MS = 3000;
/** A leader that moves or a connection that is renewed is not worth a line in the log. */
const QUIET_MS = 300;
const REMINDER_MS = 60_000;
/** A service that is back may fail for another reason, which the last warning would hide. */
const NEW_REASON_MS = 5000;

/** A failure after which the service has asked not to be called for a while. */
export class RetryLater extends Error {
  constructor(
    message: string,
    readonly pauseMs: number,
  ) {
    super(message);
  }
}

/** A service that a connector calls. It waits out outages, and words failures without their secrets. */
export class Remote {
  constructor(
    /** Such as `Redis at localhost:6379`. */
    private readonly label: string,
    private readonly context: Pick<ConnectorContext, 'log' | 'signal'>,
    private readonly secrets: Secrets,
    private readonly retryForMs: number,
  ) {}

  /** Like `persist`, for the first call, when nothing shows yet that the settings are right. */
  reach<T>(call: () => Promise<T>): Promise<T> {
    return this.persist('connect to', call, Math.min(this.retryForMs, FIRST_CONTACT_MS));
  }

  /**
   * Repeats `call` until it succeeds, throws a `JobError`, or has failed for too long. `verb` completes "Cannot",
   * as in `write to`.
   */
  async persist<T>(verb: string, call: () => Promise<T>, retryForMs = this.retryForMs): Promise<T> {
    const { signal } = this.context;
    let failingSince: number | undefined;
    let warned: { message: string; at: number } | undefined;
    for (let pauseMs = FIRST_PAUSE_MS; ; pauseMs = Math.min(pauseMs * 2, LONGEST_PAUSE_MS)) {
      signal.throwIfAborted();
      try {
        const result = await call();
        if (warned) this.context.log('info', `${this.label} answers again.`);
        return result;
      } catch (error) {
        signal.throwIfAborted();
        const now = performance.now();
        failingSince ??= now;
        const message = `Cannot ${verb} ${this.label}: ${this.secrets.scrub(reasonOf(error))}`;
        // The original is not kept as the cause: clients attach the failed command, password and all.
        if (error instanceof JobError) throw new JobError(message);
        if (now - failingSince >= retryForMs) throw new Error(message);
        const quietMs = !warned ? QUIET_MS : message === warned.message ? REMINDER_MS : NEW_REASON_MS;
        if (now - (warned?.at ?? failingSince) >= quietMs) {
          this.context.log('warn', `${message} Trying again.`);
          warned = { message, at: now };
        }
        const askedMs = error instanceof RetryLater ? Math.min(error.pauseMs, retryForMs) : 0;
        await sleep(Math.max(askedMs, pauseMs * (0.5 + Math.random() / 2)), undefined, { signal });
      }
    }
  }
}

/** The innermost messages of an error, as a sentence: the outer ones say no more than "failed". */
export function reasonOf(error: unknown): string {
  const innermost = (inner: unknown): string[] => {
    if (inner instanceof AggregateError && inner.errors.length > 0) return inner.errors.flatMap(innermost);
    return inner instanceof Error && inner.cause ? innermost(inner.cause) : [messageOf(inner).trim()];
  };
  const reason = [...new Set(innermost(error))].join('; ');
  return /[.?!]$/.test(reason) ? reason : `${reason}.`;
}
