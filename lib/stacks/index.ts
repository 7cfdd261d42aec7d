export type { EnvironmentConfig } from './config.ts';
export { Shardseq, type ShardseqProps } from './shardseq.ts';
export { ShardseqStorage, type ShardseqStorageProps } from './storage.ts';
