import { JobError } from '#core/errors.js';

/**
 * The one check that a connector makes while its job's graph is built. The full one needs zod, which importing
 * `tidemark` must not load, and is made when the connector opens.
 */
export function requireOptions<O extends object>(
  options: O,
  names: readonly (keyof O & string)[],
  what: string,
): void {
  const lacking = names.filter((name) => typeof options !== 'object' || options?.[name] == null);
  if (lacking.length === 0) return;
  throw new JobError(
    `The ${what} lacks ${lacking.join(' and ')}. It takes one object: { ${names.join(', ')} }.`,
  );
}
