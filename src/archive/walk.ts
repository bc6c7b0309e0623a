import { once } from 'node:events';
import path from 'node:path';
import type { FileSystemAdapter } from 'fast-glob';
import { refusal, type Problem } from '../findings/finding.js';
import { sortedBy } from '../support/collections.js';
import { LIMITS } from '../support/limits.js';
import { baseName, foldersAbove, isWithin, joinPath, relativePath } from '../support/paths.js';
import { systemCause } from '../support/system-errors.js';
import { DEFAULT_JOBS, type WorkOptions } from '../support/work.js';
import { formatCount } from '../support/words.js';
import { isLitter } from './litter.js';
import { readFolder, type FolderEntry } from './read-folder.js';

export interface ArchiveFile {
  /** Relative to the archive, as its links spell it. */
  path: string;
  /** It is a link, or lies in a linked folder, so it is not the archive's to move. */
  linked?: true;
  /** A link in the archive points at it, or at a folder around it. */
  linkedTo?: true;
  /** Why its content cannot be had. */
  problem?: Problem;
}

export interface Listing {
  files: ArchiveFile[];
  litter: number;
  unreadable: { path: string; cause: string }[];
}

interface Folder {
  path: string;
  real: string;
  linked: boolean;
  parent: Folder | undefined;
}

class NumberedEntry {
  constructor(
    readonly name: string,
    private readonly isFolder: boolean,
  ) {}

  isDirectory(): boolean {
    return this.isFolder;
  }

  isFile(): boolean {
    return !this.isFolder;
  }

  isSymbolicLink(): boolean {
    return false;
  }
}

/**
 * fast-glob's `**` misses names with line breaks, it reads "\" as a separator, and it follows links
 * in circles. So it walks a view of the disk in which every entry is named by a number.
 */
class NumberedView {
  readonly entries: (ArchiveFile | Folder)[];
  readonly unreadable: Listing['unreadable'] = [];
  readonly linkTargets = new Set<string>();
  #linkedFolders = 0;

  constructor(
    private readonly root: string,
    private readonly excluded: ReadonlySet<string>,
  ) {
    this.entries = [{ path: '', real: root, linked: false, parent: undefined }];
  }

  #loopProblem({ real }: FolderEntry, parent: Folder): Problem | undefined {
    for (let above: Folder | undefined = parent; above; above = above.parent) {
      if (isWithin(real, above.real))
        return { code: 'link-loop', message: 'It is a link to a folder that it lies in.' };
    }
    if (![...this.excluded].some((excluded) => isWithin(excluded, real))) return undefined;
    return { code: 'link-loop', message: 'It is a link into the output.' };
  }

  #describe(entry: FolderEntry, parent: Folder): ArchiveFile | Folder {
    const entryPath = joinPath(parent.path, entry.name);
    const linked = parent.linked || entry.isLink;
    const problem =
      entry.problem ?? (entry.isFolder && entry.isLink ? this.#loopProblem(entry, parent) : undefined);
    if (problem) return { path: entryPath, problem };
    if (entry.isLink && isWithin(this.root, entry.real))
      this.linkTargets.add(relativePath(this.root, entry.real));
    if (!entry.isFolder) return linked ? { path: entryPath, linked } : { path: entryPath };
    if (entry.isLink && ++this.#linkedFolders > LIMITS.linkedFolders) {
      throw refusal(
        'bad-archive',
        entryPath,
        `It has more than ${formatCount(LIMITS.linkedFolders)} paths through linked folders.`,
      );
    }
    return { path: entryPath, real: entry.real, linked, parent };
  }

  async list(numberedPath: string): Promise<NumberedEntry[]> {
    const folder = this.entries[Number(path.basename(numberedPath))] as Folder;
    const found = await readFolder(folder.real).catch((error: unknown) => {
      this.unreadable.push({ path: folder.path, cause: systemCause(error) });
      return [];
    });
    return found
      .filter((entry) => !this.excluded.has(entry.real))
      .map((entry) => {
        const described = this.#describe(entry, folder);
        return new NumberedEntry(String(this.entries.push(described) - 1), 'real' in described);
      });
  }
}

/** Lists every file below a real path, but for the `excluded` real paths. */
export async function walk(
  root: string,
  excluded: readonly string[],
  work: WorkOptions = {},
): Promise<Listing> {
  const { default: fg } = await import('fast-glob');
  const view = new NumberedView(root, new Set(excluded));
  const readdir = (
    folder: string,
    _options: unknown,
    done: (error: unknown, entries?: unknown) => void,
  ): void => {
    if (work.signal?.aborted) done(null, []);
    else view.list(folder).then((entries) => done(null, entries), done);
  };
  const found = fg.stream('**', {
    cwd: path.resolve('/0'),
    fs: { readdir: readdir as FileSystemAdapter['readdir'] },
    concurrency: work.jobs ?? DEFAULT_JOBS,
    unique: false,
  });
  const all: ArchiveFile[] = [];
  found.on('data', (numbered: string) => all.push(view.entries[Number(baseName(numbered))] as ArchiveFile));
  await once(found, 'end');
  work.signal?.throwIfAborted();
  const files = all.filter((file) => !isLitter(file.path));
  for (const file of view.linkTargets.size > 0 ? files : []) {
    if ([file.path, ...foldersAbove(file.path)].some((each) => view.linkTargets.has(each)))
      file.linkedTo = true;
  }
  return {
    files: sortedBy(files, (file) => file.path),
    litter: all.length - files.length,
    unreadable: sortedBy(
      view.unreadable.filter((folder) => !isLitter(folder.path)),
      (folder) => folder.path,
    ),
  };
}
