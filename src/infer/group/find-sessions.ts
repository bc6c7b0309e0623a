import { branchesAt, peersAmong, textAt, type Branch } from './branches.js';
import {
  declared,
  describesFile,
  looksLikeSession,
  type Found,
  type Piece,
  type SplitPath,
} from './pieces.js';
import { meaningOf, wordsIn } from './vocabulary.js';

/** The depth of the first piece after the subject, past its repeat in a name such as `P01/P01_T1`. */
function depthsAfterSubject(found: Found): (path: SplitPath) => number {
  const nextDepth = (path: SplitPath): number => path.pieces.indexOf(found.get(path)?.sub as Piece) + 1;
  // In `01/01_T1` beside `01/02_T1`, the number is the same by chance.
  const numbersRepeat = [...found].every(([path, { sub }]) => {
    const next = path.pieces[nextDepth(path)];
    return !path.isImage || !next || next.isFolder || !/^\d+$/.test(next.text) || next.text === sub?.text;
  });
  return (path) => {
    const [sub, depth] = [found.get(path)?.sub?.text ?? '', nextDepth(path)];
    const { start = 0, isFolder = true } = path.pieces[depth] ?? {};
    const end = start + sub.length;
    const isRepeat = path.path.startsWith(sub, start) && !/[\p{L}\p{N}]/u.test(path.path[end] ?? '');
    if (isFolder || !isRepeat || (/^\d+$/.test(sub) && !numbersRepeat)) return depth;
    return path.pieces.findLastIndex((piece) => piece.start < end) + 1;
  };
}

function obviousSession(path: SplitPath, sub: Piece, after: Piece | undefined): Piece | undefined {
  const last = path.pieces.at(-1);
  const named = path.pieces.find(
    (piece) =>
      piece !== sub &&
      looksLikeSession(piece) &&
      (piece.isFolder || piece === after || piece === last || /\d/.test(piece.text)),
  );
  if (named || !after || describesFile(after) || !/\d/.test(after.text)) return named;
  const startsName = sub.isFolder && /^v\d\d?$/i.test(after.text);
  return after.isFolder || ((!sub.isFolder || startsName) && after !== last) ? after : undefined;
}

/** `twin1` and `rater2` stand where a visit would, and `T1_post` may be after a contrast agent. */
function mayBeOther(ses: Piece, path: SplitPath, hasFilesOutside: boolean): boolean {
  if (ses.counts) return true;
  const before = path.pieces[path.pieces.indexOf(ses) - 1];
  if (looksLikeSession(ses))
    return !ses.isFolder && !!meaningOf(ses.text, 'contrasts') && !!before && describesFile(before);
  // In `01_02_T1`, the first number may be a centre and the second a person.
  const isShortNumber = ({ text, isFolder }: Piece): boolean => !isFolder && /^\d{1,4}$/.test(text);
  if (before && isShortNumber(before) && isShortNumber(ses)) return ses.text.length >= before.text.length;
  const words = wordsIn(ses.text).filter((word) => /^\p{L}/u.test(word));
  if (words.some((word) => meaningOf(word, 'sessions', 'sessionPrefixes'))) return false;
  return words.some((word) => word.length > 2 || (hasFilesOutside && !/^v$/i.test(word)));
}

/** Visits with names of the lab's own: words after the subject under which the same images recur. */
function findNamedVisits(found: Found, next: (path: SplitPath) => number): void {
  const images = [...found.keys()].filter((path) => path.isImage && next(path) < path.pieces.length - 1);
  const peers = peersAmong(
    branchesAt(images, next).filter(({ piece }) => !describesFile(piece)),
    next,
    2,
  );
  const isSession = ({ paths }: Branch): boolean =>
    paths.some((path) => {
      const { ses, doubtfulSession } = found.get(path) ?? {};
      return ses === path.pieces[next(path)] && !doubtfulSession;
    });
  const unnamed = new Set(
    peers.filter((peer) => peer.paths.every((path) => !found.get(path)?.ses)).map(({ piece }) => piece.text),
  );
  const doubtfulSession = !peers.some(isSession);
  for (const [path, ids] of peers.length > 1 ? found : []) {
    if (!ids.ses && unnamed.has(textAt(path, next(path))))
      found.set(path, { ...ids, ses: path.pieces[next(path)], doubtfulSession });
  }
}

/** Adds the sessions to paths whose subjects are known. */
export function findSessions(found: Found): void {
  const [obvious, next] = [new Map<SplitPath, Piece>(), depthsAfterSubject(found)];
  const outside = new Set<string | undefined>();
  for (const [path, ids] of found) {
    ids.ses = declared(path, 'ses', ids.sub);
    const piece = ids.sub && !ids.ses ? obviousSession(path, ids.sub, path.pieces[next(path)]) : undefined;
    if (piece) obvious.set(path, piece);
    else if (path.isImage && !ids.ses) outside.add(ids.sub?.text);
  }
  // A text that never varies is part of the layout.
  const texts = new Set(
    [...obvious.values(), ...[...found.values()].flatMap(({ ses }) => ses ?? [])].map(({ text }) => text),
  );
  for (const [path, ses] of texts.size > 1 ? obvious : []) {
    const ids = found.get(path);
    found.set(path, { ...ids, ses, doubtfulSession: mayBeOther(ses, path, outside.has(ids?.sub?.text)) });
  }
  findNamedVisits(found, next);
}
