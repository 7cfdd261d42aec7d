#!/usr/bin/env bash
# The hand-written pipeline, on all cores, with nothing compressed between its steps.
#   pipeline.sh bam REF R1 R2        writes S.bam and its index, here
#   pipeline.sh vcf REF REGION...    then S.vcf.gz and its index
set -euo pipefail
step=$1 reference=$2 && shift 2
cores=$(nproc)
mkdir -p work

if [ "$step" = bam ]; then
  bwa mem -Y -K 10000000 -t "$cores" -R '@RG\tID:S\tSM:S' "$reference" "$@" |
    samtools fixmate -m -u - - |
    samtools sort -u -@ "$cores" -m 1G -T work/sort - |
    samtools markdup -@ "$cores" --write-index - 'S.bam##idx##S.bam.bai'
  exit
fi

call() {
  set -o pipefail
  bcftools mpileup -Ou -a AD,DP,SP -f "$1" -r "$2" S.bam | bcftools call -Ou -mv -a GQ | bcftools norm -f "$1" -Ou -o "work/$2.bcf"
}
export -f call
printf '%s\n' "$@" | xargs -P "$cores" -n 1 bash -c 'call "$@"' call "$reference"
printf 'work/%s.bcf\n' "$@" | bcftools concat -f - -Oz -o S.vcf.gz
tabix S.vcf.gz
