import { cached, compareText, groupBy, unique } from '../../support/collections.js';
import { extensionOf } from '../../support/paths.js';
import { escapePattern } from '../../mapping/pattern.js';
import { findIds } from './find-ids.js';
import { placesOf } from './namesakes.js';
import { splitPaths, type FoundIds, type SplitPath } from './pieces.js';
import { atomsOf, IMAGE, NUMBER, shapeKey, type Atom } from './shapes.js';
import { isDescriptive, meaningOf } from './vocabulary.js';

export interface PathGroup {
  pattern: string;
  paths: string[];
  /** The subject was told by position alone. */
  doubtful: boolean;
  /** Texts that the pattern takes for sessions, though they may be something else. */
  doubtfulSessions: string[];
}

/** What the lab says that a doubtful session is. */
export type SessionRole = 'visit' | 'person' | 'other';

/** What the lab has said of the IDs. */
export interface IdAnswers {
  /** The places whose IDs are their own, and which therefore become `{group}`. */
  apart: readonly string[];
  roles: ReadonlyMap<string, SessionRole>;
}

interface Member {
  path: string;
  /** The text of each atom of the group. */
  texts: string[];
  ids: FoundIds;
}

interface Shape {
  atoms: Atom[];
  members: Member[];
}

/** More words than this in one place are a list of something, whatever they are. */
const MANY_WORDS = 40;
const MANY_NAMES = 5;
const LISTED = ['side', 'tissue'];

const folderLength = (atoms: readonly Atom[]): number =>
  atoms.findLastIndex(({ text, slot }) => !slot && text === '/') + 1;

/** Of shapes that differ in just one word, those that are one kind of file. */
function family(slot: string, variants: Shape[], at: number): Shape[] {
  const wordOf = ({ atoms }: Shape): string => atoms[at]?.text ?? '';
  const inClass = (...classes: Parameters<typeof meaningOf>[1][]): Shape[] =>
    variants.filter((shape) => meaningOf(wordOf(shape), ...classes));
  if (slot === 'side') return inClass('sides');
  // A program numbers all its tissues or none, so a `wm` among `c1` and `c2` is something else.
  const numbered = inClass('tissues').filter((shape) => /\d$/.test(wordOf(shape)));
  if (numbered.length > 1) return numbered;
  // Beside "mask" or "posterior", a word that no one knows is a structure too.
  const isSegmentation = variants[0]?.atoms.some(
    ({ text }, other, atoms) =>
      other !== at && other >= folderLength(atoms) && meaningOf(text, 'segmentations'),
  );
  const structures = new Set(inClass('tissues', 'regions', 'extents'));
  const unknown = variants.filter((shape) => !isDescriptive(wordOf(shape)));
  if ((isSegmentation && structures.size > 0) || unknown.length > MANY_WORDS)
    return [...structures, ...unknown];
  return inClass('tissues').length > 1 ? inClass('tissues') : inClass('regions');
}

function mergeWords(shapes: Shape[], slot: string): Shape[] {
  const candidates = new Map<string, { at: number; variants: Shape[] }>();
  for (const shape of shapes) {
    for (const [at, atom] of shape.atoms.entries()) {
      if (atom.slot || !/^\p{L}/u.test(atom.text) || (slot === 'side' && !meaningOf(atom.text, 'sides')))
        continue;
      cached(candidates, `${at}/${shape.atoms.length}/${shapeKey(shape.atoms, at)}`, () => ({
        at,
        variants: [] as Shape[],
      })).variants.push(shape);
    }
  }
  const remaining = new Set(shapes);
  const merged: Shape[] = [];
  for (const { at, variants } of [...candidates.values()].filter((each) => each.variants.length > 1)) {
    const [first, ...others] = family(
      slot,
      variants.filter((shape) => remaining.has(shape)),
      at,
    );
    if (!first || others.length === 0) continue;
    for (const shape of [first, ...others]) remaining.delete(shape);
    merged.push({
      atoms: first.atoms.with(at, { text: '', slot }),
      members: [first, ...others].flatMap(({ members }) => members),
    });
  }
  return [...remaining, ...merged];
}

/** Documents and the like, each with a name of its own, are one kind for each folder and extension. */
function mergeNames(shapes: Shape[]): Shape[] {
  const isLone = ({ atoms, members }: Shape): boolean => members.length === 1 && atoms.at(-1)?.text !== IMAGE;
  const byPlace = groupBy(
    shapes.filter(isLone),
    (shape) =>
      `${folderLength(shape.atoms)}/${shapeKey([...shape.atoms.slice(0, folderLength(shape.atoms)), ...shape.atoms.slice(-1)])}`,
  );
  const merged = [...byPlace.values()].flatMap((same): Shape[] => {
    if (same.length < MANY_NAMES) return same;
    const length = folderLength(same[0].atoms);
    const members = same
      .flatMap((shape) => shape.members)
      .map((member) => ({
        ...member,
        texts: [
          ...member.texts.slice(0, length),
          member.texts.slice(length, -1).join(''),
          ...member.texts.slice(-1),
        ],
      }));
    return [
      {
        atoms: [...same[0].atoms.slice(0, length), { text: '', slot: 'name' }, ...same[0].atoms.slice(-1)],
        members,
      },
    ];
  });
  return [...shapes.filter((shape) => !isLone(shape)), ...merged];
}

/** A number is fixed text if it never varies, and a repeat if it always equals an earlier capture. */
function patternOf({ atoms, members }: Shape): string {
  const captures = new Map<string, number>(
    atoms.flatMap(({ slot }, at) => (slot && slot !== NUMBER ? [[slot, at] as const] : [])),
  );
  const texts = (at: number): string[] => unique(members.map((member) => member.texts[at] ?? ''));
  const nameNumber = (at: number): string | undefined => {
    const varies = texts(at).length > 1;
    const same = [...captures].find(([, other]) =>
      members.every((member) => member.texts[other] === member.texts[at]),
    );
    if (same && (varies || (texts(at)[0]?.length ?? 0) > 2)) return same[0];
    const word =
      atoms.slice(Math.max(0, at - 2), at).findLast(({ text }) => /^\p{L}/u.test(text))?.text ?? '';
    // An "e" alone is an echo only where it counts, or where converters put it: last but for a word of the phase.
    const isLast = atoms.slice(at + 1, -1).every(({ text }) => text === '_' || meaningOf(text, 'phases'));
    const isEcho =
      meaningOf(word, 'echoPrefixes') &&
      (varies || word.length > 1 || (isLast && atoms[at - 2]?.text === '_'));
    const usual = meaningOf(word, 'runPrefixes') ? 'run' : isEcho ? 'echo' : undefined;
    if (!varies && !usual) return undefined;
    const name =
      [usual, 'n', ...atoms.map((_, count) => `n${count + 2}`)].find((each) => each && !captures.has(each)) ??
      '';
    captures.set(name, at);
    return name;
  };
  const parts = atoms.map(({ text, slot }, at) => {
    if (slot && LISTED.includes(slot) && texts(at).length <= MANY_WORDS)
      return `{${slot}:${texts(at).sort().join('|')}}`;
    const name = slot === NUMBER ? nameNumber(at) : slot;
    return name ? `{${name}}` : escapePattern(text);
  });
  const pattern = parts.join('');
  // Where every image is stored in one other way, the pattern says so.
  const [only = '', other] = unique(members.map(({ path }) => extensionOf(path)));
  return other === undefined && /^\.(nii|HEAD)$/.test(only) ? pattern.replace(/\.nii\.gz$/, only) : pattern;
}

function withAnswers(split: SplitPath, ids: FoundIds, { apart, roles }: IdAnswers): FoundIds {
  const role = ids.doubtfulSession ? roles.get(ids.ses?.text ?? '') : undefined;
  const isOwn = apart.length > 0 || [...roles.values()].includes('person');
  const groups = isOwn ? placesOf(split, ids).filter(({ text }) => apart.includes(text)) : (ids.groups ?? []);
  if (!role || !ids.ses) return { ...ids, groups };
  return {
    ...ids,
    groups: role === 'person' ? [...groups, ids.ses] : groups,
    ses: role === 'visit' ? ids.ses : undefined,
    doubtfulSession: false,
  };
}

/**
 * Groups paths into patterns, the largest first, by what varies among them: subject, session, numbers,
 * tissue and side. `context` has other paths of the archive, which help to tell the IDs.
 */
export function groupPaths(
  paths: readonly string[],
  { context = [], apart = [], roles = new Map() }: { context?: readonly string[] } & Partial<IdAnswers> = {},
): PathGroup[] {
  if (paths.length === 0) return [];
  const all = splitPaths([...paths, ...context]);
  const found = findIds(all);
  const shapes = new Map<string, Shape>();
  for (const [at, path] of paths.entries()) {
    const split = all[at];
    if (!split) continue;
    const ids = withAnswers(split, found.get(split) ?? {}, { apart, roles });
    const atoms = atomsOf(split, ids);
    const shape = cached(shapes, `${atoms.length}/${shapeKey(atoms)}`, (): Shape => ({ atoms, members: [] }));
    shape.members.push({
      path,
      texts: atoms.map(({ text }) => text),
      ids,
    });
  }
  return LISTED.reduce(mergeWords, mergeNames([...shapes.values()]))
    .map((shape) => ({
      pattern: patternOf(shape),
      paths: shape.members.map(({ path }) => path).sort(),
      doubtful: shape.members.some(({ ids }) => ids.doubtful),
      doubtfulSessions: unique(
        shape.members.flatMap(({ ids }) => (ids.doubtfulSession && ids.ses ? ids.ses.text : [])),
      ).sort(),
    }))
    .sort((a, b) => b.paths.length - a.paths.length || compareText(a.pattern, b.pattern));
}
