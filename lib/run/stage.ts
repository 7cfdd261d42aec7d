/** The stages that leave a record, each after those that it depends on. Rerunning one redoes the later ones. */
export const STAGES = [
  ...([
    'reference',
    'genes',
    'index',
    'check',
    'shard',
    'align',
    'merge',
    'sort',
    'join',
    'measure',
    'metrics',
    'call',
    'vcf',
    'vote',
    'consensus',
    'sv',
    'report',
  ] as const),
  // These annotate a user's own VCF.
  ...(['split', 'annotate', 'publish'] as const),
  // These convert a run folder.
  ...(['barcodes', 'demux', 'gather', 'deliver'] as const),
] as const;
export type Stage = (typeof STAGES)[number];

/** The stages that fan out to jobs. The others are single Lambda steps. */
export const JOB_STAGES = [
  'reference',
  'index',
  'shard',
  'align',
  'sort',
  'call',
  'measure',
  'vote',
  'sv',
  'split',
  'annotate',
  'demux',
  'gather',
] as const;
export type JobStage = (typeof JOB_STAGES)[number];

/** Their results serve every subject, and are cached by the reference's content. */
export const SHARED_STAGES: readonly Stage[] = ['reference', 'genes', 'index'];

/** What a user can force to run again. */
export const RERUN_STAGES = ['shard', 'align', 'merge', 'sort', 'join', 'call', 'report'] as const;
export type RerunStage = (typeof RERUN_STAGES)[number];
