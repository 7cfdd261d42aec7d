import { basesOfRead } from '../../formats/bam/bases.ts';
import { cigarOf, cigarText, forEachOperation } from '../../formats/bam/cigar.ts';
import {
  Cigar,
  Flag,
  flagOf,
  matePositionOf,
  NOT_PRIMARY,
  readName,
  recordLength,
  setMate,
  templateLengthOf,
  withAlignment,
} from '../../formats/bam/record.ts';
import type { Records } from '../../formats/bam/records.ts';
import { editing } from '../../formats/bam/records.ts';
import { EDIT_DISTANCE, MATE_CIGAR, MISMATCHES, tagCode, withTag } from '../../formats/bam/tags.ts';
import type { GenomeBases } from '../indels.ts';
import type { Move } from './moves.ts';
import { mateKey } from './moves.ts';

const ORIGINAL_CIGAR = tagCode('OC');

/** Gives moved reads their new alignments, and their mates the new mate fields. The result is not quite in order. */
export function withMoves(records: Records, moves: ReadonlyMap<string, Move>, genome: GenomeBases): Records {
  const names = new Set([...moves.keys()].map((key) => key.slice(key.lastIndexOf(' ') + 1)));
  return editing(records, (bytes, at) => {
    if (flagOf(bytes, at) & NOT_PRIMARY || !names.has(readName(bytes, at))) return undefined;
    const isPaired = (flagOf(bytes, at) & Flag.paired) !== 0;
    const [own, mate] = [moves.get(mateKey(bytes, at)), isPaired ? moves.get(mateKey(bytes, at, true)) : undefined];
    let record =
      own === undefined ? Buffer.from(bytes.subarray(at, at + recordLength(bytes, at))) : moved(bytes, at, own, genome);
    if (mate !== undefined) record = withTag(record, 0, MATE_CIGAR, cigarText(mate.cigar));
    const length = templateLengthOf(record, 0) + (mate?.outerShift ?? 0) - (own?.outerShift ?? 0);
    if (isPaired) setMate(record, mate?.position ?? matePositionOf(record, 0), length);
    return record;
  });
}

function moved(bytes: Buffer, at: number, { position, cigar }: Move, genome: GenomeBases): Buffer {
  const record = withAlignment(bytes, at, position, cigar);
  const bases = basesOfRead(record, 0).toString('latin1');
  let [edits, matches, described] = [0, 0, ''];
  const differs = (text: string, count: number): void => {
    [edits, matches, described] = [edits + count, 0, `${described}${matches}${text}`];
  };
  forEachOperation(record, 0, (operation, length, place, offset) => {
    if (operation === Cigar.I) edits += length;
    if (operation === Cigar.D) differs(`^${genome(place, place + length)}`, length);
    if (operation !== Cigar.M) return;
    for (const [nth, base] of [...genome(place, place + length)].entries()) {
      if (base === bases[offset + nth] && base !== 'N') matches++;
      else differs(base, 1);
    }
  });
  const tagged = withTag(withTag(record, 0, EDIT_DISTANCE, edits), 0, MISMATCHES, `${described}${matches}`);
  return withTag(tagged, 0, ORIGINAL_CIGAR, cigarText(cigarOf(bytes, at)));
}
