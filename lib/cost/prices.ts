/** List prices in USD. Other regions cost up to a few tens of percent more. */
export const PRICE_LIST = 'us-east-1 list prices of 2026-07-20';

export interface Family {
  readonly memoryMiBPerVcpu: number;
  /** On demand, for an hour of the 4xlarge size, which has 16 vCPUs. The price is proportional to the size. */
  readonly hourly4xlarge: number;
}

export const CPU_FAMILIES = {
  c6i: { memoryMiBPerVcpu: 2048, hourly4xlarge: 0.68 },
  c7i: { memoryMiBPerVcpu: 2048, hourly4xlarge: 0.714 },
  c7a: { memoryMiBPerVcpu: 2048, hourly4xlarge: 0.8211 },
  m6i: { memoryMiBPerVcpu: 4096, hourly4xlarge: 0.768 },
  r6i: { memoryMiBPerVcpu: 8192, hourly4xlarge: 1.008 },
} satisfies Record<string, Family>;
export type CpuFamily = keyof typeof CPU_FAMILIES;

/** On demand, for an hour. Each has one GPU of 24 GB. */
export const GPU_TYPES = { 'g5.4xlarge': 1.624, 'g5.8xlarge': 2.448, 'g6.4xlarge': 1.3232, 'g6.8xlarge': 2.0144 };
export type GpuType = keyof typeof GPU_TYPES;

export const PRICES = {
  s3Read: 0.0004 / 1000,
  s3Write: 0.005 / 1000,
  transition: 0.025 / 1000,
  lambdaCall: 0.2 / 1e6,
  lambdaGiBSecond: 0.0000166667,
  volumeGiBHour: 0.08 / 730,
};

/** For estimates only, which have no Spot price to ask for. Spot is typically 50 to 70% off. */
export const ASSUMED_SPOT_SHARE = 0.4;

export function onDemandHourly(instanceType: string): number | undefined {
  const [, family = '', multiple = '1'] = /^(\w+)\.(\d+)?xlarge$/.exec(instanceType) ?? [];
  const cpu = (CPU_FAMILIES as Record<string, Family | undefined>)[family];
  return cpu === undefined
    ? (GPU_TYPES as Record<string, number | undefined>)[instanceType]
    : (cpu.hourly4xlarge * Number(multiple)) / 4;
}
