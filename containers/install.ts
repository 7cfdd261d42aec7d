import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { findTools, TOOL_NAMES, TOOLS, type ToolName } from '../lib/tools/catalogue.ts';

// Builds the images' tools from tools.json. The Dockerfiles run it as:
//   install.js packages         Debian's packages, at their listed versions
//   install.js archives         the tools that Debian lacks
//   install.js export FOLDER    copies the packaged tools, with their libraries, for an image that is not Debian

const PACKAGED = TOOL_NAMES.filter((name) => TOOLS[name].debian !== undefined);
const ARCHIVED = TOOL_NAMES.filter((name) => TOOLS[name].sha256 !== undefined);

function run(command: string, ...args: string[]): string {
  return execFileSync(command, args, {
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'inherit'],
    env: { ...process.env, DEBIAN_FRONTEND: 'noninteractive' },
  });
}

/** Task keys carry the listed versions, so an image with any other would file its results under the wrong key. */
async function requireListedVersions(names: readonly ToolName[]): Promise<void> {
  const found = await findTools(names);
  const wrong = names.filter((name) => found[name]?.replace(/-r\d+$/, '') !== TOOLS[name].version);
  if (wrong.length > 0)
    throw new Error(
      wrong
        .map((name) => `${name} is ${found[name] ?? 'missing'}, but tools.json says ${TOOLS[name].version}.`)
        .join('\n'),
    );
}

async function installPackages(): Promise<void> {
  run('apt-get', 'update');
  // The pattern leaves Debian's own revision open, since a security update withdraws the one before.
  run(
    'apt-get',
    'install',
    '--yes',
    '--no-install-recommends',
    ...PACKAGED.map((name) => `${TOOLS[name].debian}=${TOOLS[name].version}*`),
  );
  run('apt-get', 'clean');
  await requireListedVersions(PACKAGED);
}

async function installArchives(): Promise<void> {
  for (const name of ARCHIVED) {
    const { source = '', sha256 } = TOOLS[name];
    const bytes = Buffer.from(await (await fetch(source)).arrayBuffer());
    if (createHash('sha256').update(bytes).digest('hex') !== sha256)
      throw new Error(`${source} does not have the listed checksum.`);
    const unpack = [
      '--extract',
      '--bzip2',
      '--no-same-owner',
      '--strip-components=1',
      '--directory=/usr/local/bin',
      '--wildcards',
      `*/${name}*`,
    ];
    execFileSync('tar', unpack, { input: bytes });
  }
  await requireListedVersions(ARCHIVED);
}

/** Each tool is started through Debian's own loader, so it works beside any other system's libraries. */
function exportPackages(folder: string): void {
  const [bin, lib] = [path.join(folder, 'bin'), path.join(folder, 'lib')];
  for (const made of [bin, lib]) fs.mkdirSync(made, { recursive: true });
  for (const name of PACKAGED) {
    const program = path.join('/usr/bin', name);
    const libraries = run('ldd', program).match(/\/\S+/g) ?? [];
    for (const file of [program, ...libraries]) fs.copyFileSync(file, path.join(lib, path.basename(file)));
    const loader = path.basename(libraries.find((file) => file.includes('/ld-linux')) ?? '');
    fs.writeFileSync(
      path.join(bin, name),
      `#!/bin/sh\nexec ${lib}/${loader} --library-path ${lib} ${lib}/${name} "$@"\n`,
      { mode: 0o755 },
    );
  }
}

const [step, folder = ''] = process.argv.slice(2);
if (step === 'packages') await installPackages();
else if (step === 'archives') await installArchives();
else if (step === 'export') exportPackages(folder);
else throw new Error('Usage: install.js packages | archives | export FOLDER');
