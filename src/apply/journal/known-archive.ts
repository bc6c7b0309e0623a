// An output belongs to one archive. A path alone does not say which: either folder may have been moved,
// another may have taken its place, and a disk that is not mounted leaves an empty one behind.

import type { Stats } from 'node:fs';
import fs from 'node:fs/promises';
import path from 'node:path';
import { finding, Refusal, type Finding } from '../../findings/finding.js';
import { recipeAt } from '../../plan-file/identity.js';
import { nativePath } from '../../support/byte-names.js';
import { spread } from '../../support/collections.js';
import { fileCalls } from '../../support/file-calls.js';
import { PackedList } from '../../support/packed/list.js';
import { shownPath } from '../../support/paths.js';
import { futureRealPath } from '../../support/real-path.js';
import { isEarlierVersion, type History } from './history.js';
import type { Run } from './journal-format.js';

/** The real, absolute paths of a migration's two folders. */
export interface Site {
  archive: string;
  out: string;
  /** The user has said that this archive is the output's own. */
  isArchiveConfirmed?: boolean;
}

const SAMPLE = 32;

async function landmarksOf({ archive, out }: Site): Promise<NonNullable<Run['landmarks']>> {
  const own = await fileCalls.stat(archive);
  const upwards = [own];
  for (let folder = archive; folder !== path.dirname(folder);)
    upwards.push(await fileCalls.stat((folder = path.dirname(folder))));
  const border = upwards.findIndex(({ dev }) => dev !== own.dev);
  const top = upwards.at(border < 0 ? -1 : border - 1) ?? own;
  // Without statx, Node gives every folder's change time as its time of birth.
  const knowsBirths = upwards.some(({ birthtimeMs, ctimeMs }) => birthtimeMs !== ctimeMs);
  // The mark survives a renaming. The number alone would not do, because a new folder often gets that of a deleted one.
  const markOf = ({ ino, birthtimeMs }: Stats): string | undefined =>
    knowsBirths && birthtimeMs > 0 ? `${ino}:${birthtimeMs}` : undefined;
  const kind = (await fs.statfs(nativePath(archive)).catch(() => undefined))?.type;
  return { out, folder: markOf(own), disk: `${kind ?? ''}:${markOf(top) ?? ''}` };
}

/** Where the archive should be: as far from the output as it was, or else where it was. */
export function placesOfArchive({ archive, landmarks }: Run, out: string): Promise<string[]> {
  return Promise.all([out, landmarks?.out ?? out].map((from) => futureRealPath(path.resolve(from, archive))));
}

/** Whether the folder holds most of the files that should still be in the archive. */
export async function holdsSources(archive: string, { entries }: History): Promise<boolean> {
  const staying = new PackedList(
    entries
      .filter(({ intent: { method }, done }) => method !== 'make' && !(method === 'move' && done))
      .filter(({ intent }) => !isEarlierVersion(intent)),
  );
  let votes = 0;
  for (const { intent } of spread(staying, SAMPLE)) {
    const recipe = await recipeAt(path.join(archive, intent.source ?? '')).catch(() => undefined);
    if (recipe === intent.recipe) votes++;
    else if (recipe !== undefined || intent.method !== 'move') votes--;
  }
  return votes > 0;
}

/** A way that only leads upwards ends at some folder wherever the output lies. */
export const leadsAnywhere = ({ archive }: Run): boolean => archive.endsWith('..');

async function whyNotKnown(site: Site, history: History, mustBeSure: boolean): Promise<string | undefined> {
  const run = history.runs.at(-1);
  if (!run || site.isArchiveConfirmed || history.entries.size === 0) return undefined;
  const [then, now] = [run.landmarks, await landmarksOf(site)];
  if (now.folder !== undefined && now.folder === then?.folder) return undefined;
  const [beside, former = ''] = await placesOfArchive(run, site.out);
  const isElsewhere = site.archive !== beside && site.archive !== former;
  const another = `It holds the migration of another archive, ${shownPath(former)}.`;
  if (isElsewhere && (await fileCalls.lstat(former))?.isDirectory()) return another;
  if (await holdsSources(site.archive, history)) return undefined;
  if (isElsewhere) return another;
  const name = shownPath(site.archive);
  if (then && site.archive === former && then.disk !== now.disk)
    return `Its archive was on another disk than ${name} is now. Is that disk mounted?`;
  const isUnsure = then && (then.folder !== undefined || (site.archive !== former && leadsAnywhere(run)));
  return mustBeSure && isUnsure
    ? `${name} is not the folder that its archive was. Has either been moved, or is a disk not mounted?`
    : undefined;
}

export function unknownArchive({ out }: Pick<Site, 'out'>, cause: string): Finding {
  return finding(
    'other-migration',
    shownPath(out),
    `${cause} If you are sure of the archive, name it with --archive.`,
  );
}

/**
 * Why the site's archive may not be the one that the output came from. Another folder in the same place
 * passes unless one `mustBeSure`, for labs clear an archive and fill it again.
 */
export async function doubtAboutArchive(
  site: Site,
  history: History,
  { mustBeSure = false } = {},
): Promise<Finding | undefined> {
  const cause = await whyNotKnown(site, history, mustBeSure);
  return cause === undefined ? undefined : unknownArchive(site, cause);
}

/** Refuses an archive that is in doubt, or gives the landmarks to record. A folder that merely passes does not become the known one. */
export async function admitArchive(
  site: Site,
  history: History,
  strictness: { mustBeSure: boolean },
): Promise<Run['landmarks']> {
  if (!(await doubtAboutArchive(site, history, { mustBeSure: true }))) return landmarksOf(site);
  const doubt = await doubtAboutArchive(site, history, strictness);
  if (doubt) throw new Refusal([doubt]);
  return { ...(await landmarksOf(site)), folder: history.runs.at(-1)?.landmarks?.folder };
}
