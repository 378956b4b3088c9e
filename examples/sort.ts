// Puts a stream in order of event time. Each event waits until the watermark says that no earlier one is to come.
import { defineJob, sinks, sources, watermarks } from 'tidemark';

const times = [4, 2, 7, 11, 9, 15, 12, 13, 17, 14, 21, 24, 22, 19, 23];

export default defineJob('sort', (env) => {
  env
    .from(sources.elements(times), {
      timestamp: (time) => time,
      watermarks: watermarks.boundedOutOfOrderness('5ms'),
    })
    .sortByEventTime()
    .to(sinks.stdout());
});
