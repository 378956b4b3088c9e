/** A recorded case, as `README.md` in this folder describes it. */

export type Time = number | 'min' | 'max';
export type Row = Record<string, unknown>;

export interface Event {
  key: string;
  time: number;
  value: number;
}

export type WindowSpec = { time?: 'event' | 'processing' } & (
  | { type: 'tumbling'; size: number; offset?: number }
  | { type: 'sliding'; size: number; slide: number; offset?: number }
  | { type: 'session'; gap: number }
  | { type: 'dynamicSession' }
  | { type: 'global' }
  | { type: 'count'; size: number; slide?: number }
);

export type TriggerSpec =
  | { type: 'eventTime' | 'processingTime' }
  | { type: 'count'; count: number }
  | { type: 'delta'; threshold: number }
  | { type: 'purging'; of: TriggerSpec }
  | { type: 'continuousEventTime' | 'continuousProcessingTime'; interval: number }
  | {
      type: 'processingTimeout';
      of: TriggerSpec;
      timeout: number;
      resetOnEvent: boolean;
      clearOnTimeout: boolean;
    }
  | { type: 'custom'; every: number };

export type EvictorSpec = { after?: boolean } & (
  { type: 'count'; count: number } | { type: 'time'; keep: number } | { type: 'delta'; threshold: number }
);

export type Step =
  | ['event' | 'left' | 'right', key: string, time: number, value: number]
  | ['set' | 'delete', key: string, domain: 'event' | 'processing', time: number]
  | ['watermark' | 'leftWatermark' | 'rightWatermark', time: Time]
  | ['watermark', input: number, time: Time]
  | ['idle' | 'active', input: number]
  | ['clock', time: number];

export interface WindowCase {
  kind: 'window';
  window: WindowSpec;
  function: 'aggregate' | 'reduce' | 'process';
  trigger?: TriggerSpec;
  evictor?: EvictorSpec;
  allowedLateness?: number;
}

export interface IntervalJoinCase {
  kind: 'intervalJoin';
  lower: number;
  upper: number;
  lowerExclusive?: boolean;
  upperExclusive?: boolean;
}

export type Case = { name: string; steps: Step[]; outputs?: Row[][] } & (
  WindowCase | IntervalJoinCase | { kind: 'timers'; repeatAfter: number } | { kind: 'inputs'; inputs: number }
);

export const toTime = (ms: number): Time => (ms === Infinity ? 'max' : ms === -Infinity ? 'min' : ms);
export const fromTime = (time: Time): number =>
  time === 'max' ? Infinity : time === 'min' ? -Infinity : time;
