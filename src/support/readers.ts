// Nothing that is written may be more widely readable than what it came from. This works out how widely that is.
import type { Stats } from 'node:fs';
import fs from 'node:fs/promises';
import path from 'node:path';
import { nativePath } from './byte-names.js';
import { cachedForNow } from './collections.js';
import { fileCalls } from './file-calls.js';
import { isWithin } from './paths.js';
import { realPath } from './real-path.js';
import { systemCause } from './system-errors.js';

/** Who can read something besides its owner: everyone, the group with this ID, or no one. */
export type Readers = 'everyone' | number | 'owner';

export type Permissions = Pick<Stats, 'mode' | 'gid'>;

const READ = 0o4;
const ENTER = 0o1;

/** Those who are among both. */
export function narrower(a: Readers, b: Readers): Readers {
  if (a === 'everyone' || a === b) return b;
  return b === 'everyone' ? a : 'owner';
}

/** Of two different groups, only the first is let in. */
export function wider(a: Readers, b: Readers): Readers {
  return a === 'owner' || b === 'everyone' ? b : a;
}

export const isWider = (a: Readers, b: Readers): boolean => narrower(a, b) !== a;

/** By the permissions of one file or folder alone. Windows has no such permissions. */
export function readersOf({ mode, gid }: Permissions, needed = READ): Readers {
  if (process.platform === 'win32') return 'everyone';
  if (((mode >> 3) & needed) !== needed) return 'owner';
  return (mode & needed) === needed ? 'everyone' : gid;
}

export function modeFor(mode: number, readers: Readers): number {
  if (readers === 'everyone') return mode;
  return mode & (readers === 'owner' ? ~0o077 : ~0o007);
}

interface PermissionCalls {
  lstat(path: string): Promise<Stats | undefined>;
  chmod(path: string, mode: number): Promise<void>;
  chown(path: string, uid: number, gid: number): Promise<void>;
}

export const permissionCalls: PermissionCalls = {
  lstat: fileCalls.lstat,
  chmod: (file, mode) => fs.chmod(nativePath(file), mode),
  chown: (file, uid, gid) => fs.chown(nativePath(file), uid, gid),
};

/** Takes away what others may do. A file that cannot be given to the group of its readers is left to its owner. */
export async function restrictTo(readers: Readers, file: string, calls = permissionCalls): Promise<void> {
  const stats = readers === 'everyone' ? undefined : await calls.lstat(file);
  if (!stats) return;
  const needsGroup = typeof readers === 'number' && readers !== stats.gid;
  const refused = needsGroup && (await calls.chown(file, stats.uid, readers).catch(systemCause));
  const mode = modeFor(stats.mode, refused ? 'owner' : readers);
  if (mode !== stats.mode) await calls.chmod(file, mode & 0o7777);
}

/** Tells who can read the files of an archive, for writing something about them at `destination`. Both are real paths. */
export class Readership {
  readonly #folders = new Map<string, Promise<Readers>>();

  constructor(
    private readonly archive: string,
    private readonly destination: string,
  ) {}

  async #look(folder: string): Promise<Readers> {
    const isInArchive = isWithin(this.archive, folder);
    // A folder above both guards the destination as well.
    if (path.dirname(folder) === folder || (!isInArchive && isWithin(folder, this.destination)))
      return 'everyone';
    const above = await this.ofFolder(path.dirname(folder));
    // A folder that has gone, or cannot be looked at, holds nothing that is read.
    const stats = above === 'owner' ? undefined : await fileCalls.stat(folder).catch(() => undefined);
    // Within the archive, the names in a folder are private too unless it can be listed.
    return stats ? narrower(above, readersOf(stats, isInArchive ? READ | ENTER : ENTER)) : above;
  }

  ofFolder(folder: string): Promise<Readers> {
    return cachedForNow(this.#folders, folder, () => this.#look(folder));
  }

  async ofFile(file: string, permissions: Permissions): Promise<Readers> {
    return narrower(await this.ofFolder(path.dirname(file)), readersOf(permissions));
  }

  /** Nothing, if there is no such file. `isLinked` says that links may lead to it. */
  async ofPath(file: string, isLinked = true): Promise<Readers | undefined> {
    const stats = await fileCalls.stat(file).catch(() => undefined);
    if (!stats) return undefined;
    const bySpelling = await this.ofFile(file, stats);
    return isLinked ? narrower(bySpelling, await this.ofFile(await realPath(file), stats)) : bySpelling;
  }
}
