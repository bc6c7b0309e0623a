import type { ArchiveFile } from '../../archive/walk.js';
import { matchPattern } from '../../mapping/match-pattern.js';
import type { Rule } from '../../mapping/types.js';
import { spread, unique } from '../../support/collections.js';
import type { ArchiveMatcher } from './read-evidence.js';

/** A sign may need a file's content, so only so many files are tried. */
const SAMPLE = 24;

/** Files that show a sign, each with the number of folders above the place where the sign was seen. */
export async function sightingsOf(
  sign: Rule,
  files: readonly ArchiveFile[],
  matcher: ArchiveMatcher,
  most = SAMPLE,
): Promise<{ path: string; baseDepth: number }[]> {
  const fitting = files.filter(({ path }) => sign.patterns.some((pattern) => matchPattern(pattern, path)));
  const sample = spread(fitting, most);
  const matches = await matcher.match([sign], sample);
  return sample.flatMap(({ path }, at) => (matches[at] ? { path, baseDepth: matches[at].baseDepth } : []));
}

/** The names of the layouts whose signs the archive shows. */
export async function findLayouts(
  signs: readonly Rule[],
  files: readonly ArchiveFile[],
  matcher: ArchiveMatcher,
): Promise<string[]> {
  const found: string[] = [];
  for (const sign of signs)
    if (!found.includes(sign.name) && (await sightingsOf(sign, files, matcher)).length > 0)
      found.push(sign.name);
  return unique(found);
}
