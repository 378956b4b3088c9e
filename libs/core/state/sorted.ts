/** How many items of an ascending list are at most `value`. Most searches end at the last item. */
export function countUpTo(sorted: readonly number[], value: number): number {
  let low = 0;
  let high = sorted.length;
  if (high === 0 || sorted[high - 1]! <= value) return high;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle]! <= value) low = middle + 1;
    else high = middle;
  }
  return low;
}

export function insertAt<T>(list: T[], index: number, item: T): void {
  if (index === list.length) list.push(item);
  else list.splice(index, 0, item);
}

export function removeAt(list: unknown[], index: number): void {
  if (index === 0) list.shift();
  else list.splice(index, 1);
}
