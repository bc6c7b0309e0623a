import { refusal, type Problem } from '../findings/finding.js';
import { sortedBy } from '../support/collections.js';
import { LIMITS } from '../support/limits.js';
import { PackedList } from '../support/packed/list.js';
import { byText, Sorted } from '../support/packed/sort.js';
import { foldersAbove, isWithin, joinPath, relativePath } from '../support/paths.js';
import { systemCause } from '../support/system-errors.js';
import { formatCount } from '../support/words.js';
import { forEach, MANY_FILES, sweep, type WorkOptions } from '../support/work.js';
import { isLitter, isOfGit } from './litter.js';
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
  /** In the order of their paths. */
  files: PackedList<ArchiveFile>;
  litter: number;
  /** The folders named .git. Their files are only counted, as litter. */
  repositories: string[];
  /** The files named .gitmodules. */
  submoduleLists: string[];
  /** The excluded paths that were met. */
  passedOver: string[];
  unreadable: { path: string; cause: string }[];
}

const FOLDERS_AT_ONCE = 1024;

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
    new Sorted<ArchiveFile>(byText((file) => file.path)),
    [] as Listing['unreadable'],
    new Set<string>(),
  ];
  const repositories: string[] = [];
  const submoduleLists: string[] = [];
  const passedOver: string[] = [];
  const pending: Folder[] = [{ path: '', real: root, linked: false, parent: undefined }];
  let [linkedFolders, litter, seen] = [0, 0, 0];

  function add(file: ArchiveFile): void {
    if (isLitter(file.path)) litter++;
    else all.push(file);
    if (++seen === MANY_FILES) work.progress?.start('Listing', { files: 0, bytes: 0 });
    if (seen % MANY_FILES === 0) work.progress?.advance({ files: MANY_FILES });
  }

  function note(entry: FolderEntry, parent: Folder): void {
    const { name, real, isFolder, isLink } = entry;
    const [path, linked] = [joinPath(parent.path, name), parent.linked || isLink];
    if (hidden.includes(real)) return;
    if (excluded?.has(path)) return void passedOver.push(path);
    if (isFolder && !linked && isOfGit(name) && !isOfGit(parent.path)) repositories.push(path);
    if (name === '.gitmodules') submoduleLists.push(path);
    const problem = entry.problem ?? (isFolder && isLink ? loopProblem(entry, parent, hidden) : undefined);
    if (problem) return add({ path, problem });
    if (isLink && isWithin(root, real)) linkTargets.add(relativePath(root, real));
    if (!isFolder) return add(linked ? { path, linked } : { path });
    if (isLink && ++linkedFolders > LIMITS.linkedFolders)
      throw refusal(
        'bad-archive',
        path,
        `It has more than ${formatCount(LIMITS.linkedFolders)} paths through linked folders.`,
      );
    pending.push({ path, real, linked, parent });
  }

  const files = new PackedList<ArchiveFile>();
  try {
    while (pending.length > 0) {
      await forEach(pending.splice(-FOLDERS_AT_ONCE), work, async (folder) => {
        const entries = await readFolder(folder.real).catch((error: unknown) => {
          if (!isOfGit(folder.path)) unreadable.push({ path: folder.path, cause: systemCause(error) });
          return [];
        });
        for (const entry of entries) note(entry, folder);
      });
    }
    await sweep(all, { signal: work.signal }, (file) => {
      const isLinkedTo =
        linkTargets.size > 0 && [file.path, ...foldersAbove(file.path)].some((each) => linkTargets.has(each));
      files.push(isLinkedTo ? { ...file, linkedTo: true } : file);
    });
  } finally {
    if (seen >= MANY_FILES) work.progress?.finish();
  }
  return {
    files,
    litter,
    repositories: repositories.sort(),
    submoduleLists: submoduleLists.sort(),
    passedOver: passedOver.sort(),
    unreadable: sortedBy(unreadable, (folder) => folder.path),
  };
}
