/** Lets one waiter sleep until there may be news. A ring that comes while nobody waits is kept for the next. */
export class Wakeup {
  private rung = false;
  private wake: (() => void) | undefined;

  get pending(): boolean {
    return this.rung;
  }

  ring(): void {
    this.rung = true;
    this.wake?.();
  }

  /** To be called before looking, so that whatever comes later is not missed. */
  reset(): void {
    this.rung = false;
  }

  /** Resolves at a ring, or after `timeoutMs`. */
  async wait(timeoutMs: number): Promise<void> {
    if (this.rung) return;
    await new Promise<void>((resolve) => {
      const timer = setTimeout(resolve, timeoutMs);
      this.wake = () => {
        clearTimeout(timer);
        resolve();
      };
    });
    this.wake = undefined;
  }
}
