import { randomUUID } from 'node:crypto';
import type { S3Client } from '@aws-sdk/client-s3';
import pLimit from 'p-limit';
import pMap from 'p-map';
import { collect } from '../../bytes.ts';
import { evenGroups } from '../../collections.ts';
import { sum } from '../../numbers.ts';
import type { Piece, Store, StoredFile } from '../store.ts';
import { multipartUpload } from './multipart-upload.ts';
import { type PartLimits, type PlannedPart, planParts, type Span } from './part-plan.ts';

export const COPIES_IN_FLIGHT = 64;
/** A gathered part passes through our memory, and a copied one does not. */
const GATHERS_IN_FLIGHT = 6;
const SPANS_IN_FLIGHT = 8;

export interface ConcatContext {
  readonly client: S3Client;
  readonly store: Store;
  readonly limits: PartLimits;
}

/** Joins pieces inside S3 by multipart copy. Only what is too short to be a part is downloaded. */
export async function concat(context: ConcatContext, location: string, pieces: readonly Piece[]): Promise<StoredFile> {
  const parts = planParts(pieces, context.limits);
  if (parts.length === 0) return context.store.write(location, []);
  if (parts.length <= context.limits.count) return assemble(context, location, parts);

  // Too many parts for one upload: join them in groups, then join the groups. A group is put beside the first
  // stored piece, which is a work file, so that nothing unfinished shows among the results.
  const beside = pieces.find((piece): piece is StoredFile => !Buffer.isBuffer(piece))?.location ?? location;
  const groups: StoredFile[] = [];
  try {
    for (const group of evenGroups(parts, Math.ceil(parts.length / context.limits.count))) {
      groups.push(await assemble(context, `${beside}.${randomUUID()}.group`, group));
    }
    if (planParts(groups, context.limits).length > context.limits.count) {
      throw new Error(`${location} would be larger than S3 allows an object to be.`);
    }
    return await concat(context, location, groups);
  } finally {
    await context.store.remove(groups.map((group) => group.location));
  }
}

async function assemble(context: ConcatContext, location: string, parts: readonly PlannedPart[]): Promise<StoredFile> {
  const gathering = pLimit(GATHERS_IN_FLIGHT);
  const version = await multipartUpload(context.client, location, (sender) =>
    pMap(
      parts,
      (part, index) =>
        'copy' in part
          ? sender.copy(index, part.copy)
          : gathering(async () => sender.send(index, await gather(context.store, part.gather))),
      { concurrency: COPIES_IN_FLIGHT },
    ),
  );
  const spans = parts.flatMap((part) => ('copy' in part ? [part.copy] : part.gather));
  return { location, size: sum(spans.map(({ start, end }) => end - start)), version };
}

async function gather(store: Store, spans: readonly Span[]): Promise<Buffer> {
  const fetch = ({ piece, start, end }: Span): Buffer | Promise<Buffer> =>
    Buffer.isBuffer(piece) ? piece.subarray(start, end) : collect(store.read(piece, { start, end }));
  return Buffer.concat(await pMap(spans, fetch, { concurrency: SPANS_IN_FLIGHT }));
}
