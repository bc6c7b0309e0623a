import type { Stats } from 'node:fs';
import path from 'node:path';
import fs from 'fs-extra';
import { finding, type Finding } from '../../findings/finding.js';
import { STATE_FOLDER } from '../../plan-file/operations.js';
import { sortedBy, sum, unique } from '../../support/collections.js';
import { foldersAbove } from '../../support/paths.js';
import { realPath } from '../../support/real-path.js';
import { unlessMissing } from '../../support/system-errors.js';
import { forEach, runTask } from '../../support/work.js';
import { realDisk } from '../disk/disk.js';
import { PROPOSED_FOLDER } from '../transfer/execute.js';
import { Folders } from '../disk/folders.js';
import type { Entry } from '../journal/history.js';
import { recipeAt } from '../../plan-file/identity.js';
import { originalsOf } from '../../plan-file/recipes.js';
import { forgetVerification } from '../verify/last-verification.js';
import { differenceFrom, isOwnLink } from '../standing/recognise.js';
import { removeEmptyFolders } from '../journal/tidy.js';
import {
  asRefusal,
  withWorkspace,
  type RunOptions,
  type Site,
  type Workspace,
} from '../journal/workspace.js';

export interface UndoResult {
  /** Files moved back into the archive. */
  restored: number;
  /** Copies, links and generated files that were deleted. */
  removed: number;
  /** Each file that was left alone, or was not found. With none, the migration is undone completely. */
  findings: Finding[];
}

/** Each function below returns why the file must be left alone, or nothing once it has dealt with it. */
type Reason = Promise<string | undefined>;

async function moveBack(entry: Entry, stats: Stats, workspace: Workspace, archiveFolders: Folders): Reason {
  const { archive, out, files, disk } = workspace;
  const { source = '', target, attributes } = entry.intent;
  const [from, to] = [path.join(out, target), path.join(archive, source)];
  const { obstacle } = await archiveFolders.above(source);
  if (obstacle) return `Its way back is blocked: ${obstacle.path} is not a real folder.`;
  const difference = await differenceFrom(entry, stats, workspace);
  if (difference) return `${difference} Its old path is ${source}.`;
  const occupant = await disk.lstat(to);
  if (!occupant) {
    await files.move(from, to, { attributes });
    // A file that was first copied and only later moved has a copy's permissions.
    if (attributes && (stats.mode & 0o7777) !== attributes.mode)
      await files.restoreAttributes(to, attributes);
  } else if (occupant.isFile() && (await files.checksum(to)) === (await files.checksum(from))) {
    await files.discardDraft(to);
    await files.deleteInFavourOf(from, to);
  } else return `Another file is now at ${source} in the archive.`;
  return undefined;
}

async function remove(entry: Entry, stats: Stats, workspace: Workspace): Reason {
  const { archive, out, files, disk } = workspace;
  const { target, method } = entry.intent;
  if (!(await isOwnLink(workspace, entry.intent, stats))) {
    const difference = await differenceFrom(entry, stats, workspace);
    if (difference) return difference;
    for (const [source, recipe] of originalsOf(entry.intent)) {
      const [original, copy] = [path.join(archive, source), path.join(out, target)];
      const real = await unlessMissing(realPath(original));
      if (real === undefined || real === copy) return `The archive no longer has ${source}.`;
      const isSame =
        method === 'make'
          ? (await recipeAt(original)) === recipe
          : (await files.checksum(original)) === (entry.done?.sha256 ?? (await files.checksum(copy)));
      if (!isSame) return `Its original, ${source}, has changed in the archive.`;
    }
  }
  await disk.unlink(path.join(out, target));
  return undefined;
}

async function restoreFolders({ history, archive, disk, files, work }: Workspace): Promise<void> {
  const folders = new Folders(disk, archive);
  await forEach(history.pruned.values(), work, async ({ folder, ...wanted }) => {
    const stats = await folders.lstat(folder);
    const isRight =
      stats && (stats.mode & 0o7777) === wanted.mode && stats.uid === wanted.uid && stats.gid === wanted.gid;
    if (stats?.isDirectory() && !isRight) await files.restoreAttributes(path.join(archive, folder), wanted);
  });
}

/** Oldest first, so that an interruption cannot leave an entry without the line that ends it. */
async function forgetHistory({ history, journal, disk, out }: Workspace): Promise<void> {
  await journal.close();
  await fs.remove(path.join(out, PROPOSED_FOLDER));
  for (const name of history.journals) await disk.unlink(path.join(out, STATE_FOLDER, name));
  history.journals = [];
}

async function undoEntries(workspace: Workspace): Promise<UndoResult> {
  const { history, journal, files, disk, archive, out, work } = workspace;
  await forgetVerification(out);
  const result: UndoResult = { restored: 0, removed: 0, findings: [] };
  const [archiveFolders, outFolders] = [new Folders(disk, archive), new Folders(disk, out)];
  const entries = sortedBy(history.entries.values(), ({ intent }) => intent.target);
  const finished: string[] = [];

  if (entries.length > 0) await journal.open();

  async function undoEntry(entry: Entry): Reason {
    const { target, source = '', method } = entry.intent;
    const { exists, obstacle } = await outFolders.above(target);
    if (obstacle?.isLink) return `${obstacle.path} has become a link.`;
    if (exists && !entry.done) await files.discardDraft(path.join(out, target));
    const stats = await outFolders.lstat(target);
    if (!stats) {
      // Nothing can be done about it, so it is reported once and does not hold the undo up.
      if (method === 'move' && !(await disk.lstat(path.join(archive, source)))) {
        result.findings.push(finding('file-dropped', target, `It is missing, and so is ${source}.`));
      }
      return undefined;
    }
    const reason = await (method === 'move'
      ? moveBack(entry, stats, workspace, archiveFolders)
      : remove(entry, stats, workspace));
    if (!reason) result[method === 'move' ? 'restored' : 'removed']++;
    return reason;
  }

  // A copy is deleted only while the archive has its original, so moved files go back first.
  for (const [name, moves] of [
    ['Moving back', true],
    ['Removing', false],
  ] as const) {
    const items = entries.filter(({ intent }) => (intent.method === 'move') === moves);
    await runTask(
      { name, items, bytes: moves ? 0 : sum(items, ({ done }) => done?.bytes ?? 0) },
      work,
      async (entry) => {
        const { target } = entry.intent;
        const reason = await undoEntry(entry).catch((error: unknown) => {
          throw asRefusal(error, target);
        });
        if (reason) result.findings.push(finding('left-alone', target, reason));
        else finished.push(target);
      },
    );
  }
  // Entries end only after their folders have gone, so a run that resumes still knows the folders.
  await removeEmptyFolders(
    out,
    unique([...finished, ...history.renamedPaths].flatMap(foldersAbove)),
    workspace,
  );
  await restoreFolders(workspace);
  await journal.announce(finished.map((target) => ({ event: 'gone', target })));
  if (history.entries.size === 0) await forgetHistory(workspace);
  return { ...result, findings: sortedBy(result.findings, (each) => each.path) };
}

/** Takes back everything that the output's journals record, whichever plan did it. */
export async function undoMigration(site: Site, options: RunOptions = {}): Promise<UndoResult> {
  if (!(await (options.disk ?? realDisk).lstat(path.join(site.out, STATE_FOLDER))))
    return { restored: 0, removed: 0, findings: [] };
  return withWorkspace(site, { ...options, command: 'undo' }, undoEntries);
}
