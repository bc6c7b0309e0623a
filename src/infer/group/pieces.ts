import { IMAGE_EXTENSIONS } from '../../formats/nifti/format.js';
import { groupBy } from '../../support/collections.js';
import { baseName, extensionOf, folderOf, withoutExtension } from '../../support/paths.js';
import { derivedPrefixes } from './prefixes.js';
import { isDescriptive, meaningOf, wordsIn } from './vocabulary.js';

/** A part of a path that could be an ID: a folder's name, or one field of the file's name. */
export interface Piece {
  text: string;
  start: number;
  isFolder: boolean;
  /** The name itself says whose ID this is, as `sub-01` does. That word is not part of `text`. */
  declared?: 'sub' | 'ses';
  /** It is one of a series such as T0, T1, T2, and so may be a time point, whatever else it means. */
  counts?: boolean;
}

export interface SplitPath {
  path: string;
  isImage: boolean;
  /** Letters that a tool has put before another file's name, such as c1. */
  prefix: string;
  pieces: Piece[];
}

/** Which pieces of a path are its IDs. `groups` are folders such as a site's, that sort subjects. */
export interface FoundIds {
  sub?: Piece | undefined;
  ses?: Piece | undefined;
  groups?: Piece[];
  /** The subject was told by position alone. */
  doubtful?: boolean;
  /** What was taken for the session may as well be a person, a rater or a contrast. */
  doubtfulSession?: boolean;
}

export type Found = Map<SplitPath, FoundIds>;

const DATE = /^(19|20)\d\d([-_.]?)(0\d|1[0-2])\2[0-3]\d$/;
// In this order: BIDS's own form, a date, a coded ID such as 002_S_0295, a word with its number, anything.
const FIELD =
  /sub-[^/]+?(?=_ses-)|(?:sub|ses)-[^_./]+|(?:19|20)\d\d[-_.]\d\d[-_.]\d\d(?!\d)|\d+_[A-Z]_\d+|(\p{L}+)[-_ ]\d+(?![\p{L}\p{N}]|_[A-Z]_\d)|[\p{L}\p{N}]+/gu;

const wordBeforeNumber = (text: string): string => /^(\p{L}+)[-_ ]?\d+$/u.exec(text)?.[1] ?? '';

/** As in `6 month FU`. */
function isVisitInWords(text: string): boolean {
  const words = wordsIn(text).filter((word) => !/^\d{1,2}$/.test(word));
  return (
    wordsIn(text).length > 1 &&
    words.length > 0 &&
    words.every((word) => meaningOf(word, 'sessions', 'sessionPrefixes'))
  );
}

export function looksLikeSession({ text, declared, counts = false }: Piece): boolean {
  return declared
    ? declared === 'ses'
    : counts ||
        DATE.test(text) ||
        !!meaningOf(text, 'sessions') ||
        isVisitInWords(text) ||
        !!meaningOf(wordBeforeNumber(text), 'sessionPrefixes');
}

export function describesFile({ text, counts }: Piece): boolean {
  if (counts || meaningOf(wordBeforeNumber(text), 'groups')) return false;
  const words = wordsIn(text);
  // A lone letter in an ID such as R012 is not a side.
  return (
    words.some((word) => isDescriptive(word) && (word.length > 1 || words.length === 1)) ||
    !!meaningOf(wordBeforeNumber(text), 'runPrefixes')
  );
}

/** Mostly digits, or a number after a word such as "patient". Years and `site3` are something else. */
export function looksLikeSubject(piece: Piece): boolean {
  const word = wordBeforeNumber(piece.text);
  if (meaningOf(word, 'subjectPrefixes')) return true;
  const isCode = /\d/.test(piece.text) && !/\p{Ll}{4}/u.test(piece.text) && !/^(19|20)\d\d$/.test(piece.text);
  return isCode && !meaningOf(word, 'groupPrefixes') && !looksLikeSession(piece) && !describesFile(piece);
}

/** `sub-01` in a file's name shows that the folder `01` above it is the subject's. */
export function declared(path: SplitPath, key: 'sub' | 'ses', taken?: Piece): Piece | undefined {
  const marked = path.pieces.find((piece) => piece.declared === key);
  return (
    marked &&
    path.pieces.find(
      (piece) =>
        piece === marked ||
        (piece.isFolder && !piece.declared && piece !== taken && piece.text === marked.text),
    )
  );
}

function toPiece(text: string, start: number, isFolder: boolean): Piece {
  const [label = '', key] =
    /^(sub|ses)(?:j|ject|s|sion)?(?:[-_ ](?=\w)|\.(?=\w+\d$)|(?=\d))/i.exec(text) ?? [];
  const declared =
    key && (/\d/.test(text) || label.endsWith('-')) ? (key.toLowerCase() as 'sub' | 'ses') : undefined;
  return declared
    ? { text: text.slice(label.length), start: start + label.length, isFolder, declared }
    : { text, start, isFolder };
}

function fieldsOf(name: string, offset: number, isFolder: boolean): Piece[] {
  return [...name.matchAll(FIELD)].flatMap(({ 0: text, 1: word, index }) => {
    const isPrefix = (each: string): boolean =>
      !!meaningOf(each, 'subjectPrefixes', 'sessionPrefixes', 'runPrefixes') ||
      (/^[A-Z]{1,4}$/.test(each) && !isDescriptive(each));
    if (word === undefined || isPrefix(word)) return [toPiece(text, offset + index, isFolder)];
    return [
      toPiece(word, offset + index, isFolder),
      toPiece(text.slice(word.length + 1), offset + index + word.length + 1, isFolder),
    ];
  });
}

/** A folder is one piece, unless it is named for a subject and then a session. */
function piecesOfFolder(name: string, offset: number): Piece[] {
  const fields = fieldsOf(name, offset, true);
  const [before, last] = [fields.at(-2), fields.at(-1)];
  if (!before || !last || isVisitInWords(name) || !(looksLikeSession(last) || /^v\d{1,2}$/i.test(last.text)))
    return [toPiece(name, offset, true)];
  return [toPiece(name.slice(0, before.start + before.text.length - offset), offset, true), last];
}

/** T1 and T2 name scans, but not where a T0 or T3 stands in the same place, or where they are folders with the same scans. */
function markSeries(paths: readonly SplitPath[]): void {
  const numbered = paths.flatMap(({ pieces, isImage, path }) =>
    pieces.flatMap((piece, depth) =>
      isImage && /^\p{L}\d$/u.test(piece.text) ? [{ piece, depth, path }] : [],
    ),
  );
  const places = groupBy(numbered, ({ piece, depth }) => [depth, piece.isFolder, piece.text[0]].join('/'));
  for (const same of places.values()) {
    const scans = same.filter(({ piece }) => meaningOf(piece.text, 'scans'));
    const named = scans.filter(
      ({ piece, path }) => piece.isFolder && wordsIn(baseName(path)).some((word) => meaningOf(word, 'scans')),
    );
    const holdSameScans = [...groupBy(named, ({ path }) => baseName(path)).values()].some((alike) =>
      alike.some(({ piece }) => piece.text !== alike[0].piece.text),
    );
    if (holdSameScans || (scans.length > 0 && scans.length < same.length))
      for (const { piece } of same) piece.counts = true;
  }
}

export function splitPaths(given: readonly string[]): SplitPath[] {
  const paths = given.map((path) => path.normalize('NFC'));
  const prefixes = derivedPrefixes(paths);
  const byFolder = new Map<string, Piece[]>([['', []]]);
  const piecesOf = (folder: string): Piece[] => {
    const pieces = byFolder.get(folder) ?? [
      ...piecesOf(folderOf(folder)),
      ...piecesOfFolder(baseName(folder), folder.length - baseName(folder).length),
    ];
    byFolder.set(folder, pieces);
    return pieces;
  };
  const split = paths.map((path) => {
    const prefix = prefixes.get(path) ?? '';
    const start = path.length - baseName(path).length + prefix.length;
    const pieces = [
      ...piecesOf(folderOf(path)),
      ...fieldsOf(withoutExtension(path).slice(start), start, false),
    ];
    return { path, prefix, pieces, isImage: IMAGE_EXTENSIONS.includes(extensionOf(path)) };
  });
  markSeries(split);
  return split;
}
