// An hourly window that waits ten minutes, corrects its result for twenty more, and sets aside what comes after that.
import { aggregates as agg, defineJob, sources, watermarks, windows } from 'tidemark';

const orders = ['09:01', '09:40', '10:09', '09:50', '10:11', '09:55', '10:31', '09:58'].map((time) => ({
  shop: 'north',
  at: `2026-01-01T${time}:00Z`,
}));

export default defineJob('late-events', (env) => {
  const hourly = env
    .from(sources.elements(orders), {
      timestamp: (order) => order.at,
      watermarks: watermarks.boundedOutOfOrderness('10m'),
    })
    .keyBy((order) => order.shop)
    .window(windows.tumbling('1h'))
    .allowedLateness('20m')
    .aggregate({ orders: agg.count() });

  hourly.print('hourly');
  hourly.late().print('too late');
});
