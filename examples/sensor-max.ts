// The greatest reading of each sensor in each minute.
import { aggregates as agg, defineJob, sinks, sources, watermarks, windows } from 'tidemark';

const readings = [
  { sensor: 'boiler', at: '2026-01-01T09:00:10Z', celsius: 71 },
  { sensor: 'cellar', at: '2026-01-01T09:00:30Z', celsius: 12 },
  { sensor: 'boiler', at: '2026-01-01T09:01:02Z', celsius: 74 },
  { sensor: 'boiler', at: '2026-01-01T09:00:59Z', celsius: 78 }, // Out of order, but within the delay.
  { sensor: 'boiler', at: '2026-01-01T09:01:40Z', celsius: 73 },
];

export default defineJob('sensor-max', (env) => {
  env
    .from(sources.elements(readings), {
      timestamp: (reading) => reading.at,
      watermarks: watermarks.boundedOutOfOrderness('5s'),
    })
    .keyBy((reading) => reading.sensor)
    .window(windows.tumbling('1m'))
    .aggregate({ greatest: agg.max((reading) => reading.celsius) })
    .to(sinks.stdout());
});
