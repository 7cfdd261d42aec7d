import { catalogueIn } from '../annotation/database/open.ts';
import type { RunJson } from '../run/run-json.ts';
import { nameOf } from '../storage/location.ts';
import type { StoredFile } from '../storage/store.ts';

/** A paragraph for a paper, of what was done to this sample and no more. */
export function methodsText({
  shardseq,
  settings,
  tools,
  inputs,
  counts,
  qc,
  tumour,
  consensus,
  annotation,
}: RunJson): string {
  const tool = (name: unknown): string => `${name} ${tools[String(name)] ?? ''}`.trim();
  const program = (name: unknown): string =>
    name === 'parabricks' || name === 'haplotypecaller' ? `Parabricks ${tools.pbrun}` : tool(name);
  const names = (files: readonly (StoredFile | undefined)[]): string =>
    files.flatMap((file) => (file ? nameOf(file.location.replace(catalogueIn(''), '')) : [])).join(', ');
  const reference = names([inputs.reference]);
  const isKept = inputs.lanes.some(({ layout }) => layout === 'aligned');
  const where = inputs.targets ? `, within ${names([inputs.targets])}` : '';
  const sentences = [
    `Reads were processed with shardseq ${shardseq}.`,
    isKept
      ? `Their alignments to ${reference} were kept as given.`
      : `They were aligned to ${reference} with ${settings.aligner === 'sketch' ? "shardseq's sketch aligner" : program(settings.aligner)}.`,
    !isKept && settings.markDuplicates && `Duplicates were marked by library with ${tool('samtools')}.`,
    (settings.realignIndels ?? inputs.knownIndels?.length) && 'Reads were realigned around indels.',
    qc && "Depth follows mosdepth's rules, without duplicates.",
    counts.variants !== undefined &&
      (tumour
        ? `Somatic SNVs and indels were called against ${tumour.normal} with shardseq's own caller${where}.`
        : `Germline variants were called with ${program(settings.caller)} at ploidy ${settings.ploidy}${where}.`),
    annotation && inputs.genes && `Consequences were computed from ${names([inputs.genes])} with ${tool('bcftools')}.`,
    annotation && inputs.databases.length > 0 && `Calls were annotated from ${names(inputs.databases)}.`,
    counts.structuralVariants !== undefined && `Structural variants were looked for with ${tool('delly')}.`,
    tumour?.fit?.basis === 'copy number' &&
      'Purity, ploidy and copy number were fitted to GC-corrected depth ratios and B-allele frequencies.',
    tumour?.fit?.basis === 'mutations' &&
      'Purity was estimated from somatic allele fractions, taking the tumour to be diploid.',
    consensus &&
      `A consensus was taken by majority vote where the depth was at least ${settings.minDepth}${inputs.primers ? `, without the primers in ${names([inputs.primers])}` : ''}.`,
  ];
  return sentences.filter(Boolean).join(' ');
}
