import type { Stats } from 'node:fs';
import fs from 'node:fs/promises';
import { nativePath } from './byte-names.js';

export type StatedFile = [path: string, stats: Pick<Stats, 'dev' | 'ino'>];

/** Whether two paths lead to one file. Lustre and NTFS have inode numbers that a double rounds, so those are asked for again. */
export async function isSameFile([a, ofA]: StatedFile, [b, ofB]: StatedFile): Promise<boolean> {
  if (ofA.dev !== ofB.dev || ofA.ino !== ofB.ino || ofA.ino === 0) return false;
  if (Number.isSafeInteger(ofA.ino)) return true;
  const exactInode = async (file: string): Promise<bigint> =>
    (await fs.stat(nativePath(file), { bigint: true })).ino;
  return (await exactInode(a)) === (await exactInode(b));
}
