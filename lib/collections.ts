export type NonEmpty<T> = [T, ...T[]];

/** Groups keep the order of their first items, and items their order within a group. */
export function groupBy<T, K>(items: Iterable<T>, keyOf: (item: T) => K): Map<K, NonEmpty<T>> {
  const groups = new Map<K, NonEmpty<T>>();
  for (const item of items) {
    const group = groups.get(keyOf(item));
    if (group === undefined) groups.set(keyOf(item), [item]);
    else group.push(item);
  }
  return groups;
}

/** Deals items, in order, into at most `count` groups whose lengths differ by one at most. */
export function evenGroups<T>(items: readonly T[], count: number): T[][] {
  const groups = Math.min(count, items.length);
  const edge = (group: number): number => Math.floor((group * items.length) / groups);
  return Array.from({ length: groups }, (_, group) => items.slice(edge(group), edge(group + 1)));
}
