import path from 'node:path';
import fs from 'fs-extra';
import { finding, FormatError, type Finding } from '../../findings/finding.js';
import { PROPOSED_FOLDER, STATE_FOLDER, TRIAL_PREFIX } from '../../plan-file/operations.js';
import { batchesOf, sortedBy, sum, unique } from '../../support/collections.js';
import { PackedList } from '../../support/packed/list.js';
import { byText, Sorted } from '../../support/packed/sort.js';
import { below, foldersAbove } from '../../support/paths.js';
import { Sequence } from '../../support/sequence.js';
import { asTask, forEach } from '../../support/work.js';
import { realDisk } from '../disk/disk.js';
import type { Spent } from '../disk/files.js';
import { Folders } from '../disk/folders.js';
import { commit, COMMIT_BATCH } from '../journal/commit.js';
import { claimOf, type Entry } from '../journal/history.js';
import type { JournalEvent } from '../journal/journal-format.js';
import type { Site } from '../journal/known-archive.js';
import { removeEmptyFolders } from '../journal/tidy.js';
import { asRefusal, withWorkspace, type RunOptions, type Workspace } from '../journal/workspace.js';
import { Holdings, type Holding } from '../standing/holdings.js';
import { withoutClaim } from '../standing/merge.js';
import { UNLOCK } from '../standing/presence.js';
import { readSheet } from '../standing/shared-file.js';
import { sheetFormOf, type SheetForm } from '../standing/sheets.js';
import { forgetVerification } from '../verify/last-verification.js';

export interface UndoResult {
  /** Files moved back into the archive. */
  restored: number;
  /** Copies, links and generated files that were deleted. */
  removed: number;
  /** Each file that was left alone, or was not found. With none, the migration is undone completely. */
  findings: Finding[];
}

interface Undoing extends Workspace {
  holdings: Holdings;
  archiveFolders: Folders;
  /** What is to be deleted when the batch is committed. */
  spent: Spent[];
}

/** Each function below returns why the file must be left alone, or nothing once it has dealt with it. */
type Reason = Promise<string | undefined>;

async function moveBack({ intent }: Entry, holding: Holding, context: Undoing): Reason {
  const { archive, out, files, flusher, disk, archiveFolders, spent } = context;
  const { source = '', target, attributes } = intent;
  const [from, to] = [below(out, target), below(archive, source)];
  const { obstacle } = await archiveFolders.above(source);
  if (obstacle) return `Its way back is blocked: ${obstacle.path} is not a real folder.`;
  if (holding.form === 'annexed') return UNLOCK;
  // A power cut has hit a move across devices before it deleted the source.
  if (holding.state === 'cut-short' && holding.original)
    return void spent.push({ file: from, stats: holding.own });
  if (holding.state !== 'intact') return `${holding.why ?? ''} Its old path is ${source}.`;
  const occupant = await disk.lstat(to);
  if (!occupant) {
    const copied = await files.move(from, to, { attributes });
    if (copied) spent.push(copied.spent);
    // A file that was first copied and only later moved has a copy's permissions.
    else if (attributes && (holding.own.mode & 0o7777) !== attributes.mode)
      await files.restoreAttributes(to, attributes);
  } else if (occupant.isFile() && (await files.checksum(to)) === (await files.checksum(from))) {
    await files.discardDraft(to);
    spent.push((await files.proveCopy(from, to)).spent);
  } else return `Another file is now at ${source} in the archive.`;
  flusher.addName(from);
  flusher.addFile(to);
  return undefined;
}

/** A table that was the lab's before the migration gets its own cells back, and no others. */
async function unmerge(entry: Entry, form: SheetForm, { out, files, flusher, disk }: Undoing): Reason {
  const file = below(out, entry.intent.target);
  try {
    const { sheet } = await readSheet(file, form);
    const text = form.format(withoutClaim(sheet, claimOf(entry) ?? []));
    if (text === form.format(sheet)) return undefined;
    await files.withDraft(file, async (draft) => {
      await files.write(draft, [Buffer.from(text)], { flush: 'if-possible' });
      await disk.rename(draft, file);
    });
    flusher.addName(file);
    return undefined;
  } catch (error) {
    if (error instanceof FormatError) return error.message;
    throw error;
  }
}

async function remove(entry: Entry, holding: Holding, context: Undoing): Reason {
  const { archive, out, flusher, holdings, spent } = context;
  const { intent } = entry;
  const form = intent.adopted && holding.stats && sheetFormOf(intent);
  if (form) return unmerge(entry, form, context);
  const why = await holdings.whyIndispensable(entry, holding);
  if (why) return why;
  if (holding.original && !holding.isAlias) flusher.addFile(below(archive, intent.source ?? ''));
  spent.push({ file: below(out, intent.target), stats: holding.own });
  return undefined;
}

async function restoreFolders({ history, archive, disk, files, flusher, work }: Workspace): Promise<void> {
  const folders = new Folders(disk, archive);
  await forEach(history.pruned.values(), work, async ({ folder, ...wanted }) => {
    const stats = await folders.lstat(folder);
    const isRight =
      stats && (stats.mode & 0o7777) === wanted.mode && stats.uid === wanted.uid && stats.gid === wanted.gid;
    if (!stats?.isDirectory() || isRight) return;
    await files.restoreAttributes(path.join(archive, folder), wanted);
    flusher.addName(path.join(archive, folder, 'any'));
  });
}

/** Oldest first, so that an interruption cannot leave an entry without the line that ends it. */
async function forgetHistory({ history, journal, disk, out }: Workspace): Promise<void> {
  await journal.close();
  for (const name of await fs.readdir(path.join(out, STATE_FOLDER))) {
    const own = `${STATE_FOLDER}/${name}`;
    if (own === PROPOSED_FOLDER || own.startsWith(TRIAL_PREFIX)) await fs.remove(path.join(out, own));
  }
  for (const name of history.journals) await disk.unlink(path.join(out, STATE_FOLDER, name));
  history.journals = [];
}

async function undoEntries(workspace: Workspace): Promise<UndoResult> {
  const { history, journal, files, disk, archive, out, work } = workspace;
  await forgetVerification(out);
  const result: UndoResult = { restored: 0, removed: 0, findings: [] };
  const context: Undoing = {
    ...workspace,
    holdings: new Holdings({ ...workspace, depth: 'output' }),
    archiveFolders: new Folders(disk, archive),
    spent: [],
  };
  // A file that goes back is not deleted, so its size and time say enough.
  const atAGlance = new Holdings({ ...workspace, depth: 'times' });
  const entries = new Sorted<Entry>(
    byText(({ intent }) => intent.target),
    history.entries,
  );
  const finished = new PackedList<string>();

  if (history.entries.size > 0) await journal.open();

  async function undoEntry(entry: Entry): Reason {
    const { target, source = '', method } = entry.intent;
    const { exists, obstacle } = await context.holdings.folders.above(target);
    if (obstacle?.isLink) return `${obstacle.path} has become a link.`;
    if (exists && !entry.done) await files.discardDraft(path.join(out, target));
    const holding = await (method === 'move' ? atAGlance : context.holdings).of(entry);
    if (!holding) {
      // Nothing can be done about it, so it is reported once and does not hold the undo up.
      if (method === 'move' && !(await disk.lstat(path.join(archive, source)))) {
        result.findings.push(finding('file-dropped', target, `It is missing, and so is ${source}.`));
      }
      return undefined;
    }
    const reason = await (method === 'move' ? moveBack : remove)(entry, holding, context);
    if (!reason && !entry.intent.adopted) result[method === 'move' ? 'restored' : 'removed']++;
    return reason;
  }

  // A copy is deleted only while the archive has its original, so moved files go back first.
  for (const [name, moves] of [
    ['Moving back', true],
    ['Removing', false],
  ] as const) {
    const items = entries.filter(({ intent }) => (intent.method === 'move') === moves);
    const sizeOf = ({ done }: Entry): number => done?.bytes ?? 0;
    await asTask({ name, files: items.count(), bytes: moves ? 0 : sum(items, sizeOf) }, work, async () => {
      for (const batch of batchesOf(items, COMMIT_BATCH, sizeOf)) {
        await forEach(batch, work, async (entry) => {
          const { target } = entry.intent;
          const reason = await undoEntry(entry).catch((error: unknown) => {
            throw asRefusal(error, target);
          });
          if (reason) result.findings.push(finding('left-alone', target, reason));
          else finished.push(target);
          work.progress?.advance({ files: 1 });
        });
        await commit({ spent: context.spent.splice(0) }, workspace);
      }
    });
  }
  // Entries end only after their folders have gone, so a run that resumes still knows the folders.
  await removeEmptyFolders(
    out,
    unique(Sequence.of(finished, history.renamedPaths).flatMap(foldersAbove)),
    workspace,
  );
  await restoreFolders(workspace);
  await commit(
    { events: new PackedList(finished.map((target): JournalEvent => ({ event: 'gone', target }))) },
    workspace,
  );
  if (history.entries.size === 0) await forgetHistory(workspace);
  return { ...result, findings: sortedBy(result.findings, (each) => each.path) };
}

/** Takes back everything that the output's journals record, whichever plan did it. */
export async function undoMigration(site: Site, options: RunOptions = {}): Promise<UndoResult> {
  if (!(await (options.disk ?? realDisk).lstat(path.join(site.out, STATE_FOLDER))))
    return { restored: 0, removed: 0, findings: [] };
  return withWorkspace(site, { ...options, command: 'undo' }, undoEntries);
}
