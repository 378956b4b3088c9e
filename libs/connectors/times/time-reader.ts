import { JobError } from '#core/errors.js';
import { toEpochMillis, type TimestampReader } from '#core/time/timestamps.js';
import { field, requiredField } from '../fields/field.js';
import type { Notice } from '../formats/read-options.js';
import { toClockReading, type ClockReading, type TimeParts } from './clock-reading.js';
import { epochMillis, isEpochText, isPlausible, plausibleUnit, UNIT_NAMES, type EpochUnit } from './epoch.js';
import { dateOrderOf, writtenTime, type DateOrder, type WrittenTime } from './written-time.js';
import { zoneNamed } from './zones.js';

export interface TimeSettings {
  readonly name: string;
  readonly unit: EpochUnit | undefined;
  readonly format: string | undefined;
  readonly pattern: ((text: string) => TimeParts | undefined) | undefined;
  readonly timeZone: string | undefined;
  readonly dateOrder: DateOrder | undefined;
}

/** What the data has settled. It is kept to, also across a restart. */
export type Learned = {
  unit?: EpochUnit;
  dateOrder?: DateOrder;
  /** Whether times have come in a form that has no order of day and month. */
  otherForms?: true;
  /** The last time, if the clocks showed it twice. */
  repeated?: number;
};

const DAY_MS = 86_400_000;
const EXCEL_DAY_ZERO = Date.UTC(1899, 11, 30);

/** Reads one field as a time, however it is written. */
export class TimeReader implements TimestampReader<unknown> {
  private readonly peek: (record: unknown) => unknown;
  private readonly value: (record: unknown) => unknown;
  private readonly said = new Set<string>();

  constructor(
    private readonly settings: TimeSettings,
    private readonly known: Learned,
    private readonly notice: Notice,
  ) {
    this.peek = field(settings.name);
    this.value = requiredField(settings.name, 'timestamp');
  }

  learned(): Learned {
    return { ...this.known };
  }

  /** The most common unit or order wins, so that one bad record at the start does not decide for all. */
  preview(records: readonly unknown[]): void {
    const { settings, known } = this;
    if (settings.format || settings.unit || known.unit || known.dateOrder || known.otherForms) return;
    const values = records.map(this.peek);
    const unit = commonest(values.map((value) => (isEpoch(value) ? plausibleUnit(value) : undefined)));
    if (unit) this.assumeUnit(unit);
    const orders = values.map(dateOrderOf).filter((order) => order !== undefined);
    const order = commonest(orders.map((order) => (order === 'either' ? undefined : order)));
    if (order && !settings.dateOrder) this.assumeOrder(order);
    if (orders.length > 0 && 2 * orders.length < values.filter((value) => value != null).length)
      known.otherForms = true;
  }

  read(record: unknown): number {
    const found = this.value(record);
    const value =
      typeof found === 'string' ? found.trim() : typeof found === 'bigint' ? String(found) : found;
    if (value instanceof Date) return toEpochMillis(value);
    if (typeof value !== 'number' && typeof value !== 'string') this.refuse(value, 'which is no time');
    const { pattern, format } = this.settings;
    if (pattern) {
      const parts =
        pattern(String(value)) ?? this.refuse(value, `which does not have the format "${format}"`);
      return this.inZone(toClockReading(parts), value);
    }
    if (!isEpoch(value)) return this.fromText(value);
    if (format !== 'excel') return this.fromEpoch(value);
    const local = EXCEL_DAY_ZERO + Math.round(Number(value) * DAY_MS);
    return toEpochMillis(this.inZone({ local, zone: undefined }, value));
  }

  private fromEpoch(value: number | string): number {
    const { settings, known } = this;
    if (settings.unit) {
      const ms = epochMillis(value, settings.unit);
      if (isPlausible(ms)) return ms;
      if (!(Math.abs(ms) < 2.5e14))
        this.refuse(value, `which is thousands of years away in ${UNIT_NAMES[settings.unit]}. Check "unit"`);
      const likelier = !this.said.has('unit') && plausibleUnit(value);
      if (likelier)
        this.say(
          'unit',
          `has ${value}, which is ${new Date(ms).toISOString()} in the unit that was set. It looks like ${UNIT_NAMES[likelier]}: check "unit".`,
        );
      return ms;
    }
    if (known.unit) {
      const ms = epochMillis(value, known.unit);
      if (isPlausible(ms)) return ms;
      this.refuse(
        value,
        `which is not between 1990 and 2100 in ${UNIT_NAMES[known.unit]}, the unit of the other times. If it is right, set "unit"`,
      );
    }
    const unit = plausibleUnit(value);
    if (unit) return epochMillis(value, this.assumeUnit(unit));
    // Such as 20260131 or 20260131120000, which no unit puts in these years.
    const compact = /^(19|20)\d{6}/.test(String(value)) ? writtenTime(String(value)) : undefined;
    if (compact) return this.inZone(this.choose(compact, value), value);
    const excel =
      Number(value) > 32_874 && Number(value) < 73_416
        ? ', or "format" to "excel" for days as a spreadsheet counts them'
        : '';
    this.refuse(
      value,
      `which is not between 1990 and 2100 in any unit. Set "unit" to "s", "ms", "us" or "ns"${excel}`,
    );
  }

  private fromText(text: string): number {
    const time =
      writtenTime(text) ?? this.refuse(text, 'which is no time in a known form. If it is one, set "format"');
    const ms = this.inZone(this.choose(time, text), text);
    if (time.shortYear)
      this.say(
        'year',
        'has years of two digits. They are taken to stand last, and to lie from 1969 to 2068.',
      );
    if (time.type === 'clear') this.known.otherForms = true;
    return ms;
  }

  private choose(time: WrittenTime, value: string | number): ClockReading | undefined {
    if (time.type === 'clear') return time.reading;
    const { 'day-first': dayFirst, 'month-first': monthFirst } = time;
    const order = this.settings.dateOrder ?? this.known.dateOrder;
    if (order && !time[order] && (dayFirst ?? monthFirst)) this.refuse(value, `but the dates are ${order}`);
    if (order) return time[order];
    if (dayFirst?.local === monthFirst?.local) return dayFirst;
    if (!dayFirst || !monthFirst) return time[this.assumeOrder(dayFirst ? 'day-first' : 'month-first')];
    const message = `The timestamp field "${this.settings.name}" is "${value}", which could be day-first or month-first, and no other date settles it. Set "dateOrder" to "day-first" or "month-first", or give a "format" such as "dd/MM/yyyy HH:mm:ss".`;
    // Among times of another form it is one bad record. Otherwise all the dates are in doubt.
    throw (this.known.otherForms ?? this.known.unit ?? this.settings.unit)
      ? new Error(message)
      : new JobError(message);
  }

  private inZone(reading: ClockReading | undefined, value: string | number): number {
    if (!reading) this.refuse(value, 'which is no date and time of the calendar');
    const { timeZone } = this.settings;
    // CST is also China's, and IST or BST could be anyone's. The setting decides for these.
    const doubtful = reading.zone !== undefined && /^(CST|IST|BST|AST|GST)$/i.test(reading.zone);
    const name = (doubtful ? (timeZone ?? reading.zone) : (reading.zone ?? timeZone)) ?? 'UTC';
    if (!timeZone && !reading.zone)
      this.say('zone', 'has times without a zone. They are read as UTC: set "timeZone" if they are not.');
    const zone =
      zoneNamed(name) ??
      this.refuse(
        value,
        doubtful
          ? `whose zone ${name} has several meanings. Set "timeZone"`
          : `whose zone ${name} is not known`,
      );
    if (doubtful && !timeZone)
      this.say('abbreviation', 'has times in CST, which is read as UTC-6. Set "timeZone" if it is not.');

    const [first, second] = zone(reading.local);
    if (first === undefined) this.refuse(value, `which the clocks of ${name} skipped`);
    if (second !== undefined) return this.ofRepeatedHour(first, second, name);
    if (this.known.repeated !== undefined) delete this.known.repeated;
    return first;
  }

  /** 02:55 and then 02:00 is the second 02:00, as that is the nearer. */
  private ofRepeatedHour(first: number, second: number, zone: string): number {
    this.say(
      'repeated',
      `has times that the clocks of ${zone} showed twice. Each is read as the one nearer to the time before it.`,
    );
    const last = this.known.repeated ?? first;
    return (this.known.repeated = Math.abs(second - last) < Math.abs(first - last) ? second : first);
  }

  private assumeUnit(unit: EpochUnit): EpochUnit {
    this.say(
      'unit',
      `is read as ${UNIT_NAMES[unit]} since 1970, which puts it between 1990 and 2100. Set "unit" if that is wrong.`,
    );
    return (this.known.unit = unit);
  }

  private assumeOrder(order: DateOrder): DateOrder {
    this.say('order', `is read as ${order}, as some of its dates can be nothing else.`);
    return (this.known.dateOrder = order);
  }

  private say(subject: string, what: string): void {
    if (this.said.has(subject)) return;
    this.said.add(subject);
    this.notice(`The timestamp field "${this.settings.name}" ${what}`);
  }

  private refuse(value: unknown, why: string): never {
    const shown = typeof value === 'object' ? 'a list or an object' : JSON.stringify(value).slice(0, 100);
    throw new Error(`The timestamp field "${this.settings.name}" is ${shown}, ${why}.`);
  }
}

function isEpoch(value: unknown): value is number | (string & { readonly epoch: true }) {
  return typeof value === 'number' || (typeof value === 'string' && isEpochText(value));
}

function commonest<T>(votes: readonly (T | undefined)[]): T | undefined {
  const counts = new Map<T, number>();
  for (const vote of votes) if (vote !== undefined) counts.set(vote, (counts.get(vote) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1])[0]?.[0];
}
