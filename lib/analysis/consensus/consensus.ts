import {
  coordinateOf,
  Flag,
  flagOf,
  recordLength,
  sequenceLength,
  spanOf,
  UNUSABLE,
} from '../../formats/bam/record.ts';
import type { Records } from '../../formats/bam/records.ts';
import type { Coordinate } from '../../formats/genome.ts';
import { coordinate, stretchesOf } from '../../formats/genome.ts';
import { Ballot } from './ballot.ts';
import type { ConsensusOptions, ConsensusPiece } from './decision.ts';
import { decide, LONGEST_DELETION } from './decision.ts';

const PIECE_BASES = 8192;
/** Lets sorted reads vote, and gives the consensus of a region in order. */
export async function* consensusOf(records: Records, options: ConsensusOptions): AsyncGenerator<ConsensusPiece> {
  const { region, contigs, primers } = options;
  const ballot = new Ballot();
  const pieces = stretchesOf(region, contigs)
    .flatMap(({ contig, start, end }) =>
      Array.from({ length: Math.ceil((end - start) / PIECE_BASES) }, (_, nth) => ({
        from: coordinate(contig, start + nth * PIECE_BASES),
        to: coordinate(contig, Math.min(end, start + (nth + 1) * PIECE_BASES)),
      })),
    )
    .reverse();
  function* decidedBefore(place: Coordinate): Generator<ConsensusPiece> {
    for (
      let piece = pieces.at(-1);
      piece !== undefined && piece.to + LONGEST_DELETION <= place;
      piece = pieces.at(-1)
    ) {
      yield decide(ballot, piece, options);
      ballot.forgetBefore(piece.to - LONGEST_DELETION);
      pieces.pop();
    }
  }

  // The reads of an amplicon all start alike, so being marked as a duplicate says nothing of them.
  const skipped = primers === undefined ? UNUSABLE : UNUSABLE & ~Flag.duplicate;
  for await (const bytes of records) {
    let from = 0;
    for (let at = 0; at < bytes.length; at += recordLength(bytes, at)) {
      if (flagOf(bytes, at) & skipped || sequenceLength(bytes, at) === 0) continue;
      from = coordinateOf(bytes, at);
      const aligned = { from, to: from + spanOf(bytes, at) };
      ballot.add(bytes, at, primers?.clip(aligned) ?? aligned);
    }
    yield* decidedBefore(from);
  }
  yield* decidedBefore(Number.POSITIVE_INFINITY);
}
