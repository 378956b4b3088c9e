import { JobError } from '#core/errors.js';
import { REDACTED, redactText } from './redact.js';

/** The text itself, or the environment variable that holds it where the job runs. */
export type Secret = string | { readonly env: string };

/** Scrubbing anything shorter would garble every message. */
const SHORTEST_SCRUBBED = 3;

/** Resolves one connector's secrets, and keeps them out of what it says afterwards. */
export class Secrets {
  private readonly known: string[] = [];

  /** `what` names the setting. */
  reveal(secret: Secret, what: string): string {
    const value = typeof secret === 'string' ? secret : process.env[secret.env];
    if (!value) {
      throw new JobError(
        `${what} is to come from the environment variable ${(secret as { env: string }).env}, which is not set. Set it for every task manager, or in the shell of "tidemark run".`,
      );
    }
    this.hide(value);
    return value;
  }

  /** Resolves a URL with one of the given schemes, such as `redis`. */
  revealUrl(secret: Secret, what: string, schemes: readonly string[]): URL {
    const url = parseUrl(this.reveal(secret, what), schemes);
    if (!url) throw new JobError(`${what} ${describeUrlMistake(schemes)}`);
    for (const password of [url.password, url.searchParams.get('password') ?? '']) {
      this.hide(password);
      this.hide(decodeUrlPart(password));
    }
    return url;
  }

  hide(value: string): void {
    if (value.length < SHORTEST_SCRUBBED) return;
    this.known.push(value);
    this.known.sort((a, b) => b.length - a.length);
  }

  scrub(text: string): string {
    return redactText(this.known.reduce((rest, secret) => rest.replaceAll(secret, REDACTED), text));
  }
}

/** A `%` that starts no escape stands for itself. */
export function decodeUrlPart(part: string): string {
  try {
    return decodeURIComponent(part);
  } catch {
    return part;
  }
}

export function parseUrl(text: string, schemes: readonly string[]): URL | undefined {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  return url && text.includes('://') && schemes.includes(url.protocol.slice(0, -1)) ? url : undefined;
}

export function describeUrlMistake(schemes: readonly string[]): string {
  const starts = schemes.map((scheme) => `${scheme}://`).join(' or ');
  return `is not a URL that starts with ${starts}. In a password, write "/", "?" and "#" as %2F, %3F and %23.`;
}

/** How a URL setting is shown in a plan: without its login and its query. */
export function describeUrl(url: Secret): string {
  if (typeof url !== 'string') return `$${url.env}`;
  // A login with an unescaped "/" is parsed as a host and a path, so the text is cut and not the parsed URL.
  return url.replace(/:\/\/.*@/s, '://').replace(/[?#].*/s, '');
}
