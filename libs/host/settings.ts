import { resolve } from 'node:path';
import { z } from 'zod';
import { JobError } from '#core/errors.js';

/** A setting is missing or wrong. The message lists every mistake, and is shown without a stack trace. */
export class SettingsError extends JobError {
  override readonly name = 'SettingsError';
}

type Environment = Readonly<Record<string, string | undefined>>;

function wholeNumber(least: number, most: number): z.ZodType<number, string> {
  const error = `must be a whole number from ${least} to ${most}`;
  return z
    .string()
    .regex(/^\d+$/, error)
    .transform(Number)
    .pipe(z.number().min(least, error).max(most, error));
}

function oneOf<const T extends readonly string[]>(values: T): z.ZodType<T[number], string> {
  return z.enum(values, `must be one of: ${values.join(', ')}`);
}

function urlOf(scheme: RegExp, example: string): z.ZodType<string, string> {
  const error = `must be a URL such as ${example}`;
  return z.string(`is not set, and ${error}`).regex(scheme, error);
}

const list = z.string().transform((text) => text.split(/[\s,]+/).filter(Boolean));

const shared = z.object({
  DATABASE_URL: urlOf(/^postgres(ql)?:\/\//, 'postgres://user:password@host:5432/database'),
  REDIS_URL: urlOf(/^rediss?:\/\//, 'redis://:password@host:6379').optional(),
  TIDEMARK_REDIS_PREFIX: z
    .string()
    .regex(/^[\w.-]{1,64}$/, 'must be up to 64 letters, digits, dots, dashes and underscores')
    .default('tidemark'),
  TIDEMARK_DATA_DIR: z.string().default('.tidemark'),
  TIDEMARK_LOG_LEVEL: oneOf(['debug', 'info', 'warn', 'error', 'silent']).default('info'),
  TIDEMARK_LOG_FORMAT: oneOf(['auto', 'json', 'text']).default('auto'),
});

const jobManager = shared.extend({
  TIDEMARK_HOST: z.string().default('127.0.0.1'),
  TIDEMARK_PORT: wholeNumber(0, 65_535).default(8081),
  TIDEMARK_TOKEN: z
    .string()
    .regex(/^[\x21-\x7e]+$/, 'must be printable ASCII without spaces')
    .optional(),
  TIDEMARK_TLS_CERT: z.string().optional(),
  TIDEMARK_TLS_KEY: z.string().optional(),
  TIDEMARK_TRUST_PROXY: list
    .pipe(
      z.array(
        z.union(
          [z.ipv4(), z.ipv6(), z.cidrv4(), z.cidrv6(), z.literal('loopback')],
          'must list addresses or ranges, such as 10.0.0.0/8, or the word loopback',
        ),
      ),
    )
    .default([]),
  TIDEMARK_ALLOWED_HOSTS: list.default([]),
  TIDEMARK_MAX_REQUEST_MB: wholeNumber(1, 256).default(64),
  TIDEMARK_REQUEST_MEMORY_MB: wholeNumber(1, 65_536).default(128),
});

const taskManager = shared.extend({
  TIDEMARK_SLOTS: wholeNumber(1, 1024).default(8),
  TIDEMARK_JOB_MEMORY_MB: wholeNumber(64, 1_048_576).default(4096),
});

/** Every environment variable that a server process reads. A test holds the manual's table to this list. */
export const SETTING_NAMES = Object.keys({ ...jobManager.shape, ...taskManager.shape });

export interface SharedSettings {
  readonly databaseUrl: string;
  /** Without it, messages go through Postgres and a job runs within one task manager. */
  readonly redisUrl: string | undefined;
  readonly redisPrefix: string;
  /** An absolute path. */
  readonly dataDir: string;
  readonly logLevel: z.output<typeof shared>['TIDEMARK_LOG_LEVEL'];
  readonly logFormat: z.output<typeof shared>['TIDEMARK_LOG_FORMAT'];
}

export interface JobManagerSettings extends SharedSettings {
  readonly host: string;
  /** 0 takes any free port. */
  readonly port: number;
  /** Without it, the token in the data folder is used. */
  readonly adminToken: string | undefined;
  readonly tls: { readonly certFile: string; readonly keyFile: string } | undefined;
  readonly trustedProxies: readonly string[];
  readonly allowedHosts: readonly string[];
  readonly maxRequestBytes: number;
  readonly requestMemoryBytes: number;
}

export interface TaskManagerSettings extends SharedSettings {
  readonly slots: number;
  readonly jobMemoryBytes: number;
}

const MB = 2 ** 20;

export function readJobManagerSettings(environment: Environment = process.env): JobManagerSettings {
  const values = parse(jobManager, environment);
  const { TIDEMARK_TLS_CERT: certFile, TIDEMARK_TLS_KEY: keyFile } = values;
  if (!certFile !== !keyFile)
    throw new SettingsError('TLS needs both TIDEMARK_TLS_CERT and TIDEMARK_TLS_KEY, and only one is set.');
  if (values.TIDEMARK_REQUEST_MEMORY_MB < values.TIDEMARK_MAX_REQUEST_MB)
    throw new SettingsError('TIDEMARK_REQUEST_MEMORY_MB must be at least TIDEMARK_MAX_REQUEST_MB.');
  return {
    ...sharedSettings(values),
    host: values.TIDEMARK_HOST,
    port: values.TIDEMARK_PORT,
    adminToken: values.TIDEMARK_TOKEN,
    tls: certFile && keyFile ? { certFile, keyFile } : undefined,
    trustedProxies: values.TIDEMARK_TRUST_PROXY,
    allowedHosts: values.TIDEMARK_ALLOWED_HOSTS.map((host) => host.toLowerCase().replace(/:\d+$/, '')),
    maxRequestBytes: values.TIDEMARK_MAX_REQUEST_MB * MB,
    requestMemoryBytes: values.TIDEMARK_REQUEST_MEMORY_MB * MB,
  };
}

export function readTaskManagerSettings(environment: Environment = process.env): TaskManagerSettings {
  const values = parse(taskManager, environment);
  return {
    ...sharedSettings(values),
    slots: values.TIDEMARK_SLOTS,
    jobMemoryBytes: values.TIDEMARK_JOB_MEMORY_MB * MB,
  };
}

function sharedSettings(values: z.output<typeof shared>): SharedSettings {
  return {
    databaseUrl: values.DATABASE_URL,
    redisUrl: values.REDIS_URL,
    redisPrefix: values.TIDEMARK_REDIS_PREFIX,
    dataDir: resolve(values.TIDEMARK_DATA_DIR),
    logLevel: values.TIDEMARK_LOG_LEVEL,
    logFormat: values.TIDEMARK_LOG_FORMAT,
  };
}

/** An empty variable counts as unset. No message repeats a value, which may hold a password. */
function parse<T>(schema: z.ZodType<T>, environment: Environment): T {
  const result = schema.safeParse(
    Object.fromEntries(Object.entries(environment).filter(([, value]) => value)),
  );
  if (result.success) return result.data;
  const mistakes = result.error.issues.map((issue) => `${String(issue.path[0])} ${issue.message}.`);
  throw new SettingsError([...new Set(mistakes)].join('\n'));
}
