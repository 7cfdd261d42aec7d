import { fileURLToPath } from 'node:url';

/**
 * The built command line, and the Node to run it with. Inside `npm run`, plain `node` is the newer one that the
 * test S3 server needs. Users have the machine's, which is the one that started npm.
 */
export const SHARDSEQ = {
  node: process.env.npm_node_execpath ?? process.execPath,
  script: fileURLToPath(new URL('../dist/shardseq.js', import.meta.url)),
};
