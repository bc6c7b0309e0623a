import fs from 'node:fs/promises';
import path from 'node:path';
import { decodeName, nativePath } from './byte-names.js';
import { isMissing } from './system-errors.js';

export async function realPath(file: string): Promise<string> {
  return decodeName(await fs.realpath(nativePath(file), 'buffer'));
}

/** Where a path that may not exist yet will be, once the links above it are followed. */
export async function futureRealPath(file: string): Promise<string> {
  const absolute = path.resolve(file);
  try {
    return await realPath(absolute);
  } catch (error) {
    if (!isMissing(error) || path.dirname(absolute) === absolute) throw error;
    return path.join(await futureRealPath(path.dirname(absolute)), path.basename(absolute));
  }
}
