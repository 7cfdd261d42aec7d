#!/usr/bin/env node
import { main } from '../lib/cli/program.ts';

// The SDK is bundled at a version that supports this Node, so its notice about later ones concerns no user.
process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
const status = await main(process.argv);

// A command that failed half way may leave a tool waiting on its pipe, which ends when we do.
await Promise.all(
  [process.stdout, process.stderr].map((stream) => new Promise((flushed) => stream.write('', flushed))),
);
process.exit(status);
