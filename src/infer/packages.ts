import type { ArchiveFile } from '../archive/walk.js';
import { builtInMappings, loadMapping } from '../mapping/load/load.js';
import { MAPPING_VERSION } from '../mapping/schema.js';
import type { Mapping } from '../mapping/types.js';
import { sightingsOf } from '../plan/match/layouts.js';
import type { ArchiveMatcher } from '../plan/match/read-evidence.js';
import { printable } from '../support/byte-names.js';
import { spread, unique } from '../support/collections.js';
import { baseName, joinPath } from '../support/paths.js';
import { plural } from '../support/words.js';
import { groupPaths } from './group/group-paths.js';
import { findNamesakes } from './group/namesakes.js';
import { inlineYaml } from './propose/draft.js';

/** A package whose results the archive holds, and the lab's folders around them. */
export interface FoundPackage {
  file: string;
  under: string[];
  /** The files that its mapping has a rule for. */
  files: number;
}

/** Enough to meet each way in which a lab has wrapped a package. */
const SIGHTINGS = 400;
const CONTEXT = 3000;
const ANYWHERE = '**';

export const includeLine = ({ file, under }: Pick<FoundPackage, 'file' | 'under'>): string =>
  `- { file: ${file}, under: ${inlineYaml(under.length === 1 ? (under[0] ?? '') : under)} }`;

/** The folders of a pattern down to the last that tells whose the files are. */
function wrapperOf(pattern: string, keys: readonly string[]): string {
  const folders = pattern.split('/').slice(0, -1);
  const depths = keys.map((key) => folders.findIndex((folder) => folder.includes(`{${key}}`)));
  if (depths[0] === -1) return ANYWHERE;
  const kept = ['group', ...keys];
  const above = folders.slice(0, Math.max(...depths) + 1).join('/');
  return `${above.replace(/\{(\w+)[^}]*\}/g, (whole, name: string) => (kept.includes(name) ? whole : '*'))}/**`;
}

/** Where the IDs are in doubt the include states none, and each result gets those of its input. */
function wrappersOf(places: readonly string[], context: readonly string[]): string[] {
  const namesakes = findNamesakes(places, context);
  const wrappers = groupPaths(places, { context }).map(({ pattern, paths, doubtful, doubtfulSessions }) =>
    doubtful || namesakes.some((each) => paths.some((path) => each.paths.has(path)))
      ? ANYWHERE
      : wrapperOf(pattern, doubtfulSessions.length > 0 ? ['sub'] : ['sub', 'ses']),
  );
  // The first that fits is used, so the one that says most comes first.
  const rank = (wrapper: string): number => wrapper.split(/[{/]/).length;
  return unique(wrappers).sort((a, b) => rank(b) - rank(a));
}

function anywhere(name: string): Mapping {
  const file = '/mapping.yaml';
  const text = `version: ${MAPPING_VERSION}\ninclude:\n${includeLine({ file: name, under: [ANYWHERE] })}\n`;
  return loadMapping([file], { unsaved: { file, builtIn: undefined, text } });
}

/** The packages whose signs lie among the files that have no rule yet, in the order in which to include them. */
export async function findPackages(
  files: readonly ArchiveFile[],
  matcher: ArchiveMatcher,
): Promise<FoundPackage[]> {
  const candidates = [];
  for (const [file, { layout, signs, inputs }] of builtInMappings()) {
    const seen = [];
    for (const sign of layout?.package ? signs : [])
      if (sign.file === inputs[0]?.file) seen.push(...(await sightingsOf(sign, files, matcher, SIGHTINGS)));
    if (seen.length === 0) continue;
    const matches = await matcher.match(anywhere(file).rules, files);
    candidates.push({
      file,
      seen,
      matched: new Set(files.flatMap(({ path }, at) => (matches[at] ? path : []))),
    });
  }
  // A pipeline leaves the signs of the programs that it runs.
  const found: typeof candidates = [];
  for (const each of candidates.sort((a, b) => b.matched.size - a.matched.size))
    if (
      each.seen.some(({ path }) => each.matched.has(path) && !found.some(({ matched }) => matched.has(path)))
    )
      found.push(each);
  // A package's own folders would pass for visits.
  const placesOf = ({ seen }: (typeof found)[number]): string[] =>
    unique(
      seen.map(({ path, baseDepth }) =>
        joinPath(...path.split('/').slice(0, baseDepth), `${baseName(path)}.nii`),
      ),
    );
  const others = files.flatMap(({ path }) => (found.some(({ matched }) => matched.has(path)) ? [] : path));
  return found.map((each) => ({
    file: each.file,
    under: wrappersOf(placesOf(each), [
      ...spread(others, CONTEXT),
      ...found.filter((other) => other !== each).flatMap(placesOf),
    ]),
    files: each.matched.size,
  }));
}

export function describePackages(packages: readonly FoundPackage[]): string {
  const lines = packages.map(
    ({ file, under, files }) =>
      `  ${file}: ${plural(files, 'file')}, under ${printable(under.join(' and '))}`,
  );
  return ['These built-in mappings read the results of packages here:', ...lines].join('\n');
}
