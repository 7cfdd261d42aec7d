import pMap from 'p-map';

/** After a failure it starts no more, but lets the others end, so that nothing is still writing when the caller clears up. */
export async function mapToEnd<T, R>(
  items: readonly T[],
  concurrency: number,
  map: (item: T, number: number) => Promise<R>,
): Promise<R[]> {
  const running: Promise<R>[] = [];
  const start = (item: T, number: number): Promise<R> => {
    running[number] = map(item, number);
    return running[number];
  };
  return pMap(items, start, { concurrency }).finally(() => Promise.allSettled(running));
}
