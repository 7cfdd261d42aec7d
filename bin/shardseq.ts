#!/usr/bin/env node
import { main } from '../lib/cli/program.ts';

// The SDK is bundled at a version that supports this Node, so its notice about later ones concerns no user.
process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
process.exitCode = await main(process.argv);
