import { Folder, REJECTION_SUFFIX } from '../aws/deployment.ts';
import { DEMUX_JSON, DEMUX_SHEET } from '../run/demux-run.ts';
import type { JobStage, Stage } from '../run/stage.ts';
import type { StepName } from '../workflow/steps/index.ts';
import { WORK_FOLDERS } from './storage.ts';

// Who may do what in S3. To check that a file exists, S3 asks for the right to read it.

/** Keys in one of the buckets, or every place that inputs may come from. */
export type Place = readonly [bucket: 'data' | 'results' | 'work', pattern: string] | 'inputs';

export interface Access {
  readonly read: readonly Place[];
  readonly write: readonly Place[];
  readonly remove?: readonly Place[];
}

export type EventHandlerName = 'trigger' | 'finish' | 'watchdog';

const records = (stage: Stage | 'lock' | '*'): Place => ['work', `${WORK_FOLDERS.records}/*/${stage}/*`];
const work = (stage: Stage | '*'): Place => ['work', `${WORK_FOLDERS.work}/*/${stage}/*`];
const executions = (pattern: string): Place => ['work', `${WORK_FOLDERS.executions}/*/${pattern}`];
const cache = (pattern: string): Place => ['work', `${WORK_FOLDERS.references}/${pattern}`];
const results = (pattern: string): Place => ['results', `${Folder.results}/${pattern}`];
/** Where a join of over 10,000 parts keeps its groups for a moment. */
const GROUPS: Place = ['work', `${WORK_FOLDERS.work}/*.group`];
const FASTQ = results('*.fastq.gz');
const STRUCTURAL = results('*.sv.vcf.gz*');
const REPORTS = results('*/report.html');
const LEASES = cache('leases/*');

function job(stage: JobStage, { read, write, remove }: Access): Access {
  return {
    read: [executions('*'), cache('records/*'), records(stage), work(stage), ...read],
    write: [executions('attempts/*'), executions('tasks/*.failures/*'), ...write],
    remove,
  };
}

export const JOB_ACCESS: Readonly<Record<JobStage, Access>> = {
  reference: job('reference', { read: ['inputs', cache('*')], write: [cache('*')], remove: [LEASES] }),
  index: job('index', { read: ['inputs', cache('*')], write: [cache('*')], remove: [LEASES] }),
  shard: job('shard', { read: ['inputs', cache('*')], write: [work('shard'), records('shard')] }),
  // A user's own index and .alt file lie beside the reference, among the inputs.
  align: job('align', {
    read: ['inputs', cache('*'), work('shard')],
    write: [work('align'), records('align')],
    remove: [work('shard')],
  }),
  sort: job('sort', { read: ['inputs', work('merge'), cache('*')], write: [work('sort'), records('sort')] }),
  call: job('call', {
    read: ['inputs', cache('*'), records('check'), results('*')],
    write: [work('call'), records('call')],
    remove: [work('call')],
  }),
  measure: job('measure', { read: ['inputs', cache('*'), results('*')], write: [work('measure'), records('measure')] }),
  vote: job('vote', { read: ['inputs', cache('*'), results('*')], write: [work('vote'), records('vote')] }),
  sv: job('sv', {
    read: [cache('*'), records('join'), results('*')],
    write: [work('sv'), records('sv'), STRUCTURAL],
    remove: [STRUCTURAL, results('*/run.json'), REPORTS],
  }),
  demux: job('demux', { read: ['inputs', records('barcodes')], write: [work('demux'), records('demux')] }),
  gather: job('gather', {
    read: [work('demux'), FASTQ, GROUPS],
    write: [FASTQ, records('gather'), GROUPS],
    remove: [work('demux'), GROUPS],
  }),
  split: job('split', { read: ['inputs'], write: [work('split'), records('split')] }),
  annotate: job('annotate', {
    read: ['inputs', cache('*'), records('split'), work('split')],
    write: [work('annotate'), records('annotate')],
    remove: [work('split')],
  }),
};

function step({ read, write, remove = [] }: Access): Access {
  return {
    read: [executions('*'), records('*'), cache('records/*'), ...read],
    write: [executions('attempts/*'), records('lock'), ...write],
    remove: [records('lock'), ...remove],
  };
}

const LISTS_TASKS = step({
  read: ['inputs', cache('*'), work('*'), results('*')],
  write: [executions('*'), LEASES],
  remove: [LEASES],
});

export const FUNCTION_ACCESS: Readonly<Record<StepName | EventHandlerName, Access>> = {
  plan: step({ read: ['inputs'], write: [executions('manifest.json')], remove: [records('*')] }),
  check: step({
    read: ['inputs', cache('*'), results(`*/${DEMUX_JSON}`), results(`*/${DEMUX_SHEET}`)],
    write: [records('check'), records('barcodes'), cache('genes/*'), cache('records/genes/*'), LEASES],
    remove: [LEASES, results(`*/${DEMUX_SHEET}`)],
  }),
  dispatch: LISTS_TASKS,
  diagnose: LISTS_TASKS,
  merge: step({
    read: [work('*'), results('*')],
    write: [work('merge'), records('merge'), GROUPS],
    remove: [work('align'), GROUPS],
  }),
  'join-bam': step({
    read: ['inputs', work('sort'), results('*')],
    write: [results('*'), records('join'), records('metrics'), GROUPS],
    remove: [results('*'), work('merge'), work('sort')],
  }),
  'join-vcf': step({
    read: [work('call'), results('*'), cache('genes/*')],
    write: [results('*'), records('vcf'), GROUPS],
    remove: [results('*'), work('call')],
  }),
  'join-tables': step({
    read: ['inputs', work('measure'), work('vote'), results('*')],
    write: [results('*'), records('metrics'), records('consensus'), GROUPS],
    remove: [results('*'), work('measure'), work('vote')],
  }),
  report: step({
    read: [results('*.json'), results('*.vcf.gz')],
    write: [results('*/run.json'), REPORTS, records('report')],
    remove: [work('*'), results('*')],
  }),
  publish: step({
    read: [work('annotate'), results('*')],
    write: [results('*'), records('publish'), GROUPS],
    remove: [results('*'), work('*')],
  }),

  deliver: step({
    read: [results(`*/${DEMUX_JSON}`), results(`*/${DEMUX_SHEET}`)],
    write: [results(`*/${DEMUX_JSON}`), results(`*/${DEMUX_SHEET}`), records('deliver')],
    remove: [FASTQ, work('*')],
  }),
  trigger: {
    read: [['data', `${Folder.incoming}/*`]],
    write: [['data', `${Folder.incoming}/*${REJECTION_SUFFIX}`]],
    remove: [['data', `${Folder.incoming}/*${REJECTION_SUFFIX}`]],
  },
  finish: { read: [executions('*'), results('*/run.json')], write: [executions('published.json')] },
  watchdog: {
    read: [['work', `${WORK_FOLDERS.records}/queues/*`]],
    write: [['work', `${WORK_FOLDERS.records}/queues/*`]],
  },
};
