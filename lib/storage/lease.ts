import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import * as z from 'zod';
import { nameOf, within } from './location.ts';
import { isAlive, ProcessIdentity, thisProcess } from './process-identity.ts';
import { jsonBytes, readJson, writeJson } from './small-files.ts';
import type { Store } from './store.ts';

// A lease is a folder of numbered claims, and the highest number counts. To take over, one creates the next
// number, which only one contender can. So it needs no compare-and-swap, which a file system lacks.

export const Claim = z.object({
  format: z.literal(1),
  holder: z.string(),
  /** For a claim that a process keeps renewing. Without it, the caller knows how to tell if the holder lives. */
  renewal: z.object({ process: ProcessIdentity, expires: z.number() }).optional(),
});
export type Claim = z.infer<typeof Claim>;

export type Contest = { readonly won: string } | { readonly lostTo: Claim };

/** Takes the lease for `claim`, unless another holder's claim still stands. Claiming again is harmless. */
export async function contest(
  store: Store,
  folder: string,
  claim: Claim,
  stands: (claim: Claim) => boolean | Promise<boolean>,
): Promise<Contest> {
  for (;;) {
    const claims = await store.list(folder);
    const latest = claims.at(-1);
    if (latest !== undefined) {
      const current = await readJson(store, latest, Claim);
      if (current === undefined) continue;
      if (current.holder === claim.holder) {
        await store.remove(claims.slice(0, -1));
        return { won: latest };
      }
      if (await stands(current)) return { lostTo: current };
    }
    const number = latest === undefined ? 1 : Number.parseInt(nameOf(latest), 10) + 1;
    // Won or lost, the next round reads who holds the highest number now.
    await store.create(within(folder, `${String(number).padStart(10, '0')}.json`), jsonBytes(claim));
  }
}

export interface HeldLease {
  release(): Promise<void>;
}

const DEFAULT_TERM_MS = 60_000;

export function renewedUntil(holder: string, expires: number): Claim {
  return { format: 1, holder, renewal: { process: thisProcess(), expires } };
}

/** A process on this machine is asked directly, so a killed holder blocks nobody. Others have until they expire. */
export function isRenewed({ renewal }: Claim): boolean {
  if (renewal === undefined || renewal.expires === 0) return false;
  return isAlive(renewal.process) ?? Date.now() < renewal.expires;
}

/** Takes a lease for this process, and renews it until it is released. */
export async function holdLease(
  store: Store,
  folder: string,
  { holder = randomUUID(), termMs = DEFAULT_TERM_MS }: { holder?: string; termMs?: number } = {},
): Promise<HeldLease | { readonly lostTo: Claim }> {
  const outcome = await contest(store, folder, renewedUntil(holder, Date.now() + termMs), isRenewed);
  if ('lostTo' in outcome) return outcome;

  let writing: Promise<unknown> = Promise.resolve();
  const write = (expires: number): Promise<unknown> => {
    // A missed renewal only lets the lease expire sooner.
    writing = writing.then(() => writeJson(store, outcome.won, renewedUntil(holder, expires))).catch(() => undefined);
    return writing;
  };
  const renewing = setInterval(() => void write(Date.now() + termMs), termMs / 4).unref();
  return {
    async release() {
      clearInterval(renewing);
      await write(0);
    },
  };
}

/** Of many callers that need the same thing, one makes it and the others wait until they find it. */
export async function makeOnce<T>(
  store: Store,
  leaseFolder: string,
  { find, make }: { find: () => Promise<T | undefined>; make: () => Promise<T> },
  termMs: number = DEFAULT_TERM_MS,
): Promise<T> {
  for (let pauseMs = 50; ; pauseMs = Math.min(2 * pauseMs, termMs / 6)) {
    const found = await find();
    if (found !== undefined) return found;
    const lease = await holdLease(store, leaseFolder, { termMs });
    if ('release' in lease) {
      try {
        return (await find()) ?? (await make());
      } finally {
        await lease.release();
      }
    }
    await sleep(pauseMs);
  }
}
