import { nameOf } from './location.ts';
import type { FileStatus, Store } from './store.ts';

/** What Spark, Hadoop and indexers leave among parts. */
const NOT_A_PART = /^[._]|\.(tbi|csi|bai|crai|sbi|idx|crc|md5|json|txt)$/;

/** A file, or the parts in a folder: a header file first, then in the order of their numbers. Empty if there are none. */
export async function fileOrParts(store: Store, location: string): Promise<FileStatus[]> {
  const file = await store.stat(location);
  if (file !== undefined) return [file];
  const sortKey = ({ location: part }: FileStatus): string =>
    nameOf(part).startsWith('header') ? '' : part.replace(/\d+/g, (digits) => digits.padStart(12, '0'));
  return (await store.statAll(location))
    .filter((part) => !NOT_A_PART.test(nameOf(part.location)) && !part.location.slice(location.length).includes('/.'))
    .sort((a, b) => (sortKey(a) < sortKey(b) ? -1 : 1));
}

export function partName(number: number, ending: string): string {
  return `part-${String(number).padStart(5, '0')}${ending}`;
}
