import { Aws, Duration, SecretValue } from 'aws-cdk-lib';
import * as events from 'aws-cdk-lib/aws-events';
import { ApiDestination } from 'aws-cdk-lib/aws-events-targets';
import * as iam from 'aws-cdk-lib/aws-iam';
import * as kms from 'aws-cdk-lib/aws-kms';
import * as sns from 'aws-cdk-lib/aws-sns';
import { EmailSubscription } from 'aws-cdk-lib/aws-sns-subscriptions';
import * as sqs from 'aws-cdk-lib/aws-sqs';
import { Construct } from 'constructs';
import { NOTICE_SOURCE } from '../aws/deployment.ts';
import type { Environment } from './config.ts';
import { accept } from './exceptions.ts';

/** The ways that news leaves an environment. */
export class Notifications extends Construct {
  /** Finished runs and rejected sheets. Encrypted, since its messages name samples. */
  readonly notices: sns.Topic;
  /** CloudWatch cannot publish to a topic that has AWS's own key, and alarms name no sample. */
  readonly alarms: sns.Topic;
  /** Events that could not be delivered or handled, after all retries. */
  readonly deadLetters: sqs.Queue;

  constructor(scope: Construct, id: string, config: Environment) {
    super(scope, id);
    this.notices = new sns.Topic(this, 'Notices', {
      enforceSSL: true,
      masterKey: kms.Alias.fromAliasName(this, 'Key', 'alias/aws/sns'),
    });
    this.alarms = new sns.Topic(this, 'Alarms', { enforceSSL: true });
    // The policy that enforces TLS replaces the default one, which is what let alarms publish.
    this.alarms.addToResourcePolicy(
      new iam.PolicyStatement({
        principals: [new iam.ServicePrincipal('cloudwatch.amazonaws.com')],
        actions: ['sns:Publish'],
        resources: [this.alarms.topicArn],
        conditions: { StringEquals: { 'aws:SourceAccount': Aws.ACCOUNT_ID } },
      }),
    );
    for (const email of config.emails)
      for (const topic of [this.notices, this.alarms]) topic.addSubscription(new EmailSubscription(email));
    this.deadLetters = new sqs.Queue(this, 'DeadLetters', {
      enforceSSL: true,
      encryption: sqs.QueueEncryption.SQS_MANAGED,
      retentionPeriod: Duration.days(14),
    });
    accept(this.deadLetters, { SQS3: 'This is the dead-letter queue.' });
    if (config.webhook !== undefined) this.#addWebhook(config.name, config.webhook);
  }

  /** EventBridge makes the call, and retries it for a day. */
  #addWebhook(environment: string, { url, header, secretName }: NonNullable<Environment['webhook']>): void {
    const connection = new events.Connection(this, 'WebhookKey', {
      authorization: events.Authorization.apiKey(header, SecretValue.secretsManager(secretName)),
    });
    const destination = new events.ApiDestination(this, 'Webhook', {
      connection,
      endpoint: url,
      httpMethod: events.HttpMethod.POST,
    });
    new events.Rule(this, 'ToWebhook', {
      eventPattern: { source: [NOTICE_SOURCE], detail: { environment: [environment] } },
      targets: [
        new ApiDestination(destination, {
          event: events.RuleTargetInput.fromEventPath('$.detail'),
          maxEventAge: Duration.hours(24),
          retryAttempts: 185,
          deadLetterQueue: this.deadLetters,
        }),
      ],
    });
  }
}
