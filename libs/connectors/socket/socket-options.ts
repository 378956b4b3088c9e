import { z } from 'zod';
import { messageOptionsSchema } from '../formats/read-options-schema.js';

export const socketSourceOptions = z.strictObject({
  host: z.string().min(1).default('localhost').describe('The server that sends lines of text'),
  port: z.int().min(1).max(65_535).describe("The server's port"),
  reconnect: z.boolean().default(true).describe('With false, the input ends when the server closes'),
  ...messageOptionsSchema.shape,
});

export type SocketSourceOptions = z.input<typeof socketSourceOptions>;
export type SocketSourceSettings = z.output<typeof socketSourceOptions>;
