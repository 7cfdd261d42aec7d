import { gunzipSync } from 'node:zlib';
import { expect, it, vi } from 'vitest';
import { collect } from '../../lib/bytes.ts';
import { MIB } from '../../lib/numbers.ts';
import { pipeline } from '../../lib/tools/pipeline.ts';
import { noise } from '../storage/contract.ts';
import { pathWith } from '../support/commands.ts';

const bytes = noise(3 * MIB);

async function withFakeZstd(script: string, steps) {
  vi.stubEnv('PATH', pathWith('zstd', script).PATH);
  try {
    return await collect(pipeline(steps, { input: [bytes] })).catch((error) => error);
  } finally {
    vi.unstubAllEnvs();
  }
}

it('streams through commands and functions alike', async () => {
  async function* twice(input) {
    for await (const chunk of input) yield* [chunk];
    yield bytes;
  }
  const output = await collect(pipeline([['zstd', '-c'], ['zstd', '-dc'], twice, ['igzip', '-c']], { input: [bytes] }));
  expect(gunzipSync(output).equals(Buffer.concat([bytes, bytes]))).toBe(true);
});

it("fails with a middle tool's last lines, although the tools around it succeed", async () => {
  const error = await withFakeZstd('cat; seq 1 100 >&2; exit 3', [['igzip', '-c'], ['zstd'], ['igzip', '-c']]);
  expect(error.message).toMatch(/^zstd failed with exit status 3\. Its last lines:\n {2}89\n.* {2}100$/s);
});

it('takes a killed tool for one that ran out of memory', async () => {
  const error = await withFakeZstd('head -c 1000; kill -9 $$', [['igzip', '-c'], ['zstd'], ['igzip', '-c']]);
  expect(error.message).toContain('zstd was killed by SIGKILL');
  expect(error.looksOutOfMemory).toBe(true);
});

it('fails when a tool reports success without having read its input', async () => {
  expect((await withFakeZstd('exit 0', [['zstd']])).message).toContain('without reading all of its input');
});

it("fails with the input's own error", async () => {
  async function* input() {
    yield bytes;
    throw new Error('the input broke');
  }
  await expect(collect(pipeline([['igzip', '-c']], { input: input() }))).rejects.toThrow('the input broke');
});

it('says how to install a tool that is missing', async () => {
  vi.stubEnv('PATH', '/nonexistent');
  await expect(collect(pipeline([['igzip', '-c'], ['bgzip']]))).rejects.toThrow(
    /Not found on the PATH: igzip\.\nInstall with: .*isa-?l/,
  );
  vi.unstubAllEnvs();
});
