import type { Stats } from 'node:fs';
import path from 'node:path';
import { cachedForNow } from '../../support/collections.js';
import { below, folderOf } from '../../support/paths.js';
import { systemCause } from '../../support/system-errors.js';
import type { Disk } from './disk.js';

export interface FolderState {
  /** The folder itself, or the nearest one above it that exists. */
  nearest: string;
  device: number;
  exists: boolean;
  /** A link or a file on the way, relative to the root. */
  obstacle?: { path: string; isLink: boolean };
}

/** Looks at the folders below a root, without following links. */
export class Folders {
  readonly #states = new Map<string, Promise<FolderState>>();
  readonly #refusals = new Map<string, Promise<string | undefined>>();

  constructor(
    private readonly disk: Disk,
    private readonly root: string,
  ) {}

  async #look(folder: string): Promise<FolderState> {
    const above = folder ? await this.above(folder) : undefined;
    if (above && !above.exists) return above;
    const absolute = path.join(this.root, folder);
    const stats = await this.disk.lstat(absolute);
    if (stats?.isDirectory()) return { nearest: absolute, device: stats.dev, exists: true };
    const absent = {
      ...(above ?? (await new Folders(this.disk, path.dirname(absolute)).#look(''))),
      exists: false,
    };
    return stats ? { ...absent, obstacle: { path: folder, isLink: stats.isSymbolicLink() } } : absent;
  }

  /** The state of the folder that a relative path lies in. */
  above(file: string): Promise<FolderState> {
    return cachedForNow(this.#states, folderOf(file), () => this.#look(folderOf(file)));
  }

  /** What is at a relative path that only real folders lead to. */
  async lstat(file: string): Promise<Stats | undefined> {
    return (await this.above(file)).exists ? this.disk.lstat(below(this.root, file)) : undefined;
  }

  /** Why names cannot be added to or removed from a folder, if so. */
  whyNotWritable({ nearest }: FolderState): Promise<string | undefined> {
    return cachedForNow(this.#refusals, nearest, () =>
      this.disk.checkWritable(nearest).then(() => undefined, systemCause),
    );
  }
}
