import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { type BuildOptions, build } from 'esbuild';

const DIST = 'dist';
const STAMP = path.join(DIST, '.sources');
const SOURCES = ['bin', 'containers', 'lambdas', 'lib', 'scripts', 'package.json', 'package-lock.json'];

// Dependencies are bundled: the AWS SDK will soon stop supporting Node 20, and a bundle starts much faster.
const BUNDLE: BuildOptions = {
  bundle: true,
  platform: 'node',
  target: 'node20',
  format: 'esm',
  mainFields: ['module', 'main'],
  minifySyntax: true,
  minifyWhitespace: true,
  logLevel: 'warning',
  // Bundled CommonJS packages still ask for Node's own modules with require.
  banner: {
    js: "import { createRequire as makeRequire } from 'node:module'; const require = makeRequire(import.meta.url);",
  },
};

function filesUnder(source: string): string[] {
  if (!fs.existsSync(source)) return [];
  return fs.statSync(source).isFile()
    ? [source]
    : fs
        .readdirSync(source)
        .sort()
        .flatMap((name) => filesUnder(path.join(source, name)));
}

function sourcesDigest(): string {
  const hash = createHash('sha256');
  for (const file of SOURCES.flatMap(filesUnder)) hash.update(file).update(fs.readFileSync(file));
  return hash.digest('hex');
}

async function buildAll(): Promise<void> {
  await build({
    ...BUNDLE,
    entryPoints: { shardseq: 'bin/shardseq.ts', worker: 'containers/worker.ts' },
    outdir: DIST,
    splitting: true,
  });
  fs.chmodSync(path.join(DIST, 'shardseq.js'), 0o755);

  const { extractDefinition } = await import('../lib/workflow/states/extract.ts');
  fs.writeFileSync(path.join(DIST, 'workflow.json'), JSON.stringify(extractDefinition(), undefined, 2));
}

const digest = sourcesDigest();
if (!fs.existsSync(STAMP) || fs.readFileSync(STAMP, 'utf8') !== digest) {
  fs.rmSync(DIST, { recursive: true, force: true });
  await buildAll();
  fs.writeFileSync(STAMP, digest);
}
