import { type _InstanceType, DescribeSpotPriceHistoryCommand, EC2Client } from '@aws-sdk/client-ec2';
import { type Attempt, type Host, readAttempts } from '../cost/attempt.ts';
import { priceAttempts } from '../cost/pricing.ts';
import type { Cost } from '../run/run-json.ts';
import type { Store } from '../storage/store.ts';

const client = new EC2Client();

/** Prices all that an execution has tried so far. */
export async function executionCost(
  store: Store,
  executionFolder: string,
): Promise<{ cost: Cost; attempts: Attempt[] }> {
  const attempts = await readAttempts(store, executionFolder);
  const asked = new Map<string, Promise<number | undefined>>();
  const cost = await priceAttempts(attempts, (host) => {
    const key = `${host.instanceType} ${host.zone}`;
    const price = asked.get(key) ?? spotPrice(host);
    asked.set(key, price);
    return price;
  });
  return { cost, attempts };
}

async function spotPrice({ instanceType, zone }: Host): Promise<number | undefined> {
  const query = {
    InstanceTypes: [instanceType as _InstanceType],
    AvailabilityZone: zone,
    ProductDescriptions: ['Linux/UNIX'],
    StartTime: new Date(),
  };
  // The list price then stands in, and the cost's basis says so.
  const answer = await client.send(new DescribeSpotPriceHistoryCommand(query)).catch(() => undefined);
  return Number(answer?.SpotPriceHistory?.[0]?.SpotPrice) || undefined;
}
