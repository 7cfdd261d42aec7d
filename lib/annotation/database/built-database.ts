import { collect } from '../../bytes.ts';
import { InputError } from '../../errors.ts';
import { contigFinder, coordinate } from '../../formats/genome.ts';
import { firstIndex } from '../../numbers.ts';
import { folderOf, within } from '../../storage/location.ts';
import type { Store, StoredFile } from '../../storage/store.ts';
import { BlockReader } from './block-reader.ts';
import { Catalogue, type Segment } from './catalogue.ts';
import type { Database, Layer } from './database.ts';
import { type Entry, readEntry } from './entries.ts';
import { type Seek, scanLines, seekOf } from './line-scan.ts';

const INDEX_ROW_BYTES = 16;

export async function readCatalogue(store: Store, file: StoredFile): Promise<Catalogue> {
  const text = (await collect(store.read(file))).toString();
  try {
    return Catalogue.parse(JSON.parse(text));
  } catch {
    throw new InputError(
      `${file.location} is damaged, or comes from a newer shardseq. Upgrade, or build the database again.`,
    );
  }
}

export async function openBuiltDatabase(store: Store, catalogue: StoredFile): Promise<Database> {
  const { assembly, fields, segments } = await readCatalogue(store, catalogue);
  const location = folderOf(catalogue.location);
  const layers = await Promise.all(segments.toReversed().map((segment) => openSegment(store, location, segment)));
  return { location, assembly, fields, layers, contigs: [...new Set(segments.flatMap(({ contigs }) => contigs))] };
}

async function openSegment(store: Store, folder: string, segment: Segment): Promise<Layer> {
  const [file, indexFile] = await Promise.all(
    [segment.file, segment.index].map((name) => store.stat(within(folder, name))),
  );
  if (file?.size !== segment.size || indexFile === undefined) {
    throw new InputError(
      `${within(folder, segment.file)} or its index is missing or cut short. Copy the whole database again.`,
    );
  }
  const reader = new BlockReader(store, file);
  const find = contigFinder(segment.contigs.map((name) => ({ name })));
  let index: Buffer | undefined;
  return {
    async entriesAt(name, positions) {
      const [id, entries] = [find(name), [] as Entry[]];
      if (id === undefined) return entries;
      const rows = index ?? (await collect(store.read(indexFile)));
      index = rows;
      const rowAtOrAfter = (place: number): number =>
        firstIndex(
          rows.length / INDEX_ROW_BYTES,
          (row) => Number(rows.readBigUInt64LE(row * INDEX_ROW_BYTES)) >= place,
        );
      const firstRow = rowAtOrAfter(coordinate(id, 0));
      // Lines at the position may come before the first row that is at it.
      const seek = (position: number): Seek =>
        seekOf(
          rows.readBigUInt64LE(Math.max(firstRow, rowAtOrAfter(coordinate(id, position)) - 1) * INDEX_ROW_BYTES + 8),
        );
      await scanLines(reader, {
        contig: segment.contigs[id] ?? '',
        positions,
        seek,
        isVcf: false,
        onLine: (line, position) => entries.push(readEntry(line, position, segment.fields)),
      });
      return entries;
    },
  };
}
