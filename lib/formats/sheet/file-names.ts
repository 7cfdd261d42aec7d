import path from 'node:path';
import { groupBy } from '../../collections.ts';
import type { ParsedSheet, SheetRow } from './sample-sheet.ts';

/** Compressions that cannot be read are here too, so that such a lane is refused and not passed over. */
const FASTQ_NAME = /^(.+)\.(?:fastq|fq)(?:\.(?:gz|gzip|bgz|bgzf|bz2|zst|zstd|xz|lz4|zip|ora|genozip))?$/i;
/** Sample, then optionally its number and the lane, then which read it is, then optionally a chunk number. */
const READ_NAME =
  /^(?<sample>.+?)(?:(?:_S(?<number>\d+)(?=_L\d|_[RI]\d_\d{3}$))?(?:_L0*(?<lane>\d+))?[_.](?<read>[RI]\d)(?:_\d{3})?|(?:_L0*(?<plainLane>\d{1,3}))?_(?<digit>\d))$/;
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
  readonly saysRead: boolean;
  /** Illumina's number for the sample within its run. */
  readonly number: string | undefined;
  readonly flowcell: string | undefined;
}

/** Makes a sheet from the files of a folder, given relative to it. Whatever is ambiguous is a problem. */
export function pairByNames(files: readonly string[], folder: string): ParsedSheet {
  const sheet: ParsedSheet = { rows: [], problems: [], warnings: [] };
  const all = files.flatMap(parseName).filter(({ sample }) => sample !== 'Undetermined');
  const withReads = new Set(all.filter(({ read }) => read.startsWith('R')).map(({ sample }) => sample));
  const named = all.filter(({ read, sample }) => read.startsWith('R') || !withReads.has(sample));
  const lanes = [...groupBy(named, ({ group }) => group).values()];
  const hasPairs = lanes.some((lane) => lane.length > 1);
  const refuse = (problem: string): void => {
    sheet.problems.push(`${folder}: ${problem} Rename the files, or list them in a sample sheet.`);
  };

  for (const [sample, ofSample] of groupBy(lanes, (lane) => lane[0].sample)) {
    const isPaired = ofSample.some((lane) => lane.length > 1);
    const doubt = doubtOfOneSample(ofSample.map(([first]) => first));
    if (doubt !== undefined) refuse(`files named ${sample} ${doubt}, and may be different samples.`);
    for (const lane of ofSample) {
      const reads = lane.map(({ read }) => read).join();
      const names = lane.map(({ file }) => file).join(', ');
      const isSingle = reads === 'R1' && !isPaired && !(hasPairs && lane[0].saysRead);
      if (reads === 'R1,R2' || isSingle) sheet.rows.push(rowOf(lane, folder));
      else
        refuse(lane.length === 1 ? `the mate of ${names} is missing.` : `it is not clear which of ${names} are mates.`);
    }
  }
  const unpaired = lanes.filter((lane) => lane.length === 1).map(([{ file }]) => file);
  for (const [one, other] of groupBy(unpaired, withoutMateMark).values()) {
    if (other !== undefined) refuse(`it is not clear whether ${one} and ${other} are mates.`);
  }
  if (named.length === 0)
    sheet.problems.push(`${folder} holds no files named like reads (.fastq.gz, .fq…). Is it the right folder?`);
  return sheet;
}

/** Why these lanes of one name might not be of one person. */
function doubtOfOneSample(lanes: readonly NamedFile[]): string | undefined {
  if (lanes.every(({ flowcell }) => flowcell !== undefined)) return undefined;
  const folderOf = ({ file }: NamedFile): string => path.posix.dirname(file);
  const folders = new Set(lanes.map(folderOf));
  const numbers = new Set(lanes.map(({ number }) => number));
  // BaseSpace gives each lane a folder of its own.
  const isOneRun =
    !numbers.has(undefined) &&
    [...groupBy(lanes, ({ lane }) => lane ?? '').values()].every((same) => new Set(same.map(folderOf)).size === 1);
  if (folders.size > 1 && !isOneRun) return `lie in ${[...folders].join(' and ')}`;
  return numbers.size > 1 ? 'have different S numbers' : undefined;
}

/** Equal for names such as A_R1_trimmed.fq and A_R2_trimmed.fq, which follow no pattern that is known here. */
function withoutMateMark(file: string): string {
  return file.replace(/(?<=[_.-]r)[12](?=[_.-][^/]*$)|(?<=[.-])[12](?=\.f(?:ast)?q[^/]*$)/i, '?');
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
      saysRead: read !== undefined,
      number,
      flowcell,
    },
  ];
}

function rowOf([first, second]: readonly [NamedFile, ...NamedFile[]], folder: string): SheetRow {
  return { place: folder, sample: first.sample, lane: first.lane, fastq_1: first.file, fastq_2: second?.file };
}
