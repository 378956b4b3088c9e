/** The SQLSTATE or the system's error code of a failed query, from `pg` or through TypeORM. */
export function codeOf(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | null | undefined)?.code;
  return typeof code === 'string' ? code : undefined;
}

export const UNIQUE_VIOLATION = '23505';
export const DISK_FULL = '53100';

/** Connection trouble, lack of resources, a shutdown, a deadlock, a demoted primary, or an ended transaction. */
const PASSING_CODES =
  /^(08...|53...|57P0[1235]|40001|40P01|25006|25P03|ECONN\w+|EPIPE|ETIMEDOUT|E(HOST|NET)UNREACH|ENOTFOUND|EAI_AGAIN)$/;

/** `pg` and TypeORM give these no code. */
const PASSING_MESSAGES =
  /Connection terminated|timeout exceeded when trying to connect|timeout expired|Query read timeout|not queryable|Query runner already released|after calling end on the pool/;

/** Whether the database could not serve just now, so that the same request may succeed later. */
export function isOutage(error: unknown): boolean {
  if (!(error instanceof Error)) return false;
  const socketFileGone = codeOf(error) === 'ENOENT' && error.message.startsWith('connect ');
  return socketFileGone || PASSING_CODES.test(codeOf(error) ?? '') || PASSING_MESSAGES.test(error.message);
}
