import { FormatError } from '../../findings/finding.js';
import { groupBy } from '../../support/collections.js';
import type { PathGroup } from '../group/group-paths.js';
import { partsOf, reassign, startUpTo, type Part } from '../group/reassign.js';
import { pathsMatching } from '../group/tighten.js';

/** The start of one folder's or file's name, as it was and as the lab has corrected it. */
interface Edit {
  depth: number;
  old: string;
  text: string;
}

const SURE = { doubtful: false, doubtfulSessions: [] };
const ID = /\{(sub|ses)[:}]/;

const tokensOf = (segment: string): string[] => segment.match(/\\.|\{[^}]*\}|[\p{L}\p{N}]+|[^]/gu) ?? [];
const fixedFolders = (pattern: string): number => partsOf(pattern).filter((part) => 'folder' in part).length;

function editsBetween(before: string, after: string): Edit[] {
  const [olds, news] = [before.split('/'), after.split('/')];
  return (olds.length === news.length ? olds : []).flatMap((segment, depth) => {
    const [old, text] = [tokensOf(segment), tokensOf(news[depth] ?? '')];
    if (segment === news[depth]) return [];
    while (old.length > 1 && old.at(-1) === text.at(-1) && !ID.test(old.at(-1) ?? '')) {
      old.pop();
      text.pop();
    }
    const edit = { depth, old: old.join(''), text: text.join('') };
    return ID.test(edit.old + edit.text) ? [edit] : [];
  });
}

/** An edit applies at its own depth; one that holds an ID also wherever that ID stands again. */
function edited(pattern: string, edits: readonly Edit[]): string {
  const segments = pattern.split('/').map((segment, depth) => {
    const own = edits.find((edit) => edit.depth === depth && segment.startsWith(edit.old));
    if (own) return own.text + segment.slice(own.old.length);
    const repeat = edits.find(({ old }) => ID.test(old) && segment.includes(old));
    return repeat ? segment.split(repeat.old).join(repeat.text) : segment;
  });
  return segments.join('/');
}

function matching(pattern: string, paths: readonly string[]): string[] {
  try {
    return pathsMatching(pattern, {}, paths);
  } catch (error) {
    // An edit that suits one pattern can make nonsense of another.
    if (error instanceof FormatError) return [];
    throw error;
  }
}

/**
 * Puts `pattern` first in place of the group's, with every waiting file that it matches. The other patterns get
 * the same correction, or one person would have two IDs; those that start alike and cannot, become doubtful.
 */
export function withPattern(waiting: readonly PathGroup[], group: PathGroup, pattern: string): PathGroup[] {
  const [edits, start] = [editsBetween(group.pattern, pattern), startUpTo(group.pattern, ['sub', 'ses'])];
  const all = waiting.flatMap(({ paths }) => paths);
  const moved = new Map(matching(pattern, all).map((path) => [path, pattern]));
  // One character more tells `{sub}/` from `{sub}_{ses}/`.
  const changesIds = start !== '' && !pattern.startsWith(group.pattern.slice(0, start.length + 1));
  const unreached = new Set<PathGroup>();
  for (const each of waiting.filter((other) => other.pattern !== group.pattern)) {
    const next = edited(each.pattern, edits);
    const own = next === each.pattern ? [] : matching(next, each.paths);
    if (own.length === 0) {
      if (changesIds && each.pattern.startsWith(start)) unreached.add(each);
      continue;
    }
    // A fixed folder that has become an ID takes in the folders beside it.
    const paths = fixedFolders(next) < fixedFolders(each.pattern) ? matching(next, all) : own;
    for (const path of paths) if (!moved.has(path)) moved.set(path, next);
  }
  const corrected = [...groupBy([...moved], ([, next]) => next)].map(([next, same]) => ({
    pattern: next,
    paths: same.map(([path]) => path),
    ...SURE,
  }));
  const rest = waiting.map((each) => ({
    ...each,
    paths: each.paths.filter((path) => !moved.has(path)),
    doubtful: each.doubtful || unreached.has(each),
  }));
  return [...corrected, ...rest.filter(({ paths }) => paths.length > 0)];
}

/** Makes these parts the subject and session, in the group and in the waiting patterns that start alike. */
export function withRoles(
  waiting: readonly PathGroup[],
  group: PathGroup,
  roles: { sub: Part; ses: Part | undefined },
): PathGroup[] {
  const chosen = [roles.sub, roles.ses].flatMap((part) => (part && 'capture' in part ? [part.capture] : []));
  if (chosen.length < (roles.ses ? 2 : 1)) return withPattern(waiting, group, reassign(group.pattern, roles));
  const start = startUpTo(group.pattern, [...chosen, 'sub', 'ses']);
  return waiting.map((each) =>
    each.pattern.startsWith(start) ? { ...each, pattern: reassign(each.pattern, roles), ...SURE } : each,
  );
}
