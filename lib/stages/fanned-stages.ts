import type { JobStage } from '../run/stage.ts';
import { alignStage } from './align.ts';
import { indexStage } from './aligner-index.ts';
import { annotateStage } from './annotation/annotate-pieces.ts';
import { splitStage } from './annotation/split.ts';
import { callStage } from './call.ts';
import { voteStage } from './consensus/vote.ts';
import { demuxStage } from './demux/convert.ts';
import { gatherStage } from './demux/gather.ts';
import type { FannedStage, Task } from './fanned-stage.ts';
import { measureStage } from './metrics/measure.ts';
import { referenceStage } from './reference.ts';
import { shardStage } from './shard.ts';
import { sortStage } from './sort.ts';
import { structuralStage } from './structural.ts';

export const FANNED_STAGES: Readonly<Record<JobStage, FannedStage<Task>>> = {
  reference: referenceStage,
  index: indexStage,
  shard: shardStage,
  align: alignStage,
  sort: sortStage,
  call: callStage,
  measure: measureStage,
  vote: voteStage,
  sv: structuralStage,
  split: splitStage,
  annotate: annotateStage,
  demux: demuxStage,
  gather: gatherStage,
};
