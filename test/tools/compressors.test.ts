import { execFileSync } from 'node:child_process';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { Random } from '../../example/simulate/random.ts';
import { simulateReads } from '../../example/simulate/reads.ts';
import { InputError } from '../../lib/errors.ts';
import { readFastq } from '../../lib/formats/fastq/reader.ts';
import { DirectoryStore } from '../../lib/storage/directory-store.ts';
import { decompressed } from '../../lib/tools/compressors.ts';
import { newFolder, put } from '../support/files.ts';

const random = new Random(10);
const [[first], [second]] = simulateReads(random, [random.bases(9000)], { pairs: 4000 });
const through = (tool: string) => (text: string) => execFileSync(tool, ['-c'], { input: text });
const store = new DirectoryStore();

async function read(bytes: Buffer) {
  // The name says nothing, or lies.
  const file = await store.stat(put(newFolder(), 'reads.fastq', bytes));
  let text = '';
  for await (const batch of readFastq(decompressed(store, file), file.location)) text += batch.text();
  return text;
}

async function expectRefusal(
  bytes: Buffer,
  message = /reads\.fastq, record [\d,]+: .*truncated or corrupt.*\nGet a new copy/,
) {
  const error = await read(bytes).then(
    () => undefined,
    (thrown) => thrown,
  );
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(message);
}

describe.each([
  ['gzip', (text: string) => gzipSync(text)],
  ['BGZF', through('bgzip')],
  ['zstd', through('zstd')],
  ['bzip2', through('bzip2')],
])('%s', (_, compress) => {
  const [one, two] = [compress(first), compress(second)];

  it('is told by its content, and read through all its members', async () => {
    expect((await read(one)) === first).toBe(true);
    expect((await read(Buffer.concat([one, compress(''), two]))) === first + second).toBe(true);
    expect(await read(compress(''))).toBe('');
  });

  it.each([1, 5, 40, 9999])('is refused with its last %i bytes missing', (lost) =>
    expectRefusal(one.subarray(0, -lost)),
  );

  it('is refused with a bit flipped', () => {
    const damaged = Buffer.from(one);
    damaged[one.length >> 1] ^= 4;
    return expectRefusal(damaged, /reads\.fastq, record [\d,]+: /);
  });

  it('is refused when a later member has lost its signature', () =>
    expectRefusal(Buffer.concat([one, Buffer.from('XX'), two.subarray(2)])));
});

it('refuses BGZF that is cut between two blocks', () => expectRefusal(through('bgzip')(first).subarray(0, -28)));

it('reads plain gzip that follows BGZF', async () => {
  expect((await read(Buffer.concat([through('bgzip')(first), gzipSync(second)]))) === first + second).toBe(true);
});

it('names a compression that it does not read', () =>
  expectRefusal(Buffer.from('fd377a585a0000', 'hex'), /is xz, which is not read/));
