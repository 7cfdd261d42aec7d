import { readFileSync, readlinkSync } from 'node:fs';
import { hostname } from 'node:os';
import * as z from 'zod';
import { hasCode } from '../errors.ts';

export const ProcessIdentity = z.object({
  /** Two processes can see each other's ids only if this is equal: same host, boot and container. */
  machine: z.string(),
  pid: z.number(),
  /** Tells a process from a later one with the same id, where the system says when it started. */
  started: z.string(),
});
export type ProcessIdentity = z.infer<typeof ProcessIdentity>;

export function thisProcess(): ProcessIdentity {
  return { machine: thisMachine(), pid: process.pid, started: statusOf(process.pid).started };
}

/** Undefined for a process on another machine. */
export function isAlive({ machine, pid, started }: ProcessIdentity): boolean | undefined {
  if (machine !== thisMachine()) return undefined;
  try {
    process.kill(pid, 0);
  } catch (error) {
    return !hasCode(error, 'ESRCH');
  }
  const status = statusOf(pid);
  return status.started === started && !status.isZombie;
}

function thisMachine(): string {
  const boot = orEmpty(() => readFileSync('/proc/sys/kernel/random/boot_id', 'utf8').trim());
  return [hostname(), boot, orEmpty(() => readlinkSync('/proc/self/ns/pid'))].join(' ');
}

/** The fields of /proc/PID/stat from the third on; see proc(5). Empty on systems without /proc. */
export function procFields(pid: number): string[] {
  const line = orEmpty(() => readFileSync(`/proc/${pid}/stat`, 'utf8'));
  return line.slice(line.lastIndexOf(')') + 2).split(' ');
}

function statusOf(pid: number): { started: string; isZombie: boolean } {
  const fields = procFields(pid);
  return { started: fields[19] ?? '', isZombie: fields[0] === 'Z' };
}

function orEmpty(read: () => string): string {
  try {
    return read();
  } catch {
    return '';
  }
}
