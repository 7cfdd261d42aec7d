import { Duration, RemovalPolicy, Stack } from 'aws-cdk-lib';
import * as s3 from 'aws-cdk-lib/aws-s3';
import { Construct } from 'constructs';
import type { Roots } from '../run/workspace.ts';
import { type Environment, type EnvironmentConfig, parseEnvironment } from './config.ts';
import { accept } from './exceptions.ts';
import { applyTags } from './tags.ts';

/** The folders of the work bucket. */
export const WORK_FOLDERS: Roots = { records: 'records', executions: 'executions', work: 'work', references: 'cache' };

const ABORT_UPLOADS: s3.LifecycleRule = { abortIncompleteMultipartUploadAfter: Duration.days(2) };
/** As long as Step Functions remembers an execution. */
const EXECUTION_DAYS = 90;
const OLD_VERSION_DAYS = 30;

export interface ShardseqStorageProps {
  readonly config: EnvironmentConfig;
}

/** All of an environment's state. It belongs in a stack of its own, so that the rest can be replaced freely. */
export class ShardseqStorage extends Construct {
  /** What users put in: incoming/, references/ and submitted/. */
  readonly data: s3.IBucket;
  /** Holds results/. Unless the config names another bucket, it is `data`. */
  readonly results: s3.IBucket;
  /** What the pipeline keeps for itself. Always our own, since its files must expire. */
  readonly work: s3.IBucket;

  constructor(scope: Construct, id: string, props: ShardseqStorageProps) {
    super(scope, id);
    const config = parseEnvironment(props.config);
    this.data =
      config.dataBucket === undefined ? this.#dataBucket(config) : this.#existingDataBucket(config.dataBucket);
    this.results =
      config.resultsBucket === undefined ? this.data : s3.Bucket.fromBucketName(this, 'Results', config.resultsBucket);
    this.work = this.#bucket('Work', config, {
      lifecycleRules: [
        ABORT_UPLOADS,
        { prefix: `${WORK_FOLDERS.work}/`, expiration: Duration.days(config.workRetentionDays) },
        { prefix: `${WORK_FOLDERS.executions}/`, expiration: Duration.days(EXECUTION_DAYS) },
      ],
    });
    accept(this.work, { S1: "Only the pipeline's own roles use it, with thousands of requests a run." });
    applyTags(this, config);
  }

  #dataBucket(config: Environment): s3.Bucket {
    const logs = this.#bucket('AccessLogs', config, {
      lifecycleRules: [{ ...ABORT_UPLOADS, expiration: Duration.days(config.logRetentionDays) }],
    });
    const bucket = this.#bucket('Data', config, {
      // A rerun replaces results, and a person can delete an upload. Either can be undone for a while.
      versioned: config.keepData,
      lifecycleRules: [
        {
          ...ABORT_UPLOADS,
          noncurrentVersionExpiration: Duration.days(OLD_VERSION_DAYS),
          expiredObjectDeleteMarker: true,
        },
      ],
      serverAccessLogsBucket: logs,
    });
    // The bucket's own property for this would add a Lambda that may change any bucket's notifications.
    (bucket.node.defaultChild as s3.CfnBucket).notificationConfiguration = {
      eventBridgeConfiguration: { eventBridgeEnabled: true },
    };
    return bucket;
  }

  #existingDataBucket(name: string): s3.IBucket {
    const bucket = s3.Bucket.fromBucketName(this, 'Data', name);
    bucket.enableEventBridgeNotification();
    const reason = "CDK's own handler, which adds EventBridge to the notifications that the bucket has.";
    for (const handler of Stack.of(this).node.children.filter(({ node }) =>
      node.id.startsWith('BucketNotificationsHandler'),
    )) {
      accept(handler, { IAM4: reason, IAM5: reason });
    }
    return bucket;
  }

  #bucket(id: string, { keepData }: Environment, props: s3.BucketProps): s3.Bucket {
    return new s3.Bucket(this, id, {
      encryption: s3.BucketEncryption.S3_MANAGED,
      enforceSSL: true,
      minimumTLSVersion: 1.2,
      blockPublicAccess: s3.BlockPublicAccess.BLOCK_ALL,
      removalPolicy: keepData ? RemovalPolicy.RETAIN : RemovalPolicy.DESTROY,
      autoDeleteObjects: !keepData,
      ...props,
    });
  }
}
