import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { Random } from '../../../example/simulate/random.ts';
import { evenGroups } from '../../../lib/collections.ts';
import { writeHeader } from '../../../lib/formats/bam/header.ts';
import { recordLength } from '../../../lib/formats/bam/record.ts';
import { readBam } from '../../../lib/formats/bam/records.ts';
import { END_MARKER, writeBlocks } from '../../../lib/formats/bgzf/block.ts';
import { depthFor } from '../../../lib/formats/index/binning.ts';
import { IndexBuilder } from '../../../lib/formats/index/builder.ts';
import { writeBamIndex, writeTabixIndex } from '../../../lib/formats/index/layouts.ts';
import { mergeIndexes } from '../../../lib/formats/index/merge.ts';
import { readPartIndex, writePartIndex } from '../../../lib/formats/index/part-index.ts';
import { joinedIndex, joinFile } from '../../../lib/splits/joined-file.ts';
import { writeBamPart } from '../../../lib/splits/record-parts.ts';
import { DirectoryStore } from '../../../lib/storage/directory-store.ts';
import { writeBlocksTo } from '../../../lib/tools/bgzf-files.ts';
import { bgzip } from '../../../lib/tools/compressors.ts';
import { shell, tool } from '../../support/commands.ts';
import { newFolder, put } from '../../support/files.ts';

const store = new DirectoryStore();

describe.each([
  [2 ** 29 - 1, '.bai', '.tbi'],
  [2_000_000_000, '.csi', '.csi'],
])('with a contig of %i bases', (length, bamSuffix, vcfSuffix) => {
  const random = new Random(length);
  const contigs = [{ name: 'big', length }];
  // Clusters far apart, with spans from one base to a million, fill bins at several levels.
  const centres = [1, 2 ** 14, 2 ** 26, length / 2, length - 2e6].map(Math.floor);
  const near = () => centres[random.below(centres.length)] + random.below(200_000);
  const spans = Array.from({ length: 3000 }, () => [near(), 1 + random.below(random.below(50) === 0 ? 1e6 : 200)]).sort(
    ([a], [b]) => a - b,
  );
  const regions = Array.from({ length: 200 }, near).map(
    (start) => `big:${start}-${start + random.below(10 ** random.below(5))}`,
  );

  async function join(name: string, header: Buffer, groups, writePart, writeIndex) {
    const folder = newFolder();
    const parts = [];
    for (const [n, group] of [[], ...groups].entries()) {
      const index = new IndexBuilder(depthFor(contigs));
      const part = await writePart(`${folder}/${n}`, group, index);
      parts.push({
        data: part.data,
        index: part.index ?? (await store.write(`${folder}/${n}.index`, [writePartIndex(index.finish(part.blocks))])),
      });
    }
    const blocks = writeBlocks(header);
    const indexes = [writeIndex(await joinedIndex(store, blocks, parts, depthFor(contigs)), contigs)];
    const joined = await joinFile(store, {
      location: `${folder}/${name}`,
      header: blocks,
      end: END_MARKER,
      parts: parts.map(({ data }) => data),
      indexes,
    });
    return { file: joined.file, index: joined.indexes[0] };
  }

  it.each([1, 23])(`a BAM joined from %i parts has a ${bamSuffix} that finds what a fresh one finds`, async (count) => {
    const sam = spans.map(([start, span], n) => `r${n}\t0\tbig\t${start}\t60\t1M${span}N1M\t*\t0\t0\tAC\t*\n`);
    const fresh = `${newFolder()}/fresh.bam`;
    shell(
      'samtools view -b -o "$2" "$1" && samtools index -c "$2"',
      put(newFolder(), 'in.sam', `@SQ\tSN:big\tLN:${length}\n${sam.join('')}`),
      fresh,
    );
    const records = [];
    for await (const bytes of readBam([fs.readFileSync(fresh)], contigs)) {
      for (let at = 0; at < bytes.length; at += recordLength(bytes, at))
        records.push(bytes.subarray(at, at + recordLength(bytes, at)));
    }
    const writePart = (location, group) =>
      writeBamPart(store, location, group, { contigs, threads: 1, wantsSbi: false });
    const header = writeHeader({ order: 'coordinate', contigs, lines: [] });
    const { file, index } = await join('x.bam', header, evenGroups(records, count), writePart, writeBamIndex);

    expect(index.location).toBe(file.location + bamSuffix);
    expect(tool('samtools', 'view', fresh, ...regions).length).toBeGreaterThan(10_000);
    expect(tool('samtools', 'view', file.location, ...regions)).toBe(tool('samtools', 'view', fresh, ...regions));
    expect(tool('samtools', 'idxstats', file.location)).toBe(`big\t${length}\t3000\t0\n*\t0\t0\t0\n`);
  });

  it(`a joined VCF has a ${vcfSuffix} that finds what a fresh one finds`, async () => {
    const lineOf = ([start, span]) => `big\t${start}\t.\tA\t<DEL>\t.\t.\tEND=${start + span}\n`;
    async function writePart(location, group, index) {
      for (const [start, span] of group)
        index.add({
          contig: 0,
          position: start - 1,
          span: span + 1,
          isMapped: true,
          length: lineOf([start, span]).length,
        });
      return writeBlocksTo(
        store,
        location,
        group.map((span) => Buffer.from(lineOf(span))),
        bgzip(1, 1),
      );
    }
    const header = Buffer.from(
      `##fileformat=VCFv4.2\n##contig=<ID=big,length=${length}>\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\n`,
    );
    const { file, index } = await join('x.vcf.gz', header, evenGroups(spans, 11), writePart, writeTabixIndex);
    const fresh = put(newFolder(), 'fresh.vcf.gz', fs.readFileSync(file.location));
    tool('tabix', '--csi', fresh);

    expect(index.location).toBe(file.location + vcfSuffix);
    expect(tool('tabix', fresh, ...regions).length).toBeGreaterThan(10_000);
    expect(tool('tabix', file.location, ...regions)).toBe(tool('tabix', fresh, ...regions));
  });
});

it('keeps offsets exact in a file beyond 128 GiB', () => {
  const contig = {
    bins: new Map([[4681, [1n, 3n]]]),
    windows: new Map([[0, 1n]]),
    begin: 1n,
    end: 3n,
    mapped: 1,
    unmapped: 0,
  };
  const index = readPartIndex(writePartIndex({ depth: 5, contigs: new Map([[0, contig]]), unplaced: 0 }));
  expect(
    mergeIndexes([{ index, start: 2 ** 40 + 1 }], 5)
      .contigs.get(0)
      .bins.get(4681),
  ).toEqual([0x100000000010001n, 0x100000000010003n]);
});
