import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { pathWith, recordsOf, runInto, succeed, tasksStarted, tool } from '../support/commands.ts';
import { filesUnder, newFolder, put } from '../support/files.ts';
import { SMALL_RUN, smallData } from '../support/small-data.ts';

function project(...always: string[]) {
  const data = smallData();
  const out = newFolder();
  async function tasks(options: (string | number)[] = [], env = {}) {
    const { stderr } = await succeed(
      ['run', data.sheet, '--reference', data.reference, '--out', out, ...SMALL_RUN, ...always, ...options],
      env,
    );
    const { reference: _, index: __, ...started } = tasksStarted(stderr);
    return started;
  }
  return { data, out, tasks };
}

const otherVersion = (name: string) =>
  pathWith(name, 'case "$1" in ""|--version) echo "Version: 9.9";; *) exec $REAL "$@";; esac');
const EVERYTHING = { shard: 2, align: 4, sort: 3, call: 2 };

describe('once its work files are gone, a run', () => {
  const { data, out, tasks } = project();

  it('does nothing again, for any --threads and --regions', async () => {
    expect(await tasks()).toEqual(EVERYTHING);
    const written = () => filesUnder(`${out}/demo`).map((file) => fs.statSync(`${out}/demo/${file}`).mtimeMs);
    const before = written();
    expect(await tasks()).toEqual({});
    expect(await tasks(['--threads', 1, '--regions', 5])).toEqual({});
    expect(written()).toEqual(before);
  });

  it('calls again from its BAM for a new ploidy, caller version or deleted VCF', async () => {
    const diploid = recordsOf(out, 'demo');
    expect(await tasks(['--ploidy', 1])).toEqual({ call: 2 });
    expect(recordsOf(out, 'demo').variants).not.toEqual(diploid.variants);
    expect(await tasks()).toEqual({ call: 2 });
    expect(await tasks([], otherVersion('bcftools'))).toEqual({ call: 2 });
    fs.rmSync(`${out}/demo/demo.vcf.gz`);
    expect(await tasks([], otherVersion('bcftools'))).toEqual({ call: 2 });
    expect(recordsOf(out, 'demo')).toEqual(diploid);
  });

  it('realigns for a reference with other bases, and not for one that was only touched', async () => {
    fs.utimesSync(data.reference, 1000, 1000);
    expect(await tasks(['--caller', 'none'])).toEqual({});
    fs.appendFileSync(data.reference, '>extra\nACGTACGTAC\n');
    expect(await tasks(['--caller', 'none'])).toEqual({ shard: 2, align: 4, sort: 3 });
    // The VCF of the old BAM would look like this one's.
    expect(fs.readdirSync(`${out}/demo`).filter((name) => /bam|vcf|run/.test(name))).toEqual([
      'demo.bam',
      'demo.bam.bai',
      'run.json',
    ]);
  });
});

describe('while its work files remain, a run', () => {
  const { data, out, tasks } = project('--keep-work');

  it('aligns only a lane that is added, and ends as if it had always been there', async () => {
    const whole = fs.readFileSync(data.sheet, 'utf8');
    fs.writeFileSync(data.sheet, whole.replace(/.*\n$/, ''));
    expect(await tasks()).toEqual({ ...EVERYTHING, shard: 1, align: 2 });
    fs.writeFileSync(data.sheet, whole);
    expect(await tasks()).toEqual({ ...EVERYTHING, shard: 1, align: 2 });
    expect(recordsOf(out, 'demo')).toEqual(recordsOf(await runInto(data.sheet, data.reference, ...SMALL_RUN), 'demo'));
  });

  it('redoes exactly what follows from a setting, a version or --rerun-from', async () => {
    expect(await tasks(['--rerun-from', 'sort'])).toEqual({ sort: 3, call: 2 });
    expect(await tasks(['--no-mark-duplicates'])).toEqual({ sort: 3, call: 2 });
    expect(await tasks([], otherVersion('bwa'))).toEqual({ align: 4, sort: 3, call: 2 });
    // All of the first result is still among the work files, and is only joined again.
    expect(await tasks()).toEqual({});
  });

  it('adds consequences without calling again', async () => {
    const cannotCall = pathWith('bcftools', '[ "$1" != mpileup ] && exec $REAL "$@"');
    await tasks(['--genes', data.genes], cannotCall);
    expect(recordsOf(out, 'demo').variants.join()).toContain('BCSQ=');
  });

  it('notices a file that was rewritten with its old size and date', async () => {
    const [file] = data.lanes[1];
    const copy = put(newFolder(), 'copy', fs.readFileSync(file));
    tool('touch', '-r', file, copy);
    tool('cp', '--preserve=timestamps', copy, file);
    expect(await tasks()).toEqual({ ...EVERYTHING, shard: 1, align: 2 });
  });
});
