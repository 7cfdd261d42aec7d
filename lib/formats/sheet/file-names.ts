import path from 'node:path';
import { groupBy } from '../../collections.ts';
import type { ParsedSheet, SheetRow } from './sample-sheet.ts';

const FASTQ_NAME = /^(.+)\.(?:fastq|fq)(?:\.(?:gz|bgz|bz2|zst))?$/i;
/** Sample, then optionally its number and the lane, then which read it is, then optionally a chunk number. */
const READ_NAME =
  /^(?<sample>.+?)(?:(?:_S(?<number>\d+))?(?:_L0*(?<lane>\d+))?[_.](?<read>[RI]\d)(?:_\d{3})?|(?:_L0*(?<plainLane>\d{1,3}))?_(?<digit>\d))$/;
/** Hartwig puts a flowcell's id after the sample. Only its real forms count, lest two samples be taken for one. */
const FLOWCELL =
  /_([AB]?(?:[CDH\d][A-Z\d]{4}[A-D][A-Z]X[A-Z\d]|2[A-Z\d]{5}LT\d|AA[A-Z\d]{5}(?:M5|HV))|0{9}-[A-Z\d]{5})$/;

interface NamedFile {
  readonly file: string;
  readonly sample: string;
  readonly lane: string | undefined;
  readonly read: string;
  /** Equal for the files of one lane. */
  readonly group: string;
  readonly isIllumina: boolean;
}

/** Makes a sheet from the files of a folder, given relative to it. Whatever is ambiguous is a problem. */
export function pairByNames(files: readonly string[], folder: string): ParsedSheet {
  const sheet: ParsedSheet = { rows: [], problems: [], warnings: [] };
  const named = files
    .flatMap(parseName)
    .filter(({ sample, read }) => !read.startsWith('I') && sample !== 'Undetermined');
  const lanes = [...groupBy(named, ({ group }) => group).values()];
  const refuse = (problem: string): void => {
    sheet.problems.push(`${folder}: ${problem} Rename the files, or list them in a sample sheet.`);
  };

  for (const [sample, ofSample] of groupBy(lanes, (lane) => lane[0].sample)) {
    const isPaired = ofSample.some((lane) => lane.length > 1);
    const folders = new Set(ofSample.map(([{ file }]) => path.posix.dirname(file)));
    if (folders.size > 1 && !ofSample.every(([{ isIllumina }]) => isIllumina)) {
      refuse(`files named ${sample} lie in ${[...folders].join(' and ')}, and may be different samples.`);
    }
    for (const lane of ofSample) {
      const reads = lane.map(({ read }) => read).join();
      const names = lane.map(({ file }) => file).join(', ');
      if (reads === 'R1,R2' || (reads === 'R1' && !isPaired)) sheet.rows.push(rowOf(lane, folder));
      else
        refuse(lane.length === 1 ? `the mate of ${names} is missing.` : `it is not clear which of ${names} are mates.`);
    }
  }
  if (named.length === 0)
    sheet.problems.push(`${folder} holds no files named like reads (.fastq.gz, .fq…). Is it the right folder?`);
  return sheet;
}

function parseName(file: string): NamedFile[] {
  const [, stem] = FASTQ_NAME.exec(path.posix.basename(file)) ?? [];
  if (stem === undefined || file.split('/').some((name) => name.startsWith('.'))) return [];
  const { sample = stem, number, lane, plainLane, read, digit } = READ_NAME.exec(stem)?.groups ?? {};
  const [, flowcell] = (number === undefined ? undefined : FLOWCELL.exec(sample)) ?? [];
  const laneParts = [flowcell, lane ?? plainLane].filter((part) => part !== undefined);
  const withoutRead = (read ?? digit) === undefined ? `${stem}/` : stem.replace(/[RI]?\d(_\d{3})?$/, '$1');
  return [
    {
      file,
      sample: flowcell === undefined ? sample : sample.replace(FLOWCELL, ''),
      lane: laneParts.length === 0 ? undefined : laneParts.join('.'),
      read: read ?? `R${digit ?? 1}`,
      group: `${path.posix.dirname(file)}/${withoutRead}`,
      isIllumina: number !== undefined,
    },
  ];
}

function rowOf([first, second]: readonly [NamedFile, ...NamedFile[]], folder: string): SheetRow {
  return { place: folder, sample: first.sample, lane: first.lane, fastq_1: first.file, fastq_2: second?.file };
}
