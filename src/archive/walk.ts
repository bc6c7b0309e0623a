import { refusal, type Problem } from '../findings/finding.js';
import { sortedBy } from '../support/collections.js';
import { LIMITS } from '../support/limits.js';
import { foldersAbove, isWithin, joinPath, relativePath } from '../support/paths.js';
import { systemCause } from '../support/system-errors.js';
import { formatCount } from '../support/words.js';
import { forEach, type WorkOptions } from '../support/work.js';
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

function loopProblem({ real }: FolderEntry, parent: Folder, hidden: readonly string[]): Problem | undefined {
  for (let above: Folder | undefined = parent; above; above = above.parent)
    if (isWithin(real, above.real))
      return { code: 'link-loop', message: 'It is a link to a folder that it lies in.' };
  return hidden.some((each) => isWithin(each, real))
    ? { code: 'link-loop', message: 'It is a link into the output.' }
    : undefined;
}

/** Lists every file below a real path, but for the `hidden` real paths and the `excluded` relative ones. */
export async function walk(
  root: string,
  hidden: readonly string[],
  { excluded, ...work }: WorkOptions & { excluded?: Pick<ReadonlySet<string>, 'has'> } = {},
): Promise<Listing> {
  const [all, unreadable, linkTargets] = [
    [] as ArchiveFile[],
    [] as Listing['unreadable'],
    new Set<string>(),
  ];
  const pending: Folder[] = [{ path: '', real: root, linked: false, parent: undefined }];
  let linkedFolders = 0;

  function note(entry: FolderEntry, parent: Folder): void {
    const { name, real, isFolder, isLink } = entry;
    const [path, linked] = [joinPath(parent.path, name), parent.linked || isLink];
    if (hidden.includes(real) || excluded?.has(path)) return;
    const problem = entry.problem ?? (isFolder && isLink ? loopProblem(entry, parent, hidden) : undefined);
    if (problem) return void all.push({ path, problem });
    if (isLink && isWithin(root, real)) linkTargets.add(relativePath(root, real));
    if (!isFolder) return void all.push(linked ? { path, linked } : { path });
    if (isLink && ++linkedFolders > LIMITS.linkedFolders)
      throw refusal(
        'bad-archive',
        path,
        `It has more than ${formatCount(LIMITS.linkedFolders)} paths through linked folders.`,
      );
    pending.push({ path, real, linked, parent });
  }

  while (pending.length > 0) {
    await forEach(pending.splice(0), work, async (folder) => {
      const entries = await readFolder(folder.real).catch((error: unknown) => {
        if (!isLitter(folder.path)) unreadable.push({ path: folder.path, cause: systemCause(error) });
        return [];
      });
      for (const entry of entries) note(entry, folder);
    });
  }
  const files = all.filter((file) => !isLitter(file.path));
  for (const file of linkTargets.size > 0 ? files : [])
    if ([file.path, ...foldersAbove(file.path)].some((each) => linkTargets.has(each))) file.linkedTo = true;
  return {
    files: sortedBy(files, (file) => file.path),
    litter: all.length - files.length,
    unreadable: sortedBy(unreadable, (folder) => folder.path),
  };
}
