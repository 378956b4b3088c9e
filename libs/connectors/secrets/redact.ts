import type { Json } from '#core/json.js';

/** Stands where a secret was. */
export const REDACTED = '***';

// Up to the last "@", since people paste passwords that hold an unescaped "@", "/" or "#".
const URL_PASSWORD = /(:\/\/[^\s:/]*:)\S*@/g;
const QUERY_SECRET = /([?&][\w-]{0,40}(?:password|secret|token|key)=)[^\s&]*/gi;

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
 * A copy of a JSON job that may be shown: each secret that was written out is replaced.
 * The names of environment variables stay.
 */
export function redactJob(job: Json): Json {
  return mapFields(job, (name, value) =>
    name === 'nodes' && Array.isArray(value) ? value.map(redactNode) : value,
  );
}

/** Only a connector's own settings are touched: a field or an aggregate may well be called `token` or `headers`. */
function redactNode(node: Json): Json {
  if (!isFields(node) || node.connector === undefined) return node;
  const hide = (value: Json): Json => (typeof value === 'string' ? REDACTED : value);
  return mapFields(node, (setting, value) => {
    if (setting === 'headers') return mapFields(value, (_name, header) => hide(header));
    if (setting === 'sasl' || setting === 'tls')
      return mapFields(value, (name, part) => (name === 'password' || name === 'key' ? hide(part) : part));
    if (setting !== 'url' || typeof value !== 'string') return value;
    // A password may have a space in it.
    const url = value.replaceAll(/\s/g, '%20');
    return node.connector === 'webhook' ? redactWebhookUrl(url) : redactText(url);
  });
}

function isFields(value: Json): value is { readonly [name: string]: Json } {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function mapFields(value: Json, change: (name: string, field: Json) => Json): Json {
  if (!isFields(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([name, field]) => [name, change(name, field)]));
}
