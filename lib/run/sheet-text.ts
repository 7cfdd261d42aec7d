import { csvText } from '../formats/sheet/table.ts';
import { slug } from './names.ts';
import type { Subject } from './subjects.ts';

/** A sheet that reads back as these subjects, with the same read groups, and each file at `locate(file)`. */
export function sheetText(subjects: readonly Subject[], locate: (file: string) => string): string {
  const rows = subjects
    .flatMap(({ samples }) => samples)
    .flatMap(({ name, patient, status, sex, lanes }) =>
      lanes.map(({ readGroup, library, files, isBam }) => [
        name,
        patient,
        status,
        sex,
        readGroup.slice(slug(name).length + 1),
        library,
        ...(isBam ? ['', ''] : []),
        ...files.map(locate),
      ]),
    );
  return csvText([['sample', 'patient', 'status', 'sex', 'lane', 'library', 'fastq_1', 'fastq_2', 'bam'], ...rows]);
}
