import { type Command, InvalidArgumentError } from 'commander';
import { KEY_GROUPS } from '#core/graph/plan.js';
import { type Duration, parseDuration } from '#core/time/duration.js';
import type { JobArguments } from '#jobfile/bundle.js';

export function wholeNumber(least: number, most = Number.MAX_SAFE_INTEGER): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    const range = most === Number.MAX_SAFE_INTEGER ? `of at least ${least}` : `from ${least} to ${most}`;
    throw new InvalidArgumentError(`Give a whole number ${range}.`);
  };
}

export function duration(text: string): Duration {
  if ((parseDuration(text) ?? 0) > 0) return text as Duration;
  throw new InvalidArgumentError('Give a duration such as 250ms, 10s, 5m, 1h or 1d.');
}

/** Collects a repeated `NAME=VALUE`. */
export function pairs(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const split = text.indexOf('=');
  if (split < 1) throw new InvalidArgumentError('Give a name and a value with "=" between them.');
  const name = text.slice(0, split);
  if (Object.hasOwn(earlier, name)) throw new InvalidArgumentError(`"${name}" is given twice.`);
  return { ...earlier, [name]: text.slice(split + 1) };
}

export interface JobFlags {
  readonly parallelism?: number;
  readonly checkpointInterval?: Duration;
  readonly param?: Record<string, string>;
}

/** The flags of every command that takes a job's file. */
export function withJobFlags(command: Command): Command {
  return command
    .option('-p, --parallelism <n>', "replaces the job's parallelism", wholeNumber(1, KEY_GROUPS))
    .option('--checkpoint-interval <duration>', "replaces the job's checkpoint interval", duration)
    .option('--param <name=value>', 'a parameter, which the job finds in env.params (repeatable)', pairs);
}

export function jobArguments({ parallelism, checkpointInterval, param }: JobFlags): JobArguments {
  return {
    params: param,
    overrides: { ...(parallelism && { parallelism }), ...(checkpointInterval && { checkpointInterval }) },
  };
}

export function repeated(text: string, earlier: string[] = []): string[] {
  return [...earlier, text];
}
