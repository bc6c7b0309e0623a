// Moving a file, and the proofs without which none is deleted.
import type { Stats } from 'node:fs';
import { withFile } from '../../formats/bytes/file-bytes.js';
import { modeFor, type Readers } from '../../support/readers.js';
import { isSameFile } from '../../support/same-file.js';
import { errorCode } from '../../support/system-errors.js';
import { ifPossible } from './disk.js';
import { CANNOT_FLUSH, StepError, type Files, type Written } from './files.js';
import { flushPath } from './flush-job.js';

export interface Attributes {
  mode: number;
  uid: number;
  gid: number;
  mtimeMs: number;
}

/** A file that is to be deleted once its copy has been flushed, unless it has changed by then. */
export interface Spent {
  file: string;
  stats: Pick<Stats, 'size' | 'mtimeMs'>;
}

interface MoveOptions {
  /** For a copy across devices; by default it gets the original's permissions and time. */
  attributes?: Attributes | undefined;
  /** Who may read such a copy at most. */
  readers?: Readers | undefined;
  /** Called when such a copy has been checked, before it gets its name. */
  onCopied?: (copy: Written) => Promise<void>;
}

export function attributesOf({ mode, uid, gid, mtimeMs }: Stats): Attributes {
  return { mode: mode & 0o7777, uid, gid, mtimeMs };
}

export async function restoreAttributes(
  files: Files,
  file: string,
  { mode, uid, gid }: Omit<Attributes, 'mtimeMs'>,
): Promise<void> {
  await ifPossible(() => files.disk.chown(file, uid, gid));
  await ifPossible(() => files.disk.chmod(file, mode));
}

export async function deleteUnchanged(files: Files, { file, stats }: Spent): Promise<void> {
  const now = await files.disk.lstat(file);
  if (now?.size !== stats.size || now.mtimeMs !== stats.mtimeMs)
    throw new StepError('It changed while it was being moved.');
  await files.disk.unlink(file);
}

/** Proves that `copy` is a separate, identical and flushed file, in whose favour `file` may be deleted. */
export async function proveCopy(
  files: Files,
  file: string,
  copy: string,
): Promise<Written & { spent: Spent }> {
  const stats = await files.disk.lstat(file);
  const duplicate = await files.disk.lstat(copy);
  if (!stats?.isFile() || !duplicate?.isFile())
    throw new StepError('It or its copy is no longer a plain file.');
  if (stats.nlink < 2 && (await isSameFile([file, stats], [copy, duplicate])))
    throw new StepError('It and its copy are one file, seen under two paths.');
  if (!(await flushPath(files.disk, copy))) throw new StepError(CANNOT_FLUSH);
  const sha256 = await files.checksum(file, true);
  if (sha256 !== (await files.checksum(copy))) throw new StepError('It differs from its copy.');
  return { bytes: stats.size, sha256, spent: { file, stats } };
}

/**
 * A rename, which gives nothing; or across devices a checked copy, whose original is still to be deleted.
 * That copy is flushed before it gets its name, so no later run can find one whose flush has failed.
 */
export async function moveFile(
  files: Files,
  from: string,
  to: string,
  { attributes, readers = 'everyone', onCopied }: MoveOptions,
): Promise<(Written & { spent: Spent }) | undefined> {
  await files.ensureFolderOf(to);
  try {
    await files.renameIfFree(from, to);
    return undefined;
  } catch (error) {
    if (errorCode(error) !== 'EXDEV') throw error;
  }
  const stats = await files.disk.lstat(from);
  if (!stats?.isFile()) throw new StepError('It is no longer a plain file.');
  const wanted = attributes ?? attributesOf(stats);
  return files.withDraft(to, async (draft) => {
    const copy = await withFile(from, (descriptor, { size }) =>
      files.writeCopy(draft, { descriptor, size }, { mode: wanted.mode | 0o600, readers, flush: 'required' }),
    );
    if (copy.bytes !== stats.size || (await files.checksum(draft)) !== copy.sha256)
      throw new StepError('Its copy does not read back the same.');
    await ifPossible(() => files.disk.setModified(draft, wanted.mtimeMs));
    // On the way out the folder decides the group; on the way back the file gets its own again.
    if (attributes) await restoreAttributes(files, draft, attributes);
    else {
      await ifPossible(() => files.disk.chmod(draft, modeFor(wanted.mode, readers)));
      await files.restrict(draft, readers);
    }
    await onCopied?.(copy);
    await files.publish(draft, to);
    return { ...copy, spent: { file: from, stats } };
  });
}
