import type { Stats } from 'node:fs';
import path from 'node:path';
import fs from 'fs-extra';
import { decodeName, nativePath } from '../../support/byte-names.js';
import { unlessMissing } from '../../support/system-errors.js';
import type { Files } from '../disk/files.js';
import { ownChecksums, type Entry } from '../journal/history.js';
import { recipeAt } from '../../plan-file/identity.js';
import type { Intent } from '../journal/journal-format.js';

interface Place {
  archive: string;
  out: string;
  files: Pick<Files, 'checksum'>;
}

/** Some shares keep times to two seconds only. */
const TIME_TOLERANCE_MS = 2000;

export const ONLY_TIME_DIFFERS =
  'Its time says that it was modified since it was moved. If it was only copied or restored, `migrate apply --checksums` accepts it.';

export function linkText({ archive, out }: Omit<Place, 'files'>, { source = '', target }: Intent): string {
  return path.relative(path.dirname(path.join(out, target)), path.join(archive, source));
}

/** Whether what is at the entry's path is the link that this tool would make. */
export async function isOwnLink(place: Omit<Place, 'files'>, intent: Intent, stats: Stats): Promise<boolean> {
  if (intent.method !== 'symlink' || !stats.isSymbolicLink()) return false;
  return (
    decodeName(await fs.readlink(nativePath(path.join(place.out, intent.target)), 'buffer')) ===
    linkText(place, intent)
  );
}

/** How the plain file at an entry's path differs from what this tool put there, if it does. */
export async function differenceFrom(
  entry: Entry,
  stats: Stats,
  { archive, out, files }: Place,
): Promise<string | undefined> {
  const { intent, done } = entry;
  const target = path.join(out, intent.target);
  if (!stats.isFile()) return 'It is no longer a plain file.';
  if (done && stats.size !== done.bytes) return `It has ${stats.size} bytes, and had ${done.bytes}.`;
  const known = ownChecksums(entry);
  if (known.length > 0 || intent.method === 'make') {
    return known.includes(await files.checksum(target, true)) ? undefined : 'Its checksum differs.';
  }
  // No checksum is on record: the file was renamed, or the run was cut off before it wrote one down.
  if ((await recipeAt(target)) !== intent.recipe) return 'Its first or last bytes differ.';
  const original = done
    ? undefined
    : await unlessMissing(files.checksum(path.join(archive, intent.source ?? '')));
  if (original !== undefined)
    return original === (await files.checksum(target)) ? undefined : 'It differs from its source.';
  const { mtimeMs = stats.mtimeMs } = intent.attributes ?? {};
  const isRounded = stats.mtimeMs % 1000 === 0 && Math.abs(stats.mtimeMs - mtimeMs) <= TIME_TOLERANCE_MS;
  return Math.abs(stats.mtimeMs - mtimeMs) < 0.01 || isRounded ? undefined : ONLY_TIME_DIFFERS;
}
