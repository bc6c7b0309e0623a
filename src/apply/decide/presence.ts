import type { Stats } from 'node:fs';
import path from 'node:path';
import fs from 'fs-extra';
import { walk, type ArchiveFile, type Listing } from '../../archive/walk.js';
import { STATE_FOLDER } from '../../plan-file/operations.js';
import { decodeName, nativePath } from '../../support/byte-names.js';
import { fileCalls } from '../../support/file-calls.js';
import type { Sequence } from '../../support/sequence.js';
import { unlessMissing } from '../../support/system-errors.js';
import type { WorkOptions } from '../../support/work.js';
import type { Intent } from '../journal/journal-format.js';
import type { Site } from '../journal/known-archive.js';

/** What is at a path of the output. */
export interface Presence {
  /** `annexed` is a link into git-annex's store, which counts as the file; `link` is any other. */
  form: 'file' | 'annexed' | 'link' | 'other';
  /** Of the name itself. */
  own: Stats;
  /** Of the file that it leads to, if any. */
  stats: Stats | undefined;
  link?: string;
}

export const UNLOCK = 'git-annex has locked it; run `git annex unlock` or `datalad unlock` on it first.';

export function linkText(
  { archive, out }: Site,
  { source = '', target }: Pick<Intent, 'source' | 'target'>,
): string {
  return path.relative(path.dirname(path.join(out, target)), path.join(archive, source));
}

/** A plain file, wherever links lead to it. */
export async function fileAt(file: string): Promise<Stats | undefined> {
  const stats = await unlessMissing(fileCalls.stat(file));
  return stats?.isFile() ? stats : undefined;
}

/** `own` is what lstat gives for the file. */
export async function presenceAt(file: string, own: Stats): Promise<Presence> {
  if (own.isFile()) return { form: 'file', own, stats: own };
  if (!own.isSymbolicLink()) return { form: 'other', own, stats: undefined };
  const link = decodeName(await fs.readlink(nativePath(file), 'buffer'));
  const form = /^(\.\.\/)*\.git\/annex\/objects\//.test(link) ? 'annexed' : 'link';
  return { form, own, link, stats: await fileAt(file) };
}

/** Whether it is the link that this tool made, even if the output or the archive has moved since. */
export function isOwnLink(site: Site, intent: Intent, { form, link = '' }: Presence): boolean {
  if (intent.method !== 'symlink' || form !== 'link') return false;
  return (
    link === linkText(site, intent) || link.endsWith(`${path.sep}${path.normalize(intent.source ?? '')}`)
  );
}

const VERSION_CONTROL = /(^|\/)(\.datalad\/|\.(gitattributes|gitmodules|gitignore|noannex)$)/;

export interface OutputListing extends Pick<Listing, 'unreadable'> {
  files: Sequence<ArchiveFile>;
}

/** The files of a dataset, without this tool's state and that of git and DataLad. `ignored` are real paths. */
export async function listOutput(
  out: string,
  ignored: readonly string[],
  work: WorkOptions,
): Promise<OutputListing> {
  const listing = await walk(out, [path.join(out, STATE_FOLDER), ...ignored], work);
  return { ...listing, files: listing.files.filter((file) => !VERSION_CONTROL.test(file.path)) };
}
