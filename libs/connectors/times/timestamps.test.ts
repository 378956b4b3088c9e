import { describe, expect, test } from 'vitest';
import { JobError } from '#core/errors.js';
import { timestamps, type TimestampFieldOptions } from './timestamps.js';

/** Reads values as one batch. Each gives its time in UTC, or the reason why it is a bad record. */
function read(values: unknown[], options: TimestampFieldOptions = {}, learned?: any) {
  const notices: string[] = [];
  const reader = timestamps
    .field('at', options)
    .createReader({ learned, notice: (message) => notices.push(message) });
  const records = values.map((at) => ({ at }));
  reader.preview!(records);
  const times = records.map((record) => {
    try {
      return new Date(reader.read(record, undefined)).toISOString().replace('.000Z', 'Z');
    } catch (error) {
      if (error instanceof JobError) throw error;
      return `bad: ${(error as Error).message}`;
    }
  });
  return { times, notices, learned: reader.learned!() };
}

const bad = (reason: string) => expect.stringMatching(new RegExp(`^bad: .*${reason}`));

describe('a time as text', () => {
  test.each([
    ...['2026-03-14T15:09:26Z', '2026-03-14 15:09:26', '2026-03-14t15:09:26z', ' 2026-03-14T15:09:26 '],
    ...[
      '2026-03-14T16:09:26+01:00',
      '2026-03-14T16:09:26+0100',
      '2026-03-14 16:09:26+01',
      '2026-03-14T20:39:26 +05:30',
    ],
    ...[
      '2026-03-14 15:09:26 UTC',
      '2026-03-14 16:09:26 +0100 CET',
      '2026-03-14T16:09:26+01:00[Europe/Berlin]',
    ],
    ...[
      '2026-03-14 16:09:26 Europe/Berlin',
      '2026/3/14 15:09:26',
      '2026.03.14 15:09:26',
      '2026-03-14_15-09-26',
    ],
    ...['20260314T150926Z', '20260314150926', 20260314150926, '2026年3月14日 15:09:26'],
    ...['Sat, 14 Mar 2026 15:09:26 GMT', '14 Mar 2026 10:09:26 EST', 'Sat, 14 Mar 26 16:09:26 +0100 (CET)'],
    ...['14/Mar/2026:08:09:26 -0700', '[14/Mar/2026:15:09:26 +0000]', '14-MAR-2026 15:09:26'],
    ...['Sat Mar 14 15:09:26 2026', 'Sat Mar 14 16:09:26 CET 2026', 'Sat Mar 14 15:09:26 +0000 2026'],
    ...[
      'Sat Mar 14 2026 16:09:26 GMT+0100 (Central European Standard Time)',
      'March 14th, 2026 at 3:09:26 PM',
    ],
    ...['3/14/2026, 3:09:26\u202fPM', '14.03.2026 15:09:26', '14-03-2026 15:09:26', '3/14/26 15:09:26'],
  ])('%s', (text) => expect(read([text]).times).toEqual(['2026-03-14T15:09:26Z']));

  test.each([
    ['2026-03-14', '2026-03-14T00:00:00Z'],
    [20260314, '2026-03-14T00:00:00Z'],
    ['2026-03-14T15:09', '2026-03-14T15:09:00Z'],
    ['2026-03-14T15:09-05', '2026-03-14T20:09:00Z'],
    ['2026-03-14 15:09:26,5', '2026-03-14T15:09:26.500Z'],
    ['2026-03-14T15:09:26.999999999Z', '2026-03-14T15:09:26.999Z'],
    ['2026-03-14T24:00:00Z', '2026-03-15T00:00:00Z'],
    ['2016-12-31T23:59:60Z', '2016-12-31T23:59:59.999Z'],
    ['Mar 4, 2026 12:05 AM', '2026-03-04T00:05:00Z'],
    ['2024-02-29', '2024-02-29T00:00:00Z'],
    ['0026-01-01', '0026-01-01T00:00:00Z'],
  ])('%s is %s', (text, time) => expect(read([text]).times).toEqual([time]));

  test.each([
    ...[
      '2026-02-30T00:00:00Z',
      '2026-02-29',
      '2100-02-29',
      '2026-13-01',
      '2026-00-10',
      '2026-01-01 25:00',
      '2026-01-01 10:61',
    ],
    ...[
      '31/31/2026',
      '1 Foo 2026',
      '2026-01-01 13:00 PM',
      '2026-01-01T00:00:00+25:00',
      '2026-01-01 00:00:00 XYZ',
    ],
    ...[
      '2026-01-01 10.30',
      '26-01-13',
      'Mar 14 15:09:26',
      '15:09:26',
      'soon',
      '',
      true,
      {},
      null,
      undefined,
      NaN,
    ],
  ])('%s is a bad record', (value) => expect(read([value]).times).toEqual([bad('"at"')]));
});

describe('a number', () => {
  test.each([
    [1767225600.123, 'seconds'],
    ['1767225600,1239', 'seconds'],
    [1767225600123, 'milliseconds'],
    ['1.767225600123E+12', 'milliseconds'],
    [1767225600123999, 'microseconds'],
    ['1767225600123999999', 'nanoseconds'],
    [1767225600123999999n, 'nanoseconds'],
  ])('%s is in %s, which is said once', (value, unit) => {
    const { times, notices } = read([value, value]);
    expect(times[1]).toBe('2026-01-01T00:00:00.123Z');
    expect(notices).toEqual([expect.stringContaining(`is read as ${unit} since`)]);
  });

  test('keeps to the unit of most, also after a restart', () => {
    const { times, learned } = read([1767225600000, 1767225600, 1767225630, 0]);
    expect(times).toEqual([bad('in seconds'), '2026-01-01T00:00:00Z', '2026-01-01T00:00:30Z', bad('1990')]);
    expect(read([1767225600000], {}, learned)).toMatchObject({ times: [bad('in seconds')], notices: [] });
  });

  test('that fits no unit is never taken for 1970', () => {
    expect(read([1000, 46023.5]).times).toEqual([bad('Set "unit"'), bad('"excel"')]);
    expect(read([46023.5], { format: 'excel' }).times).toEqual(['2026-01-01T12:00:00Z']);
  });

  test('is in the unit that is set, with a word if another is likelier', () => {
    expect(read([1.001, -0.0005], { unit: 's' })).toMatchObject({
      times: ['1970-01-01T00:00:01.001Z', '1969-12-31T23:59:59.999Z'],
      notices: [],
    });
    expect(read([1767225600], { unit: 'ms' }).notices).toEqual([
      expect.stringContaining('looks like seconds'),
    ]);
    expect(read([1767225600000], { unit: 's' }).times).toEqual([bad('Check "unit"')]);
  });
});

describe('day and month', () => {
  test('are settled by any date of the batch, and stay so', () => {
    const { times, notices, learned } = read(['01/02/2026 00:00Z', '13/02/2026 00:00Z']);
    expect(times).toEqual(['2026-02-01T00:00:00Z', '2026-02-13T00:00:00Z']);
    expect(notices).toEqual([expect.stringContaining('day-first')]);
    expect(read(['03/04/2026', '04/13/2026'], {}, learned).times).toEqual([
      '2026-04-03T00:00:00Z',
      bad('day-first'),
    ]);
  });

  test('refuse the input if nothing settles them, and name the settings that do', () => {
    expect(() => read(['01/01/2026', '01/02/2026'])).toThrow(
      /"01\/02\/2026", which could be day-first or month-first.*"dateOrder".*"format"/,
    );
    expect(read(['01/02/2026'], { dateOrder: 'month-first' }).times).toEqual(['2026-01-02T00:00:00Z']);
    expect(read(['01/01/2026']).times).toEqual(['2026-01-01T00:00:00Z']);
  });

  test('spoil only one record among times of another form', () => {
    expect(read(['01/02/2026', '2026-01-01', '2026-01-02']).times[0]).toEqual(
      bad('day-first or month-first'),
    );
  });
});

describe('a zone', () => {
  const berlin = { timeZone: 'Europe/Berlin' };

  test('is UTC unless set, which is said once', () => {
    expect(read(['2026-01-01 00:00', '2026-01-02 00:00']).notices).toEqual([
      expect.stringContaining('read as UTC'),
    ]);
    expect(read(['2026-01-01 00:00Z']).notices).toEqual([]);
  });

  test('that is set has its summer time, and yields to one that is written', () => {
    expect(read(['2026-01-01 12:00', '2026-07-01 12:00', '2026-07-01 12:00Z'], berlin)).toMatchObject({
      times: ['2026-01-01T11:00:00Z', '2026-07-01T10:00:00Z', '2026-07-01T12:00:00Z'],
      notices: [],
    });
  });

  test('has no time that its clocks skipped', () => {
    expect(read(['2026-03-29 01:59', '2026-03-29 02:30', '2026-03-29 03:00'], berlin).times).toEqual([
      '2026-03-29T00:59:00Z',
      bad('skipped'),
      '2026-03-29T01:00:00Z',
    ]);
  });

  test('follows the data through its repeated hour', () => {
    const { times } = read(
      ['01:55', '02:25', '02:55', '02:00', '02:25', '03:00'].map((time) => `2026-10-25 ${time}`),
      berlin,
    );
    expect(times.map((time) => time.slice(11, 16))).toEqual([
      '23:55',
      '00:25',
      '00:55',
      '01:00',
      '01:25',
      '02:00',
    ]);
  });

  test('with several meanings needs the setting', () => {
    expect(read(['2026-01-01 05:30 IST']).times).toEqual([bad('"timeZone"')]);
    expect(read(['2026-01-01 05:30 IST'], { timeZone: 'Asia/Kolkata' }).times).toEqual([
      '2026-01-01T00:00:00Z',
    ]);
  });
});

describe('a format', () => {
  test.each([
    ['dd/MM/yyyy HH:mm:ss', '01/02/2026 15:04:05'],
    ['DD.MM.YYYY HH:mm:ss', '01.02.2026 15:04:05'],
    ['M/d/yy h:mm:ss a', '2/1/26 3:04:05 pm'],
    ["yyyy-MM-dd'T'HH:mm:ss.SSSXXX", '2026-02-01T16:04:05.000+01:00'],
    ["EEE d MMMM yyyy 'at' HH'h'mm:ss", 'Sun 1 February 2026 at 15h04:05'],
    ['yyyyMMddHHmmss', 20260201150405],
    ['ddMMyyyy HHmmss', '01022026 150405'],
    ['%d/%b/%Y:%T %z', '01/Feb/2026:15:04:05 +0000'],
  ])('%s reads %s', (format, text) =>
    expect(read([text], { format }).times).toEqual(['2026-02-01T15:04:05Z']),
  );

  test('is kept to', () => {
    expect(read(['2026-02-01', '30/02/2026'], { format: 'dd/MM/yyyy' }).times).toEqual([
      bad('format'),
      bad('calendar'),
    ]);
    expect(read([2026111], { format: 'yyyyMMdd' }).times).toEqual([bad('format')]);
  });

  test.each<[TimestampFieldOptions, string]>([
    [{ format: 'yyyy-mm-dd' }, 'has no month'],
    [{ format: 'yyyy-MM-dd HH:MM' }, 'the month twice'],
    [{ format: 'yyyy-MM-dd hh:mm' }, 'no AM or PM'],
    [{ format: 'yyyy-MM-dd QQ' }, '"QQ"'],
    [{ format: 'yyyy-MM-dd', unit: 's' }, 'not both'],
    [{ timeZone: 'Europe/Berln' }, 'no time zone'],
  ])('%j is refused at once', (options, message) =>
    expect(() => timestamps.field('at', options)).toThrow(message),
  );
});
