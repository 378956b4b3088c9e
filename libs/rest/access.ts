import { z } from 'zod';

export const roleSchema = z
  .enum(['admin', 'writer', 'viewer'])
  .describe('An admin does everything, a viewer reads, and a writer only appends to its topics.');
export type Role = z.infer<typeof roleSchema>;

export const tokenNameSchema = z
  .string()
  .regex(/^[A-Za-z0-9][A-Za-z0-9_.@-]{0,99}$/, 'A name has up to 100 letters, digits and . _ @ -');

const topicPatterns = z
  .array(
    z.string().regex(/^(?:[\p{L}\p{M}\p{N}_. -]{1,200}\*?|\*)$/u, 'Give a name, or a prefix that ends in *'),
  )
  .min(1)
  .max(100)
  .describe('What a writer may append to: names, or prefixes that end in `*`.');

/** `POST /tokens` */
export const createTokenSchema = z
  .discriminatedUnion('role', [
    z.strictObject({ name: tokenNameSchema, role: z.enum(['admin', 'viewer']) }),
    z.strictObject({ name: tokenNameSchema, role: z.literal('writer'), topics: topicPatterns }),
  ])
  .meta({ id: 'CreateToken' });
export type CreateToken = z.infer<typeof createTokenSchema>;

/** `GET /session`: whom a request speaks for. */
export const identitySchema = z
  .object({ name: z.string(), role: roleSchema, topics: z.array(z.string()).optional() })
  .meta({ id: 'Identity' });
export type Identity = z.infer<typeof identitySchema>;

export const tokenSchema = identitySchema
  .extend({ createdAt: z.iso.datetime(), createdBy: z.string() })
  .meta({ id: 'Token' });
export type TokenInfo = z.infer<typeof tokenSchema>;

export const createdTokenSchema = tokenSchema
  .extend({ token: z.string().describe('The secret. It is shown only here.') })
  .meta({ id: 'CreatedToken' });
export type CreatedToken = z.infer<typeof createdTokenSchema>;

/** `GET /tokens` */
export const tokenListSchema = z.object({ tokens: z.array(tokenSchema) }).meta({ id: 'TokenList' });
export type TokenList = z.infer<typeof tokenListSchema>;

/** `POST /session`: a token, or the code of a sign-in link, for a cookie. */
export const signInSchema = z
  .union(
    [
      z.strictObject({ token: z.string().min(1).max(1000) }),
      z.strictObject({ code: z.string().min(1).max(100) }),
    ],
    'Give either "token" or "code"',
  )
  .meta({ id: 'SignIn' });
export type SignIn = z.infer<typeof signInSchema>;

/** `POST /sign-in-links` */
export const signInLinkSchema = z
  .object({
    url: z.string().describe('Opens the console and signs in, once: `/console/sign-in#code=CODE`.'),
    code: z.string(),
    expiresAt: z.iso.datetime(),
  })
  .meta({ id: 'SignInLink' });
export type SignInLink = z.infer<typeof signInLinkSchema>;

/** `GET /audit` */
export const auditQuerySchema = z.object({
  job: z.string().max(200).optional().describe("A job's id."),
  before: z.coerce.number().int().min(1).optional().describe('Only entries with a smaller id.'),
  limit: z.coerce.number().int().min(1).max(1000).default(100),
});
export type AuditQuery = z.infer<typeof auditQuerySchema>;

export const auditLogSchema = z
  .object({
    entries: z
      .array(
        z.object({
          id: z.int(),
          at: z.iso.datetime(),
          actor: z.string().describe("The token's name."),
          address: z.string(),
          action: z.string().describe('Such as `job.cancel` or `topic.delete`.'),
          jobId: z.string().optional(),
          target: z.string().optional(),
          detail: z.record(z.string(), z.unknown()).optional(),
        }),
      )
      .describe('The newest first.'),
  })
  .meta({ id: 'AuditLog' });
export type AuditLog = z.infer<typeof auditLogSchema>;
