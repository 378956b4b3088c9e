import { StandardSchemaValidationPipe, type ArgumentMetadata } from '@nestjs/common';
import type { Mistake } from '#rest/problem.js';
import { Problem } from './problem.js';

const MAX_MISTAKES = 100;
const MISTAKES_IN_DETAIL = 3;

interface Issue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
}

class InvalidValue extends Error {
  constructor(readonly issues: readonly Issue[]) {
    super();
  }
}

/** Checks each parameter that has a schema, and answers with all its mistakes, each under its path. */
export class ValidationPipe extends StandardSchemaValidationPipe {
  constructor() {
    super({ exceptionFactory: (issues) => new InvalidValue(issues) });
  }

  override async transform<T>(value: T, metadata: ArgumentMetadata): Promise<T> {
    try {
      return await super.transform(value, metadata);
    } catch (error) {
      if (!(error instanceof InvalidValue)) throw error;
      const issues = error.issues.slice(0, MAX_MISTAKES);
      throw invalidRequest(issues.map((issue) => toMistake(issue, metadata.data)));
    }
  }
}

/** A 400 whose `detail` has the first mistakes, for a client that shows no more. */
export function invalidRequest(errors: readonly Mistake[], code = 'invalid-request'): Problem {
  const shown = errors
    .slice(0, MISTAKES_IN_DETAIL)
    .map(({ path, message }) => `${path && `${path}: `}${message.replace(/\.?$/, '.')}`);
  if (errors.length > shown.length) shown.push('There are more.');
  return new Problem(400, code, shown.join(' '), { errors });
}

function toMistake({ path = [], message }: Issue, parameter = ''): Mistake {
  const steps = path.map((step) => (typeof step === 'object' ? step.key : step));
  const text = steps.map((step) => (typeof step === 'number' ? `[${step}]` : `.${String(step)}`)).join('');
  return { path: (parameter + text).replace(/^\./, ''), message };
}
