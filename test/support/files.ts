import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

export function newFolder() {
  return fs.mkdtempSync(path.join(os.tmpdir(), 'case-'));
}

export function put(folder: string, name: string, content: string | Buffer) {
  const file = path.join(folder, name);
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.writeFileSync(file, content);
  return file;
}

export function csv(rows: unknown[][]) {
  return rows.map((row) => `${row.map((cell) => `"${String(cell ?? '').replaceAll('"', '""')}"`).join()}\n`).join('');
}

export function readJsonFile(...names: string[]) {
  return JSON.parse(fs.readFileSync(path.join(...names), 'utf8'));
}

export function filesUnder(folder: string) {
  if (!fs.existsSync(folder)) return [];
  const entries = fs.readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  return entries.map((entry) => path.relative(folder, path.join(entry.parentPath, entry.name))).sort();
}

/** Copies, because readers may rewrite the chunks that they are given. */
export function inChunks(bytes: Buffer | string, sizes: number[]) {
  const all = Buffer.from(bytes);
  const chunks: Buffer[] = [];
  for (let at = 0; at < all.length; at += chunks.at(-1).length) {
    chunks.push(Buffer.from(all.subarray(at, at + sizes[chunks.length % sizes.length])));
  }
  return chunks;
}
