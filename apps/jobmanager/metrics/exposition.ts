import { Counter, Gauge, Registry } from 'prom-client';

export type Labels = Readonly<Record<string, string | number>>;

/** One metric of some kind of thing. */
export interface Metric<Subject> {
  readonly name: string;
  readonly help: string;
  /** `undefined` leaves the series out. */
  value(subject: Subject): number | undefined;
}

/** The answer to one scrape. It is made anew each time, so a job that has gone leaves no series behind. */
export class Exposition {
  readonly #registry = new Registry();

  /** A name that ends in `_total` is a counter. Flink's own counters are gauges, as its reporter has them. */
  add<Subject>(metrics: readonly Metric<Subject>[], subjects: readonly (readonly [Labels, Subject])[]): void {
    const labelNames = Object.keys(subjects[0]?.[0] ?? {});
    for (const { name, help, value } of metrics) {
      const options = { name, help, labelNames, registers: [this.#registry] };
      const metric = name.endsWith('_total') ? new Counter(options) : new Gauge(options);
      for (const [labels, subject] of subjects) {
        const measured = value(subject);
        if (measured !== undefined) metric.inc(labels, measured);
      }
    }
  }

  text(): Promise<string> {
    return this.#registry.metrics();
  }
}
