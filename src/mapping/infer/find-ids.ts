import { groupBy } from '../../support/collections.js';
import { branchesAt, peersAmong, textAt, type Branch } from './branches.js';
import { findSessions } from './find-sessions.js';
import {
  declared,
  describesFile,
  looksLikeSession,
  looksLikeSubject,
  type Found,
  type SplitPath,
} from './pieces.js';
import { namesGroup } from './vocabulary.js';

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
