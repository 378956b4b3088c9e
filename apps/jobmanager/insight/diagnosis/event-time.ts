import type { PlanNode } from '#core/graph/plan.js';
import { fromWatermarkValue } from '#core/runtime/status.js';
import { formatDuration } from '#core/time/duration.js';
import type { Finding } from '#rest/insight.js';
import type { JobFigures } from '../job-figures.js';
import { upstreamOf } from '../upstream.js';
import type { Facts } from './facts.js';
import type { Origin } from './origins.js';
import { originsOf } from './origins.js';
import { clockTime, counted, roughly } from './wording.js';

/** Reports come once a second, so a shorter silence cannot be told from a pause between them. */
const SILENT_MS = 3000;
/** For a window whose end the clock has not reached either. */
const LONG_SILENT_MS = 5000;
/** For a watermark that stands still although events come. */
const STANDING_MS = 10_000;
/** An idleness up to this long solves a silence before anyone could act on hearing of it. */
const SHORT_IDLENESS_MS = 10_000;

/** A node's earliest timer, and the origins that it depends on. */
interface Wait {
  readonly node: string;
  readonly now: number;
  /** Such as `The window 12:00:00 to 12:00:10 UTC`. */
  readonly subject: string;
  readonly due: number;
  readonly origins: readonly Origin[];
  /** Those that have to move for the timer to fire, the slowest first. */
  readonly behind: readonly [Origin, ...Origin[]];
}

/** Says why a window or timer has not fired. A node that waits behind another that waits is not named again. */
export function eventTimeFindings({ figures }: Facts): Finding[] {
  const findings: Finding[] = [];
  for (const node of figures.plan.nodes) {
    if (upstreamOf(figures.plan, node).some(({ id }) => findings.some((finding) => finding.node === id)))
      continue;
    const wait = waitOf(figures, node);
    const finding = wait && (noWatermarks(wait) ?? silentPartition(wait) ?? waitingForEventTime(wait));
    if (finding) findings.push(finding);
  }
  return findings;
}

function waitOf(figures: JobFigures, node: PlanNode): Wait | undefined {
  const next = figures.nextToFire(node.id);
  if (!next || fromWatermarkValue(next.watermark) >= next.nextTimer) return undefined;
  const { now } = figures;
  const { nextTimer: due, nextWindow: window } = next;
  const origins = originsOf(figures, node);
  const awake = origins.filter(({ state }) => state !== 'idle');
  // When all are idle, the first to wake moves event time.
  const [slowest, ...others] = (awake.length > 0 ? awake : origins)
    .filter(({ watermark, state }) => watermark < due && state !== 'paused')
    .sort((a, b) => a.watermark - b.watermark || a.name.localeCompare(b.name, 'en', { numeric: true }));
  if (!slowest) return undefined;
  const subject = window
    ? `The window ${clockTime(window.start, now)} to ${clockTime(window.end, window.start)} UTC`
    : `The timer of "${node.id}" at ${clockTime(due, now)} UTC`;
  return { node: node.id, now, subject, due, origins, behind: [slowest, ...others] };
}

/** A watermark that follows the clock needs no events, so their absence holds nothing back. */
function isSilent({ hasBacklog, ages, maker }: Origin): boolean {
  if (hasBacklog || maker.watermarks?.advancesWhenQuiet) return false;
  return Math.min(ages.silentMs, ages.standingMs) >= SILENT_MS;
}

function noWatermarks({ node, subject, behind }: Wait): Finding | undefined {
  const mute = behind.find(
    ({ maker, watermark, hasHadEvents, ages }) =>
      maker.watermarks?.delayMs === undefined &&
      !maker.bounded &&
      watermark === -Infinity &&
      hasHadEvents &&
      ages.standingMs >= SILENT_MS,
  );
  if (!mute) return undefined;
  return {
    code: 'no-watermarks',
    severity: 'error',
    node,
    message: `${subject} waits for a watermark, and ${mute.name} has had events but has made none.`,
    remedy: `Give "${mute.maker.id}" a strategy such as watermarks.boundedOutOfOrderness('5s'), or see that its own generator emits one.`,
  };
}

/** Some origin has passed the timer, and only the silence of another keeps it from firing. */
function silentPartition({ node, subject, due, origins, behind }: Wait): Finding | undefined {
  if (!origins.some(({ watermark, state }) => watermark >= due || state === 'paused')) return undefined;
  const [silent, ...others] = behind.filter(
    (origin) =>
      origin.state === 'active' &&
      isSilent(origin) &&
      (origin.maker.watermarks?.idlenessMs ?? Infinity) > SHORT_IDLENESS_MS,
  );
  if (!silent) return undefined;
  const idlenessMs = silent.maker.watermarks?.idlenessMs;
  const more = others.length > 0 ? `, and for ${counted(others.length, 'other silent partition')}` : '';
  return {
    code: 'silent-partition',
    severity: idlenessMs === undefined ? 'warning' : 'info',
    node,
    message: `${subject} waits for ${silent.name}, silent for ${roughly(silent.ages.silentMs)}${more}.`,
    remedy:
      idlenessMs === undefined
        ? `Set an idleness on the watermarks of "${silent.maker.id}" to go on without it. What it sends afterwards may be late.`
        : `The job goes on without it after ${formatDuration(idlenessMs)} of silence. Set a shorter idleness to go on sooner.`,
  };
}

function waitingForEventTime({ node, now, subject, due, origins, behind }: Wait): Finding | undefined {
  const [{ maker, name }] = behind;
  const delayMs = maker.watermarks?.delayMs;
  // An event at t makes the watermark t - delay - 1.
  const neededAt = due + 1 + (delayMs ?? 0);
  const isOverdue = now - neededAt >= SILENT_MS;
  const needed =
    delayMs === undefined
      ? `a watermark of ${clockTime(due, due)}`
      : `an event at ${clockTime(neededAt, due)} or later${delayMs > 0 ? ` (with the delay of ${formatDuration(delayMs)})` : ''}`;
  const isEach = behind.length > 1 && behind[0].state === 'active';
  const waits = `${subject} waits for ${needed}${isEach ? ` in each of ${behind.length} partitions` : ''}.`;
  const finding = { code: 'waiting-for-event-time', severity: 'info', node } as const;

  const silentMs = Math.min(...behind.map(({ ages }) => ages.silentMs));
  const usualPauseMs = Math.max(...behind.map((origin) => origin.usualPauseMs));
  const isUnusual = silentMs >= Math.max(LONG_SILENT_MS, 2 * usualPauseMs);
  const isAnyAhead = origins.some(({ watermark, state }) => watermark >= due && state === 'active');
  if (behind.every(isSilent) && !isAnyAhead && (isOverdue || isUnusual))
    return {
      ...finding,
      message: `${waits} Nothing has come from ${behind.length > 1 ? 'any of them' : name} for ${roughly(silentMs)}.`,
      remedy:
        'Event time moves only with events. Send a later one, drain the job to fire every window, or have the watermark advance by the clock while the input is quiet.',
    };

  const standing = behind.find(({ ages }) => ages.silentMs < SILENT_MS && ages.standingMs >= STANDING_MS);
  if (!standing || !isOverdue || standing.ages.standingMs < 2 * standing.usualPauseMs) return undefined;
  return {
    ...finding,
    severity: 'warning',
    message: `${waits} Events come from ${standing.name}, but its watermark has not moved for ${roughly(standing.ages.standingMs)}.`,
    remedy: `See that "${standing.maker.id}" takes its timestamps from the right field, and that they rise.`,
  };
}
