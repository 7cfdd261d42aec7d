import { ALIGNERS } from '../tools/aligners/index.ts';
import { CALLERS } from '../tools/callers/index.ts';
import type { ToolName, ToolVersions } from '../tools/catalogue.ts';
import { analysesOf, realigns } from './analyses.ts';
import type { AnnotationRun } from './annotation-run.ts';
import type { DemuxLane, DemuxRun } from './demux-run.ts';
import { digest } from './names.ts';
import type { InputFile, Lane, Run, Sample } from './run.ts';
import { readGroupsOf } from './run.ts';

// A task's key covers all that its result depends on, and nothing else: not --threads, not --regions, and not the
// versions of lossless compressors. Each key builds on the ones before it, so a change redoes exactly what follows.
// A new setting enters a key only when it is not at its default, so that an upgrade redoes nothing.

/** Raise a number when that stage starts to give other results. Older records then match no key. */
const REVISION = {
  reference: 1,
  index: 1,
  check: 1,
  shard: 1,
  align: 1,
  sort: 1,
  call: 1,
  annotate: 1,
  report: 2,
  demux: 1,
  metrics: 1,
  realign: 1,
  somatic: 1,
  consensus: 1,
  sv: 1,
};

const CPU_SHARD_BASES = 1_000_000_000;
/** A GPU takes minutes to start and then swallows a lane, so its shards are about that large. */
const GPU_SHARD_BASES = 15_000_000_000;

export function shardBasesOf({ settings }: Pick<Run, 'settings'>): number {
  return settings.shardBases ?? (ALIGNERS[settings.aligner].needsGpu ? GPU_SHARD_BASES : CPU_SHARD_BASES);
}

function identityOf(file: InputFile | undefined): unknown {
  return file && [file.location, file.size, file.identity];
}

export function referenceKey(reference: InputFile): string {
  return digest('reference', REVISION.reference, identityOf(reference));
}

export function indexKey(referenceDigest: string, tool: ToolName, versions: ToolVersions): string {
  return digest('index', REVISION.index, referenceDigest, tool, versions[tool]);
}

export function genesKey(genes: InputFile, referenceDigest: string): string {
  return digest('genes', REVISION.annotate, identityOf(genes), referenceDigest);
}

/** One key for all of annotating a user's VCF, which takes minutes at most. Its pieces' keys are this one with their numbers. */
export function annotationKey({ inputs, settings, tools }: AnnotationRun): string {
  const files = [...inputs.vcf, inputs.reference, inputs.genes, ...inputs.databases].map(identityOf);
  return digest('annotation', REVISION.annotate, files, { ...settings, keepWork: undefined }, tools.bcftools);
}

/** All that decides a lane's reads. The keys of its groups of tiles and of its files build on it. */
export function laneKey(run: DemuxRun, lane: DemuxLane): string {
  const { instrument, runNumber, flowcell, i5, trimming, writesIndexReads, settings } = run;
  const method = [
    instrument,
    runNumber,
    flowcell,
    i5,
    trimming,
    writesIndexReads,
    settings.includeNonPf,
    settings.missingAsN,
  ];
  return digest('demux', REVISION.demux, lane, method);
}

export function demuxKey(run: DemuxRun): string {
  return digest(
    run.lanes.map((lane) => laneKey(run, lane)),
    run.samples,
    run.sheet,
    run.warnings,
  );
}

/** The keys that depend on the reference do so by its content, so they can be known only once it has been read. */
export class Keys {
  readonly #run: Run;
  readonly #reference: string;

  constructor(run: Run, referenceDigest: string) {
    this.#run = run;
    this.#reference = referenceDigest;
  }

  index(): string {
    return indexKey(this.#reference, ALIGNERS[this.#run.settings.aligner].index.tool, this.#run.tools);
  }

  check(): string {
    const { databases, targets } = this.#run.inputs;
    return digest('check', REVISION.check, this.#reference, databases.map(identityOf), identityOf(targets));
  }

  shard(lane: Lane): string {
    const run = this.#run;
    if (lane.bam !== undefined)
      return digest(
        'shard',
        REVISION.shard,
        lane.files.map(identityOf),
        shardBasesOf(run),
        lane.bam.isKept,
        lane.bam.groups.map(({ id }) => id),
        run.tools.samtools,
      );
    return digest('shard', REVISION.shard, lane.files.map(identityOf), shardBasesOf(run), run.settings.phred64);
  }

  align(lane: Lane, shard: number): string {
    return digest(this.#alignment(lane), shard);
  }

  merge(sample: Sample): string {
    return digest(
      'merge',
      sample.lanes.map((lane) => this.#alignment(lane)),
    );
  }

  /** The finished BAM. Its parts' keys are this one with their regions. */
  join(sample: Sample): string {
    const { markDuplicates, format, sbi } = this.#run.settings;
    const libraries = readGroupsOf(sample.lanes).map(({ library }) => library);
    const packing = format === 'bam' && !sbi ? [] : [format, sbi];
    const realignment = realigns(this.#run.settings)
      ? [REVISION.realign, this.#run.inputs.knownIndels.map(identityOf)]
      : [];
    return digest(
      'sort',
      REVISION.sort,
      this.merge(sample),
      sample.name,
      libraries,
      markDuplicates,
      ...packing,
      ...realignment,
    );
  }

  metrics(sample: Sample): string {
    return digest('metrics', REVISION.metrics, this.join(sample), identityOf(this.#run.inputs.targets));
  }

  consensus(sample: Sample): string {
    const { settings, inputs } = this.#run;
    return digest(
      'consensus',
      REVISION.consensus,
      this.join(sample),
      settings.minDepth,
      settings.iupac,
      identityOf(inputs.primers),
    );
  }

  sv(sample: Sample): string {
    const { normal } = analysesOf(this.#run, sample);
    return digest('sv', REVISION.sv, this.join(sample), normal && this.join(normal), this.#run.tools.delly);
  }

  /** The calls, before anything is said about them. */
  calls(sample: Sample): string {
    const { settings, tools, inputs } = this.#run;
    const { caller, ploidy, maxDepth } = settings;
    const { normal } = analysesOf(this.#run, sample);
    if (normal !== undefined) {
      const files = [inputs.targets, inputs.panelOfNormals].map(identityOf);
      return digest('somatic', REVISION.somatic, this.join(sample), this.join(normal), maxDepth, files);
    }
    const versions = caller === 'none' ? [] : [tools[CALLERS[caller].tool], tools.bcftools];
    return digest(
      'call',
      REVISION.call,
      this.join(sample),
      caller,
      versions,
      ploidy,
      maxDepth,
      identityOf(inputs.targets),
    );
  }

  /** The finished VCF. Its parts' keys are this one with their regions. */
  vcf(sample: Sample): string {
    const { genes, databases } = this.#run.inputs;
    const { normal, somatic, copyNumber } = analysesOf(this.#run, sample);
    const pair = normal === undefined ? [] : [somatic, copyNumber, normal.sex, sample.sex];
    return digest('annotate', REVISION.annotate, this.calls(sample), [genes, ...databases].map(identityOf), ...pair);
  }

  report(sample: Sample): string {
    const { runId, samples, settings } = this.#run;
    const facts = samples.map(({ name, patient, status, sex }) => [name, patient, status, sex]);
    const results = [
      this.vcf(sample),
      settings.metrics && this.metrics(sample),
      settings.consensus && this.consensus(sample),
      analysesOf(this.#run, sample).sv && this.sv(sample),
    ];
    return digest('report', REVISION.report, results, runId, settings.reference, settings.qcLimits, facts);
  }

  #alignment(lane: Lane): string {
    const { settings, tools, inputs } = this.#run;
    const { tool, usesAlt } = ALIGNERS[settings.aligner];
    const aligner = lane.bam?.isKept ? [] : [settings.aligner, tools[tool], usesAlt ? inputs.alt?.digest : undefined];
    return digest('align', REVISION.align, this.shard(lane), lane.readGroup, this.#reference, aligner, tools.samtools);
  }
}
