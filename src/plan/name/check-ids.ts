import { cleanLabel } from '../../bids/entities.js';
import { finding, type Finding } from '../../findings/finding.js';
import { groupBy, unique } from '../../support/collections.js';
import { bareId, type IdLabels, type Ids } from './id-labels.js';

/** One place where the archive names a subject, and perhaps a session. */
export interface IdUse {
  ids: Ids;
  file: { path: string };
}

interface Seen {
  id: string;
  label: string;
  renamed: boolean;
  /** The session that the table makes of a subject's files, where the archive names none. */
  givenSession: string | undefined;
  /** For a session, its subject's old ID and label. */
  subject: { id: string; label: string } | undefined;
  path: string;
}

const HOLDS_ENTITY = /_(ses|run|acq)-/;
const NOUN = { sub: 'subject', ses: 'session' };

/** An ID without what spreadsheets and typists change: case, punctuation, leading zeros, a date's order. */
export function looseForm(id: string): string {
  const numbers = /^\d+\D\d+\D\d+$/.test(id) ? id.split(/\D/).map((part) => Number(part) % 2000) : undefined;
  if (numbers) return numbers.sort((a, b) => a - b).join('-');
  return cleanLabel(id.replace(/^(\d+)\.0$/, '$1'))
    .toLowerCase()
    .replace(/(?<!\d)0+(?=\d)/g, '');
}

function seenIds(uses: readonly IdUse[], key: keyof Ids, labels: IdLabels): Seen[] {
  const seen = uses.flatMap(({ ids, file: { path } }): Seen[] => {
    const [id, label] = [ids[key], labels.labels(ids)];
    if (id === undefined) return [];
    const subject = key === 'ses' ? { id: bareId(ids.sub ?? '', 'sub'), label: label.sub ?? '' } : undefined;
    return [
      {
        id: bareId(id, key),
        label: label[key] ?? '',
        renamed: labels.renamed(ids)[key] !== undefined,
        givenSession: ids.ses === undefined ? label.ses : undefined,
        subject,
        path,
      },
    ];
  });
  return [
    ...groupBy(seen, (each) => [each.subject?.id, each.id, each.label, each.givenSession].join('/')).values(),
  ].map(([first]) => first);
}

function* collisions(seen: Seen[], key: keyof Ids): Generator<Finding> {
  for (const same of groupBy(
    seen,
    ({ subject, label }) => `${subject?.label ?? ''}/${label.toLowerCase()}`,
  ).values()) {
    const [first] = same;
    // A table may state that two spellings of an ID are one subject; it may not merge two IDs.
    const isStated = (each: Seen): boolean =>
      each.renamed && first.renamed && looseForm(each.id) === looseForm(first.id);
    // Or that several IDs are the visits of one person, each with a session of its own.
    const visits = unique(same.flatMap(({ givenSession }) => givenSession?.toLowerCase() ?? []));
    const other = same.find(
      (each) =>
        each.label !== first.label ||
        (each.id !== first.id && !isStated(each) && visits.length < same.length),
    );
    if (!other) continue;
    const outcome =
      other.label === first.label ? `both become ${key}-${first.label}` : 'differ only by letter case';
    yield finding(
      'id-collision',
      other.path,
      `The ${NOUN[key]}s "${other.id}" and "${first.id}" (in ${first.path}) ${outcome}.`,
    );
  }
}

/** A spreadsheet turns 0050772 into 50772, and one person into two. */
function* lookAlikes(seen: Seen[], key: keyof Ids): Generator<Finding> {
  const unpadded = ({ subject, label }: Seen): string =>
    `${subject?.label ?? ''}/${label.replace(/(?<!\d)0+(?=\d)/g, '')}`;
  for (const [first, ...others] of groupBy(seen, unpadded).values()) {
    const other = others.find(({ label }) => label !== first.label);
    if (!other) continue;
    const message = `The ${NOUN[key]}s "${other.id}" and "${first.id}" (in ${first.path}) differ only by leading zeros.`;
    yield finding('id-look-alike', other.path, message);
  }
}

/** Pairs such as `P02` and `P02_rescan`. */
export function extendedIds(ids: readonly string[]): [string, string][] {
  const all = new Set(ids);
  return ids.flatMap((id): [string, string][] => {
    const starts = [...id.matchAll(/\p{L}+|\d+/gu)].map(({ 0: token, index }) =>
      id.slice(0, index + token.length),
    );
    const shorter = starts.find((start) => start !== id && all.has(start));
    return shorter ? [[shorter, id]] : [];
  });
}

function* returning(subjects: Seen[]): Generator<Finding> {
  const paths = new Map(subjects.flatMap(({ id, renamed, path }) => (renamed ? [] : [[id, path]])));
  for (const [shorter, id] of extendedIds([...paths.keys()]))
    yield finding(
      'id-extended',
      paths.get(id) ?? '',
      `The subject "${id}" may be another visit of "${shorter}".`,
    );
}

function* againstTable(seen: Seen[], key: keyof Ids, { rows }: IdLabels): Generator<Finding> {
  const relevant = rows.filter((row) => (key === 'sub' ? row.subject : row.newSession && row.session));
  const oldId = (row: (typeof rows)[number]): string =>
    bareId((key === 'sub' ? row.subject : row.session) ?? '', key);
  const present = new Set(seen.map(({ id }) => id));
  const listed = new Set(relevant.map(oldId));
  const idle = groupBy(
    relevant.filter((row) => !present.has(oldId(row))),
    (row) => looseForm(oldId(row)),
  );
  const renames = relevant.some((row) => key === 'ses' || row.newSubject);
  const explained = new Set<string>();
  for (const { id, renamed, subject, path } of seen) {
    if (renamed || (key === 'sub' && listed.has(id) && !renames)) continue;
    const near = idle
      .get(looseForm(id))
      ?.find((row) => !subject || !row.subject || bareId(row.subject, 'sub') === subject.id);
    if (near) {
      explained.add(looseForm(id));
      yield finding(
        'id-near-miss',
        path,
        `Line ${near.line} of the ID table has "${oldId(near)}", but the archive has "${id}".`,
      );
    } else if (renames)
      yield finding('id-not-in-table', path, `The ID table gives the ${NOUN[key]} "${id}" no new ID.`);
  }
  for (const [form, [row]] of idle) {
    if (explained.has(form)) continue;
    yield finding(
      'id-not-in-archive',
      `ID table, line ${row.line}`,
      `No mapped file has the ${NOUN[key]} "${oldId(row)}".`,
    );
  }
}

/** A new session without an old one is for files that have none. Elsewhere, the old one was forgotten. */
function* sessionsGivenInVain(uses: readonly IdUse[], { rows }: IdLabels): Generator<Finding> {
  const bySubject = groupBy(uses, ({ ids }) => bareId(ids.sub ?? '', 'sub'));
  for (const { line, subject = '', session, newSession } of rows) {
    const [dated] =
      newSession && !session
        ? (bySubject.get(bareId(subject, 'sub')) ?? []).filter(({ ids }) => ids.ses)
        : [];
    const message = `It gives a new session but not the old one, though ${dated?.file.path ?? ''} has one.`;
    if (dated) yield finding('bad-table', `ID table, line ${line}`, message);
  }
}

export function checkIds(uses: readonly IdUse[], labels: IdLabels): Finding[] {
  const distinct = [...groupBy(uses, ({ ids }) => `${ids.sub ?? ''}/${ids.ses ?? ''}`).values()].map(
    ([first]) => first,
  );
  const byKey = (['sub', 'ses'] as const).flatMap((key) => {
    const seen = seenIds(distinct, key, labels);
    const cleaned = seen
      .filter(({ id, label, renamed }) => !renamed && id !== label)
      .map(({ id, label, path }) =>
        finding('id-cleaned', path, `The ${NOUN[key]} "${id}" becomes ${key}-${label}.`),
      );
    return [
      ...collisions(seen, key),
      ...lookAlikes(seen, key),
      ...(key === 'sub' ? returning(seen) : []),
      ...againstTable(seen, key, labels),
      ...cleaned,
    ];
  });
  return [...byKey, ...sessionsGivenInVain(distinct, labels)];
}

/**
 * In a file name, nothing marks where an ID with "_" ends: `ses-2_ce-gad_T1w` reads as the session
 * "2_ce-gad". Such an ID is doubted, unless the ID table vouches for it, or a folder of that name that is not
 * itself made of BIDS fields.
 */
export function doubtfulIds(
  uses: readonly IdUse[],
  labels: IdLabels,
  subjects?: ReadonlySet<string>,
): (ids: Ids) => string | undefined {
  const scoped = (ids: Ids, key: keyof Ids, id = ids[key]): string =>
    `${key === 'ses' ? (ids.sub ?? '') : ''}/${key}/${id ?? ''}`;
  const [known, vouched] = [new Set<string>(), new Set<string>()];
  for (const {
    ids,
    file: { path },
  } of uses) {
    for (const key of ['sub', 'ses'] as const) {
      const id = ids[key];
      if (id === undefined) continue;
      known.add(scoped(ids, key));
      const isFolder =
        id.includes('_') &&
        !HOLDS_ENTITY.test(id) &&
        [`/${id}/`, `/${key}-${id}/`].some((folder) => `/${path}`.includes(folder));
      if (isFolder || (id.includes('_') && labels.renamed(ids)[key])) vouched.add(scoped(ids, key));
    }
  }
  const isKnown = (ids: Ids, key: keyof Ids, id: string): boolean =>
    known.has(scoped(ids, key, id)) || (key === 'sub' && !!subjects?.has(id));
  return (ids) => {
    const joined = `${ids.sub ?? ''}_${ids.ses ?? ''}`;
    if (isKnown(ids, 'sub', joined))
      return `The rule splits "${joined}", which is a subject elsewhere, into subject and session.`;
    for (const key of ['sub', 'ses'] as const) {
      const id = ids[key] ?? '';
      if (!id.includes('_') || vouched.has(scoped(ids, key))) continue;
      const starts = unique([...id.matchAll(/_/g)].map(({ index }) => id.slice(0, index)));
      if (/_[a-z]+-/.test(id) || starts.some((start) => isKnown(ids, key, start))) {
        return `The rule reads "${id}" as the ${NOUN[key]}, which looks like an ID followed by more of the name.`;
      }
    }
    return undefined;
  };
}
