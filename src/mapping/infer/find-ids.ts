import { groupBy } from '../../support/collections.js';
import { baseName } from '../../support/paths.js';
import { describesFile, looksLikeSession, looksLikeSubject, type Piece, type SplitPath } from './pieces.js';
import { namesGroup } from './vocabulary.js';

/** Which pieces of a path are its IDs. `groups` are folders such as a site's, that sort subjects. */
export interface FoundIds {
  sub?: Piece | undefined;
  ses?: Piece | undefined;
  groups?: Piece[];
  /** The IDs were told by position alone. */
  doubtful?: boolean;
}

type Found = Map<SplitPath, FoundIds>;

/** The paths that have one text at one depth. */
interface Branch {
  piece: Piece;
  paths: SplitPath[];
}

const textAt = (path: SplitPath, depth: number): string => path.pieces[depth]?.text ?? '';

function branchesAt(paths: readonly SplitPath[], depthOf: (path: SplitPath) => number): Branch[] {
  const longEnough = paths.filter((path) => depthOf(path) < path.pieces.length);
  const groups = groupBy(
    longEnough,
    (path) => `${String(path.pieces[depthOf(path)]?.isFolder)}/${textAt(path, depthOf(path))}`,
  );
  return [...groups.values()].map((same) => ({
    piece: same[0].pieces[depthOf(same[0])] as Piece,
    paths: same,
  }));
}

/** The branches under which much the same files lie as under another. IDs are like that; kinds of data are not. */
function peersAmong(
  branches: readonly Branch[],
  depthOf: (path: SplitPath) => number,
  leastShared = 1,
): Branch[] {
  const contents = branches.map(({ piece, paths }) => {
    const nameBelow = (path: SplitPath): string => {
      const [own, ...later] = path.pieces.slice(depthOf(path));
      const name = baseName(path.path.slice((own?.start ?? 0) + piece.text.length));
      return [piece, ...later.filter(({ isFolder }) => isFolder)].reduce(
        (masked, { text }) => (text.length > 2 ? masked.replaceAll(text, '§') : masked),
        name,
      );
    };
    return new Set(paths.map((path) => nameBelow(path).replace(/(?<![a-z])\d+|\d{2,}/gi, '#')));
  });
  const counts = new Map<string, number>();
  for (const content of contents) for (const rest of content) counts.set(rest, (counts.get(rest) ?? 0) + 1);
  return branches.filter((_, at) => {
    const shared = [...(contents[at] ?? [])].filter((rest) => (counts.get(rest) ?? 0) > 1).length;
    return shared >= leastShared && shared * 3 >= (contents[at]?.size ?? 0);
  });
}

const claim = (branches: readonly Branch[], depth: number, doubtful: boolean): Found =>
  new Map(
    branches.flatMap(({ paths }) =>
      paths.map((path) => [path, { sub: path.pieces[depth], doubtful }] as const),
    ),
  );

/** Words at one level may be subjects (alice, bob), or may only sort them (controls, patients). */
function subjectsOrSorting(peers: readonly Branch[], depth: number, known: ReadonlySet<string>): Found {
  const deeper = findSubjects(
    peers.flatMap(({ paths }) => paths),
    depth + 1,
    known,
  );
  const sure = [...deeper].filter(([, ids]) => !ids.doubtful);
  const subjects = groupBy(sure, ([, { sub }]) => sub?.text ?? '');
  const areSmallNumbers = [...subjects.keys()].every((text) => /^\d\d?$/.test(text));
  const areVisits =
    areSmallNumbers && subjects.size <= peers.length && !peers.some(({ piece }) => namesGroup(piece.text));
  if (subjects.size === 0 || areVisits) return claim(peers, depth, peers.length < 3);
  const eachInOne = [...subjects.values()].every((same) =>
    same.every(([path]) => textAt(path, depth) === textAt(same[0][0], depth)),
  );
  return eachInOne
    ? new Map(
        [...deeper].map(([path, ids]) => [path, { ...ids, groups: path.pieces.slice(depth, depth + 1) }]),
      )
    : deeper;
}

/** Goes down the paths, piece by piece, to the first level whose texts vary as subjects' IDs do. */
function findSubjects(paths: readonly SplitPath[], depth: number, known: ReadonlySet<string>): Found {
  const all = branchesAt(paths, () => depth);
  const found: Found[] = [];
  const visits = all.filter(({ piece }) => looksLikeSession(piece));
  if (visits.length > 0)
    found.push(
      findSubjects(
        visits.flatMap((branch) => branch.paths),
        depth + 1,
        known,
      ),
    );
  const settled = new Set(visits);
  for (const level of groupBy(
    all.filter((branch) => !settled.has(branch)),
    ({ piece }) => piece.isFolder,
  ).values()) {
    // Slices, logs and the like are numbered too, so in file names only images count.
    const open = level.filter(
      (branch) =>
        !describesFile(branch.piece) &&
        (branch.piece.isFolder || branch.paths.some(({ isImage }) => isImage)),
    );
    const coded = open.filter(({ piece }) => looksLikeSubject(piece));
    const peers = open.length > coded.length ? peersAmong(open, () => depth) : [];
    const sure = new Set([
      ...level.filter(({ piece }) => known.has(piece.text)),
      ...(coded.length > 1 ? coded : []),
    ]);
    const isOneLevel = peers.some((peer) => sure.has(peer));
    if (isOneLevel) for (const peer of peers) sure.add(peer);
    found.push(claim([...sure], depth, false));
    if (!isOneLevel && peers.length > 1) found.push(subjectsOrSorting(peers, depth, known));
    for (const branch of [...sure, ...(peers.length > 1 ? peers : [])]) settled.add(branch);
    for (const branch of level.filter((each) => !settled.has(each))) {
      const deeper = findSubjects(branch.paths, depth + 1, known);
      found.push(deeper.size === 0 && coded.includes(branch) ? claim([branch], depth, true) : deeper);
    }
  }
  return new Map(found.flatMap((each) => [...each]));
}

/** `sub-01` in a file's name shows that the folder `01` above it is the subject's. */
function declared(path: SplitPath, key: 'sub' | 'ses', taken?: Piece): Piece | undefined {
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

function obviousSession(path: SplitPath, sub: Piece): Piece | undefined {
  const after = path.pieces[path.pieces.indexOf(sub) + 1];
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

function findSessions(found: Found): void {
  const [obvious, next] = [
    new Map<SplitPath, Piece>(),
    (path: SplitPath): number => path.pieces.indexOf(found.get(path)?.sub as Piece) + 1,
  ];
  for (const [path, ids] of found) {
    ids.ses = declared(path, 'ses', ids.sub);
    const piece = ids.sub && !ids.ses ? obviousSession(path, ids.sub) : undefined;
    if (piece) obvious.set(path, piece);
  }
  // A text that never varies is part of the layout.
  const texts = new Set(
    [...obvious.values(), ...[...found.values()].flatMap(({ ses }) => ses ?? [])].map(({ text }) => text),
  );
  for (const [path, ses] of texts.size > 1 ? obvious : []) found.set(path, { ...found.get(path), ses });

  // Visits with names of the lab's own: words after the subject under which the same images recur.
  const images = [...found.keys()].filter((path) => path.isImage && next(path) < path.pieces.length - 1);
  const peers = peersAmong(
    branchesAt(images, next).filter(({ piece }) => !describesFile(piece)),
    next,
    2,
  );
  const isSession = ({ paths }: Branch): boolean =>
    paths.some((path) => found.get(path)?.ses === path.pieces[next(path)]);
  const unnamed = new Set(
    peers.filter((peer) => peer.paths.every((path) => !found.get(path)?.ses)).map(({ piece }) => piece.text),
  );
  const doubtful = !peers.some(isSession);
  for (const [path, ids] of peers.length > 1 ? found : []) {
    if (!ids.ses && unnamed.has(textAt(path, next(path))))
      found.set(path, { ...ids, ses: path.pieces[next(path)], doubtful });
  }
}

export function findIds(paths: readonly SplitPath[]): Found {
  const stated: Found = new Map(
    paths.flatMap((path) =>
      [declared(path, 'sub')].flatMap((sub) => (sub ? [[path, { sub }] as const] : [])),
    ),
  );
  const rest = paths.filter((path) => !stated.has(path));
  const sureIn = (some: Found): Set<string> =>
    new Set(
      [...stated.values(), ...some.values()].flatMap(({ sub, doubtful }) =>
        sub && !doubtful ? [sub.text] : [],
      ),
    );
  // The second look knows the subjects, and so finds them where only one has a kind of file.
  const found: Found = new Map([
    ...stated,
    ...findSubjects(rest, 0, sureIn(findSubjects(rest, 0, sureIn(stated)))),
  ]);
  findSessions(found);
  return found;
}
