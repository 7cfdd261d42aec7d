import { Aws } from 'aws-cdk-lib';
import * as ec2 from 'aws-cdk-lib/aws-ec2';
import { Construct } from 'constructs';
import type { Environment } from './config.ts';
import { accept } from './exceptions.ts';

/** Where the hosts run. They connect out, to ECS, ECR, Logs and S3, and nothing connects in. */
export class Network extends Construct {
  readonly vpc: ec2.IVpc;
  readonly subnets: ec2.SubnetSelection;
  readonly securityGroup: ec2.ISecurityGroup;

  constructor(scope: Construct, id: string, config: Environment) {
    super(scope, id);
    ({ vpc: this.vpc, subnets: this.subnets } =
      config.vpc === undefined ? this.#create(config) : this.#adopt(config.vpc));
    this.securityGroup = new ec2.SecurityGroup(this, 'Hosts', {
      vpc: this.vpc,
      description: 'shardseq hosts: no ingress',
    });
  }

  #create({ network }: Environment): Pick<Network, 'vpc' | 'subnets'> {
    const isPrivate = network === 'private';
    const subnetType = isPrivate ? ec2.SubnetType.PRIVATE_WITH_EGRESS : ec2.SubnetType.PUBLIC;
    const vpc = new ec2.Vpc(this, 'Vpc', {
      natGateways: isPrivate ? 1 : 0,
      subnetConfiguration: [
        // Batch gives a host no public address unless its subnet does.
        { name: 'Public', subnetType: ec2.SubnetType.PUBLIC, mapPublicIpOnLaunch: !isPrivate },
        ...(isPrivate ? [{ name: 'Private', subnetType }] : []),
      ],
      // Free, and keeps the reads off the NAT gateway, which charges by the byte.
      gatewayEndpoints: { S3: { service: ec2.GatewayVpcEndpointAwsService.S3 } },
      restrictDefaultSecurityGroup: false,
    });
    accept(vpc, { VPC7: 'The hosts take no connections, and access to the data is logged by its bucket.' });
    return { vpc, subnets: { subnetType } };
  }

  /** By ids alone, so that synthesis needs no look-up in an account. */
  #adopt({ id, subnetIds, routeTableIds }: NonNullable<Environment['vpc']>): Pick<Network, 'vpc' | 'subnets'> {
    if (routeTableIds !== undefined) {
      new ec2.CfnVPCEndpoint(this, 'S3', {
        vpcId: id,
        serviceName: `com.amazonaws.${Aws.REGION}.s3`,
        vpcEndpointType: 'Gateway',
        routeTableIds,
      });
    }
    // Batch needs only the ids. CDK wants a zone and a route table named too, and uses neither.
    const subnets = subnetIds.map((subnetId) =>
      ec2.Subnet.fromSubnetAttributes(this, subnetId, { subnetId, routeTableId: 'unused' }),
    );
    return {
      vpc: ec2.Vpc.fromVpcAttributes(this, 'Vpc', { vpcId: id, availabilityZones: ['unused'] }),
      subnets: { subnets },
    };
  }
}
