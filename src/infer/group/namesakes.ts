import { cached, groupBy, unique } from '../../support/collections.js';
import { findIds } from './find-ids.js';
import { looksLikeSession, splitPaths, type FoundIds, type Piece, type SplitPath } from './pieces.js';
import { isDescriptive, meaningOf, namesGroup, wordsIn } from './vocabulary.js';

/**
 * One ID in places such as `controls/` and `patients/`. They may be groups that each count from 1,
 * or two programs' results for the same people; only the lab can say.
 */
export interface Namesakes {
  /** The folders, or fields of a name, that come before the ID. */
  places: string[];
  id: string;
  /** Their names suggest different people. */
  areGroups: boolean;
  /** The images in those places. */
  paths: Set<string>;
}

function mayBeGroup(piece: Piece): boolean {
  const isUnknown = (word: string): boolean => !isDescriptive(word) || !!meaningOf(word, 'groups');
  return !looksLikeSession(piece) && wordsIn(piece.text).some(isUnknown);
}

/** The pieces before a path's subject. */
export function placesOf({ pieces }: SplitPath, { sub, ses }: FoundIds): Piece[] {
  return pieces.slice(0, sub ? pieces.indexOf(sub) : 0).filter((piece) => piece !== ses);
}

/** `context` has other paths of the archive; namesakes among those alone are left out. */
export function findNamesakes(paths: readonly string[], context: readonly string[] = []): Namesakes[] {
  const all = splitPaths([...paths, ...context]);
  const [found, isCandidate] = [findIds(all), new Map<string, boolean>()];
  const sightings = all.flatMap((split, at) => {
    const ids = found.get(split);
    return (ids && split.isImage ? placesOf(split, ids) : [])
      .filter((piece) => cached(isCandidate, piece.text, () => mayBeGroup(piece)))
      .map(({ start, text }) => ({
        parent: split.path.slice(0, start),
        place: text,
        id: ids?.sub?.text ?? '',
        path: paths[at],
      }));
  });
  const byPlace = groupBy(sightings, ({ place }) => place);
  const sets = new Map<string, Namesakes>();
  for (const siblings of groupBy(sightings, ({ parent }) => parent).values()) {
    const [id] =
      [...groupBy(siblings, (each) => each.id)].find(([, same]) =>
        same.some(({ place }) => place !== same[0].place),
      ) ?? [];
    if (id === undefined) continue;
    const places = unique(siblings.map(({ place }) => place)).sort();
    cached(sets, places.join('/'), () => ({
      places,
      id,
      areGroups: places.filter(namesGroup).length > 1,
      paths: new Set(places.flatMap((place) => byPlace.get(place) ?? []).flatMap(({ path }) => path ?? [])),
    }));
  }
  return [...sets.values()].filter((each) => each.paths.size > 0);
}
