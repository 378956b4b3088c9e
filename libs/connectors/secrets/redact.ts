import type { Json } from '#core/json.js';

/** Stands where a secret was. */
export const REDACTED = '***';

// Up to the last "@", since people paste passwords that hold an unescaped "@", "/" or "#".
const URL_PASSWORD = /(:\/\/[^\s:/]*:)\S*@/g;
const QUERY_SECRET = /([?&][\w-]{0,40}(?:password|secret|token|key)=)[^\s&]*/gi;
const SECRET_NAME = /password|secret|token|authorization|api[-_]?key/i;

/** Hides the passwords in any URLs of a text. */
export function redactText(text: string): string {
  // One word at a time, and only with an "@" in it, so that the search stays linear.
  const hideLogin = (word: string): string => {
    const end = word.lastIndexOf('@') + 1;
    return word.slice(0, end).replace(URL_PASSWORD, `$1${REDACTED}@`) + word.slice(end);
  };
  return text.replace(/\S+/g, hideLogin).replace(QUERY_SECRET, `$1${REDACTED}`);
}

/** Many services put their token into a webhook's path, so only the origin is ever shown. */
export function redactWebhookUrl(text: string): string {
  if (!URL.canParse(text) || redactText(text).includes(`${REDACTED}@`)) {
    const afterLogin = /^(https?:\/\/).*@([^/?#]*)/i.exec(text);
    return afterLogin ? `${afterLogin[1]}${REDACTED}@${afterLogin[2]}/${REDACTED}` : REDACTED;
  }
  const { origin, href } = new URL(text);
  return href === `${origin}/` ? text : `${origin}/${REDACTED}`;
}

/**
 * A copy of a JSON job, or of a job's parameters, that may be shown: each secret that was written out is replaced.
 * The names of environment variables stay.
 */
export function redactJob(job: Json): Json {
  return redact(job, '', undefined);
}

function redact(value: Json, name: string, parent: string | undefined): Json {
  if (typeof value === 'string') {
    const secret = SECRET_NAME.test(name) || parent === 'headers' || (parent === 'tls' && name === 'key');
    if (secret) return REDACTED;
    // A whole URL may hold a password with a space in it.
    return redactText(name === 'url' ? value.replaceAll(/\s/g, '%20') : value);
  }
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map((item: Json) => redact(item, name, parent));
  const fields = value as { readonly [name: string]: Json };
  return Object.fromEntries(
    Object.entries(fields).map(([field, item]) => [
      field,
      fields.connector === 'webhook' && field === 'url' && typeof item === 'string'
        ? redactWebhookUrl(item)
        : redact(item, field, name),
    ]),
  );
}
