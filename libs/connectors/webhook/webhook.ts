import type { Sink } from '#core/connector/sink.js';
import { requireOptions } from '../network/required.js';
import { redactWebhookUrl } from '../secrets/redact.js';
import { describeUrl } from '../secrets/secret.js';
import type { WebhookSinkOptions } from './webhook-options.js';

export type { WebhookSinkOptions };

/** Posts rows as JSON, in order and at least once. A repeat has the same body and `Idempotency-Key`. */
export function webhookSink<T>(options: WebhookSinkOptions): Sink<T> {
  requireOptions(options, ['url'], 'webhook sink');
  const { url } = options;
  return {
    description: {
      connector: 'webhook',
      target: typeof url === 'string' ? redactWebhookUrl(url) : describeUrl(url),
    },
    open: async (context) => (await import('./webhook-writer.js')).openWebhookWriter(options, context),
  };
}
