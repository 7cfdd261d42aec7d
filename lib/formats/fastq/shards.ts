import type { Fragments } from './lane.ts';

const LARGEST_BATCH_BASES = 10_000_000;

/** The aligner's `-K`. bwa fits the insert size per batch, so shards hold whole batches and change no fit. */
export function batchBases(shardBases: number): number {
  return Math.min(shardBases, LARGEST_BATCH_BASES);
}

export interface ShardCounts {
  reads: number;
  bases: number;
  emptyReads: number;
}

export interface ShardPiece {
  /** FASTQ text, for each mate. */
  readonly texts: Buffer[];
  /** Given with the last piece of a shard. */
  readonly finished?: ShardCounts;
}

/** Finds where shards end: at the first end of a batch that brings a shard to `shardBases`. */
export class ShardCutter {
  readonly #shardBases: number;
  readonly #batchBases: number;
  #shard: ShardCounts = { reads: 0, bases: 0, emptyReads: 0 };
  #inBatch = 0;

  constructor(shardBases: number) {
    this.#shardBases = shardBases;
    this.#batchBases = batchBases(shardBases);
  }

  /** What the shard that is still open holds. */
  get unfinished(): ShardCounts {
    return this.#shard;
  }

  cut(fragments: Fragments): ShardPiece[] {
    const pieces: ShardPiece[] = [];
    const { count } = fragments[0];
    let from = 0;
    for (let record = 0; record < count; record++) {
      const shard = this.#shard;
      for (const batch of fragments) {
        const length = batch.length(record);
        shard.reads++;
        shard.bases += length;
        if (length === 0) shard.emptyReads++;
        this.#inBatch += length;
      }
      // bwa ends a batch only on an even number of reads, also when they are single.
      if (this.#inBatch < this.#batchBases || shard.reads % 2 === 1) continue;
      this.#inBatch = 0;
      if (shard.bases < this.#shardBases) continue;
      pieces.push({ texts: textsOf(fragments, from, record + 1), finished: shard });
      this.#shard = { reads: 0, bases: 0, emptyReads: 0 };
      from = record + 1;
    }
    if (from < count) pieces.push({ texts: textsOf(fragments, from, count) });
    return pieces;
  }
}

function textsOf(fragments: Fragments, from: number, to: number): Buffer[] {
  return fragments.map((batch) => batch.text(from, to));
}
