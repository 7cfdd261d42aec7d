import { createHash } from 'node:crypto';

/** 128 bits of SHA-256 over the values' JSON. */
export function digest(...values: unknown[]): string {
  return createHash('sha256').update(JSON.stringify(values)).digest('hex').slice(0, 32);
}

/**
 * A name that every AWS service, file system and tool takes. A plain name stays as it is. Any other gets a hash,
 * so that "Zoë" and "Zoe", or "a b" and "a_b", stay apart.
 */
export function slug(name: string): string {
  if (/^[A-Za-z0-9][\w-]{0,39}$/.test(name)) return name;
  const letters = name
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .match(/[A-Za-z0-9]+/g) ?? ['x'];
  return `${letters.join('-').slice(0, 31)}-${digest(name).slice(0, 8)}`;
}
