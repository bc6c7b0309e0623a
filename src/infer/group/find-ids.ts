import { groupBy } from '../../support/collections.js';
import { branchesAt, peersAmong, textAt, type Branch } from './branches.js';
import { findSessions } from './find-sessions.js';
import {
  declared,
  describesFile,
  looksLikeSession,
  looksLikeSubject,
  type Found,
  type Piece,
  type SplitPath,
} from './pieces.js';
import { namesGroup } from './vocabulary.js';

const claim = (branches: readonly Branch[], depth: number, doubtful: boolean): Found =>
  new Map(
    branches.flatMap(({ paths }) =>
      paths.map((path) => [path, { sub: path.pieces[depth], doubtful }] as const),
    ),
  );

/** In `Train_001/Train_001_t1`, the second 001 is only a part of the folder's name. */
function isInRepeat(piece: Piece | undefined, path: SplitPath, depth: number): boolean {
  const { text = '', start = 0 } = path.pieces[depth] ?? {};
  const repeat = path.path.indexOf(text, start + text.length);
  return (
    !!piece && repeat >= 0 && piece.start >= repeat && piece.start + piece.text.length <= repeat + text.length
  );
}

/** Words at one level may be subjects (alice, bob), or may only sort them (controls, patients). */
function subjectsOrSorting(peers: readonly Branch[], depth: number, known: ReadonlySet<string>): Found {
  const deeper = findSubjects(
    peers.flatMap(({ paths }) => paths),
    depth + 1,
    known,
  );
  const sure = [...deeper].filter(([path, { sub, doubtful }]) => !doubtful && !isInRepeat(sub, path, depth));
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

/** `excluded/P05` beside `P01` holds subjects, and is none itself. */
function withoutHolders(peers: readonly Branch[], sure: ReadonlySet<Branch>, depth: number): Branch[] {
  const formOf = (text: string): string => text.replace(/\d/g, '#');
  const forms = new Set([...sure].map(({ piece }) => formOf(piece.text)));
  const holdsSubjects = ({ paths }: Branch): boolean =>
    paths.every((path) => path.pieces[depth + 1]?.isFolder && forms.has(formOf(textAt(path, depth + 1))));
  return [...sure].some((subject) => holdsSubjects(subject))
    ? [...peers]
    : peers.filter((peer) => !holdsSubjects(peer));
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
    if (isOneLevel) for (const peer of withoutHolders(peers, sure, depth)) sure.add(peer);
    found.push(claim([...sure], depth, false));
    if (!isOneLevel && peers.length > 1) found.push(subjectsOrSorting(peers, depth, known));
    for (const branch of [...sure, ...(!isOneLevel && peers.length > 1 ? peers : [])]) settled.add(branch);
    for (const branch of level.filter((each) => !settled.has(each))) {
      const deeper = findSubjects(branch.paths, depth + 1, known);
      found.push(deeper.size === 0 && coded.includes(branch) ? claim([branch], depth, true) : deeper);
    }
  }
  return new Map(found.flatMap((each) => [...each]));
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
