import { nameOf, within } from '../../storage/location.ts';
import type { Store, StoredFile } from '../../storage/store.ts';
import { openBuiltDatabase } from './built-database.ts';
import { CATALOGUE } from './catalogue.ts';
import type { Database } from './database.ts';
import { openIndexedVcf } from './indexed-vcf.ts';

/** Where the file that stands for a database is, if its location is a folder rather than a VCF. */
export function catalogueIn(folder: string): string {
  return within(folder, CATALOGUE);
}

function isCatalogue(file: StoredFile): boolean {
  return nameOf(file.location) === CATALOGUE;
}

export function openDatabases(store: Store, files: readonly StoredFile[]): Promise<Database[]> {
  return Promise.all(
    files.map((file) => (isCatalogue(file) ? openBuiltDatabase(store, file) : openIndexedVcf(store, file))),
  );
}
