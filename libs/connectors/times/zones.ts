import { createRequire } from 'node:module';
import type * as Luxon from 'luxon';

/** The instants at which a zone's clocks showed a time: none if they skipped it, and two if they showed it twice. */
export type Zone = (local: number) => readonly number[];

const [MINUTE_MS, DAY_MS] = [60_000, 86_400_000];
const OFFSET = /^(?:UTC?|GMT)? ?([+\-−])(\d\d?)(?::?(\d\d))?$/i;
/** Those of RFC 2822, and others that mean one thing only. IST and BST do not. */
const HOURS_AHEAD = new Map(
  Object.entries({
    ...{ Z: 0, UT: 0, UTC: 0, GMT: 0, WET: 0, WEST: 1, CET: 1, CEST: 2, EET: 2, EEST: 3, JST: 9, KST: 9 },
    ...{ EST: -5, EDT: -4, CST: -6, CDT: -5, MST: -7, MDT: -6, PST: -8, PDT: -7, AEST: 10, AEDT: 11 },
  }),
);

/** Both caches are filled from the data, so they are emptied when they reach this size. */
const MOST_CACHED = 2000;
const zones = new Map<string, Zone | undefined>();

/** A zone by its IANA name, its offset or its abbreviation. */
export function zoneNamed(name: string): Zone | undefined {
  if (!zones.has(name)) {
    if (zones.size >= MOST_CACHED) zones.clear();
    zones.set(name, findZone(name));
  }
  return zones.get(name);
}

/** Whether a setting names a zone. An abbreviation does not, as "CET" would leave summer time in doubt. */
export function isTimeZone(name: string): boolean {
  return (/^(UTC|GMT|Z)$/i.test(name) || !/^[a-z]{1,5}$/i.test(name)) && zoneNamed(name) !== undefined;
}

function findZone(name: string): Zone | undefined {
  const [, sign, hours, minutes = '0'] = OFFSET.exec(name) ?? [];
  if (sign && (Number(hours) > 18 || Number(minutes) > 59)) return undefined;
  const ahead = sign
    ? (sign === '+' ? 1 : -1) * (Number(hours) * 60 + Number(minutes))
    : (HOURS_AHEAD.get(name.toUpperCase()) ?? NaN) * 60;
  if (!Number.isNaN(ahead)) return (local) => [local - ahead * MINUTE_MS];
  if (/^[a-z]{1,5}$/i.test(name)) return undefined;
  const { IANAZone } = createRequire(import.meta.url)('luxon') as typeof Luxon;
  return IANAZone.isValidZone(name) ? changingZone(IANAZone.create(name)) : undefined;
}

/** Asking for an offset takes microseconds, so it is done once a day unless the clocks change near that day. */
function changingZone(zone: Luxon.IANAZone): Zone {
  const offsetAt = (instant: number): number => Math.round(zone.offset(instant) * MINUTE_MS);
  const days = new Map<number, readonly [number, number]>();
  return (local) => {
    const day = Math.floor(local / DAY_MS);
    let around = days.get(day);
    if (!around) {
      if (days.size >= MOST_CACHED) days.clear();
      days.set(day, (around = [offsetAt((day - 1) * DAY_MS), offsetAt((day + 2) * DAY_MS)]));
    }
    if (around[0] === around[1]) return [local - around[0]];
    return around.filter((offset) => offsetAt(local - offset) === offset).map((offset) => local - offset);
  };
}
