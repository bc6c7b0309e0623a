import path from 'node:path';
import { groupBy, unique } from '../support/collections.js';
import { foldersAbove } from '../support/paths.js';
import { forEach } from '../support/work.js';
import { removeIfEmpty } from './disk.js';
import { attributesOf } from './files.js';
import { Folders } from './folders.js';
import type { Pruned } from './journal-format.js';
import type { Workspace } from './workspace.js';

/** Removes those of the folders that are empty, deepest first. */
export async function removeEmptyFolders(
  root: string,
  folders: readonly string[],
  { disk, work }: Workspace,
): Promise<void> {
  const reachable = new Folders(disk, root);
  const levels = [...groupBy(folders, (folder) => folder.split('/').length)].sort(([a], [b]) => b - a);
  for (const [, level] of levels) {
    await forEach(level, work, async (folder) => {
      if ((await reachable.lstat(folder))?.isDirectory()) await removeIfEmpty(disk, path.join(root, folder));
    });
  }
}

/** Removes the folders that moves have emptied. Their owners and permissions are written down first, for undo. */
export async function pruneArchive(workspace: Workspace): Promise<void> {
  const { history, journal, archive, disk, work } = workspace;
  const moved = [...history.entries.values()].filter(({ intent, done }) => done && intent.method === 'move');
  const folders = unique(moved.flatMap(({ intent }) => foldersAbove(intent.source ?? '')));
  const unrecorded: Pruned[] = [];
  await forEach(
    folders.filter((folder) => !history.pruned.has(folder)),
    work,
    async (folder) => {
      const stats = await disk.lstat(path.join(archive, folder));
      if (!stats?.isDirectory()) return;
      const { mode, uid, gid } = attributesOf(stats);
      unrecorded.push({ event: 'pruned', folder, mode, uid, gid });
    },
  );
  await journal.announce(unrecorded);
  await removeEmptyFolders(archive, folders, workspace);
}
