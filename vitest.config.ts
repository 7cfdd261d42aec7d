import { defineConfig } from 'vitest/config';

/** Together these would take CI too near its time limit. */
const SLOW = ['aws/commands', 'aws/run-folder', 'annotation/real-data', 'runs/merged-index', 'runs/s3'];
if (!process.env.SHARDSEQ_SLOW) console.error(`Skipped without SHARDSEQ_SLOW=1: ${SLOW.join(', ')}`);

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    exclude: process.env.SHARDSEQ_SLOW ? [] : SLOW.map((name) => `test/${name}.test.ts`),
    // Whole runs share the machine's cores, so these only catch a hang.
    testTimeout: 300_000,
    hookTimeout: 300_000,
    maxWorkers: '100%',
    globalSetup: 'test/support/temporary-root.ts',
    // No test may find real credentials or ask for them. Each AWS client gets a loopback endpoint on top.
    env: {
      AWS_ACCESS_KEY_ID: 'test',
      AWS_SECRET_ACCESS_KEY: 'test',
      AWS_REGION: 'us-east-1',
      AWS_EC2_METADATA_DISABLED: 'true',
      AWS_CONFIG_FILE: '/dev/null',
      AWS_SHARED_CREDENTIALS_FILE: '/dev/null',
      AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: 'true',
      CDK_DISABLE_CLI_TELEMETRY: 'true',
      // No test uses TLS, and loading certificates would add a third to the start of every process.
      NODE_EXTRA_CA_CERTS: '',
    },
  },
});
