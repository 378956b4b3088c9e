import type { Links } from '../exchange/links.js';

/** The least watermark of one alignment group, over all its sources and all slots. */
export class AlignmentGroup {
  least = -Infinity;
  private readonly bySource = new Map<string, number>();
  private readonly bySlot: number[];
  private announced = -Infinity;

  constructor(
    private readonly index: number,
    private readonly links: Links,
    wake: () => void,
  ) {
    this.bySlot = new Array<number>(links.parallelism).fill(-Infinity);
    links.onAlignment(index, (from, watermark) => {
      this.bySlot[from] = watermark;
      this.least = Math.min(...this.bySlot);
      wake();
    });
  }

  /** Takes the least watermark of a source's active partitions in this slot, which is Infinity if it has none. */
  report(source: string, watermark: number): void {
    this.bySource.set(source, watermark);
    const least = Math.min(...this.bySource.values());
    if (least !== this.announced) this.links.sendAlignment(this.index, (this.announced = least));
  }
}
