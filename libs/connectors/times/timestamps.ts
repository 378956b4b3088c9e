import { JobError } from '#core/errors.js';
import type { TimestampFormat } from '#core/time/timestamps.js';
import { EPOCH_UNITS, type EpochUnit } from './epoch.js';
import { timePattern } from './time-pattern.js';
import { TimeReader, type Learned } from './time-reader.js';
import type { DateOrder } from './written-time.js';
import { isTimeZone } from './zones.js';

export interface TimestampFieldOptions {
  /** Of numbers since 1970. By default, the one that puts the first times between 1990 and 2100. */
  readonly unit?: EpochUnit;
  /** A pattern such as `dd/MM/yyyy HH:mm:ss` or `%d/%m/%Y %H:%M:%S`, or `excel` for a spreadsheet's count of days. */
  readonly format?: string;
  /** Of times that name none, such as `Europe/Berlin` or `+02:00`. By default UTC. */
  readonly timeZone?: string;
  /** Of dates such as 01/02/2026. By default the data has to settle it. */
  readonly dateOrder?: DateOrder;
}

export const UNKNOWN_ZONE = 'Give a name such as "Europe/Berlin" or "UTC", or an offset such as "+02:00".';

export const timestamps = {
  /** Takes event time from a field, as it is written: a number since 1970, ISO 8601, RFC 2822 or a log's time. */
  field(name: string, options: TimestampFieldOptions = {}): TimestampFormat<unknown> {
    const { unit, format, timeZone, dateOrder } = options;
    if (unit !== undefined && !EPOCH_UNITS.includes(unit))
      throw new JobError(`The unit "${unit}" is not known. Give "s", "ms", "us" or "ns".`);
    if (dateOrder !== undefined && dateOrder !== 'day-first' && dateOrder !== 'month-first')
      throw new JobError('"dateOrder" must be "day-first" or "month-first".');
    if (timeZone !== undefined && !isTimeZone(timeZone))
      throw new JobError(`"${timeZone}" is no time zone. ${UNKNOWN_ZONE}`);
    if (unit !== undefined && format !== undefined)
      throw new JobError(
        'A timestamp has a "unit" if it is a number, or a "format" if it is text, but not both.',
      );
    const pattern = format === undefined || format === 'excel' ? undefined : timePattern(format);
    const settings = { name, unit, format, pattern, timeZone, dateOrder };
    return {
      createReader: (context) =>
        new TimeReader(settings, { ...(context.learned as Learned | undefined) }, (message) =>
          context.notice(message),
        ),
    };
  },
};
