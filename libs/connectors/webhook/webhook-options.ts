import { z } from 'zod';
import { durationOption, retryForOption } from '../network/options.js';
import { secretOption, urlOption } from '../secrets/secret-options.js';

export const webhookSinkOptions = z.strictObject({
  url: urlOption(['https', 'http']).describe('Where rows are posted'),
  headers: z
    .record(z.string().regex(/^[\w!#$%&'*+.^`|~-]+$/, 'This is not the name of a header'), secretOption)
    .default({})
    .describe('Sent with each request. Every value is treated as a secret'),
  batchSize: z
    .int()
    .min(1)
    .max(10_000)
    .default(1)
    .describe('Above 1, the body is a list of up to this many rows'),
  timeout: durationOption.default('10s').describe('How long one request may take'),
  skipStatuses: z
    .array(z.int().min(400).max(599))
    .default([])
    .describe('Answers on which a request is logged and dropped'),
  retryFor: retryForOption,
});

export type WebhookSinkOptions = z.input<typeof webhookSinkOptions>;
export type WebhookSinkSettings = z.output<typeof webhookSinkOptions>;
