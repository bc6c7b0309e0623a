import type { ArchiveFile } from '../../archive/walk.js';
import { matchPattern } from '../../mapping/match-pattern.js';
import type { Rule } from '../../mapping/types.js';
import { spread, unique } from '../../support/collections.js';
import { PackedList } from '../../support/packed/list.js';
import { Sequence } from '../../support/sequence.js';
import type { ArchiveMatcher } from './read-evidence.js';

/** A sign may need a file's content, so only so many files are tried. */
const SAMPLE = 24;

const fits = ({ patterns }: Rule, { path }: ArchiveFile): boolean =>
  patterns.some((pattern) => matchPattern(pattern, path));

/** Files that show a sign, each with the number of folders above the place where the sign was seen. */
export async function sightingsOf(
  sign: Rule,
  files: Iterable<ArchiveFile>,
  matcher: ArchiveMatcher,
  most = SAMPLE,
): Promise<{ path: string; baseDepth: number }[]> {
  const fitting = new PackedList(Sequence.of(files).filter((file) => fits(sign, file)));
  const sample = spread(fitting, most);
  const matches = await matcher.match([sign], sample);
  return sample.flatMap(({ path }, at) => (matches[at] ? { path, baseDepth: matches[at].baseDepth } : []));
}

/** The names of the layouts whose signs the archive shows. */
export async function findLayouts(
  signs: readonly Rule[],
  files: Iterable<ArchiveFile>,
  matcher: ArchiveMatcher,
): Promise<string[]> {
  const [found, fitting] = [
    new Set<string>(),
    signs.map((sign) => ({ sign, own: new PackedList<ArchiveFile>() })),
  ];
  for (const file of files) {
    for (const { sign, own } of fitting) {
      if (found.has(sign.name) || !fits(sign, file)) continue;
      if (sign.isPlain) found.add(sign.name);
      else own.push(file);
    }
  }
  for (const { sign, own } of fitting)
    if (!found.has(sign.name) && (await sightingsOf(sign, spread(own, SAMPLE), matcher)).length > 0)
      found.add(sign.name);
  return unique(signs.map(({ name }) => name)).filter((name) => found.has(name));
}
