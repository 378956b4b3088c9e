import { countUpTo, insertAt, removeAt } from './sorted.js';

/** One key's timers in one domain, in order of time. Each has an owner, such as a window, and duplicates collapse. */
export class TimerList<Owner> {
  times: number[] = [];
  owners: Owner[] = [];

  get earliest(): number {
    return this.times.length > 0 ? this.times[0]! : Infinity;
  }

  /** False if the timer was there already. */
  add(time: number, owner: Owner): boolean {
    // Most keys have one timer, and the first push would make room for seventeen.
    if (this.times.length === 0) {
      this.times = [time];
      this.owners = [owner];
      return true;
    }
    const after = countUpTo(this.times, time);
    if (this.findBefore(after, time, owner) >= 0) return false;
    insertAt(this.times, after, time);
    insertAt(this.owners, after, owner);
    return true;
  }

  /** False if there was no such timer. */
  delete(time: number, owner: Owner): boolean {
    const index = this.findBefore(countUpTo(this.times, time), time, owner);
    if (index >= 0) this.removeAt(index);
    return index >= 0;
  }

  /** Deletes up to `most` timers of an owner, and says how many there were. */
  deleteAll(owner: Owner, most: number): number {
    let deleted = 0;
    for (let index = 0; deleted < most && (index = this.owners.indexOf(owner, index)) >= 0; deleted++)
      this.removeAt(index);
    return deleted;
  }

  /** Removes the earliest timer and gives its owner. */
  shift(): Owner {
    this.times.shift();
    return this.owners.shift()!;
  }

  private findBefore(end: number, time: number, owner: Owner): number {
    for (let index = end - 1; index >= 0 && this.times[index] === time; index--)
      if (this.owners[index] === owner) return index;
    return -1;
  }

  private removeAt(index: number): void {
    removeAt(this.times, index);
    removeAt(this.owners, index);
  }
}
