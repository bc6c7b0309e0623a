import { finding, type Finding } from '../../findings/finding.js';
import { cached, groupBy, unique } from '../../support/collections.js';
import { listSome, plural } from '../../support/words.js';
import { looseForm } from '../name/check-ids.js';
import { bareId } from '../name/id-labels.js';
import type { Item } from '../name/item.js';
import type { Column } from './columns.js';
import type { Sheet } from './sheet.js';

/** What the lab's table says of the subjects and sessions, by their new labels. */
export interface People {
  ofSubjects: Column[];
  ofSessions: Column[];
  cell: (column: Column, sub: string, ses?: string) => string | undefined;
  findings: Finding[];
}

const LIFELONG = ['sex', 'handedness'];

type Row = Sheet['rows'][number] & { at: number };

/** Rows that are as good as a subject's or a session's, and yet are not. */
function* nearMisses(
  idle: readonly Row[],
  known: readonly string[],
  { path }: Sheet,
  key: 'sub' | 'ses',
): Generator<Finding> {
  const [byForm, exact] = [groupBy(known, looseForm), new Set(known)];
  for (const [id, [{ line }]] of groupBy(idle, (row) => row[key] ?? '')) {
    const [near] = exact.has(id) ? [] : (byForm.get(looseForm(id.replace(/^(sub|ses)[-_]/i, ''))) ?? []);
    if (near !== undefined)
      yield finding(
        'row-near-miss',
        path,
        `Line ${line} has "${id}", but the archive has "${near}", so they are not joined.`,
      );
  }
}

/** Joins by the archive's own IDs, and only where they are spelt alike. */
export function joinPeople(sheet: Sheet, items: readonly Item[]): People {
  const rows = sheet.rows.map((row, at): Row => ({ ...row, at }));
  const bySubject = groupBy(rows, ({ sub }) => sub);
  const [ofSubject, ofSession] = [new Map<string, Set<Row>>(), new Map<string, Set<Row>>()];
  const visits = [...groupBy(items, ({ ids }) => `${ids.sub ?? ''}/${ids.ses ?? ''}`).values()].map(
    ([{ ids, name }]) => ({
      sub: bareId(ids.sub ?? '', 'sub'),
      ses: ids.ses && bareId(ids.ses, 'ses'),
      label: name.entities,
    }),
  );
  for (const { sub, ses, label } of visits) {
    for (const row of bySubject.get(sub) ?? []) {
      cached(ofSubject, label.sub ?? '', () => new Set()).add(row);
      if (label.ses && (row.ses === undefined || row.ses === (ses ?? label.ses)))
        cached(ofSession, `${label.sub ?? ''}/${label.ses}`, () => new Set()).add(row);
    }
  }
  const valuesOf = ({ name, cells }: Column, some: Iterable<Row> = []): string[] => {
    // BIDS has several spellings for each of these.
    const meaning = (cell: string): string => (LIFELONG.includes(name) ? cell.charAt(0).toLowerCase() : cell);
    return [
      ...groupBy(
        [...some].flatMap(({ at }) => cells[at] ?? []),
        meaning,
      ).values(),
    ].map(([first]) => first);
  };
  // What is filled in once, at the first visit, is the person's. What is filled in only later is that visit's.
  const varies = (column: Column): boolean =>
    [...ofSubject.values()].some((own) => {
      const { length } = valuesOf(column, own);
      const isLate =
        valuesOf(column, [...own].slice(0, 1)).length < length && !LIFELONG.includes(column.name);
      return length > 1 || isLate;
    });
  const isByVisit = sheet.hasSessions && visits.some(({ label }) => label.ses);
  const ofSessions = sheet.columns.filter(
    (column) => column.name === 'acq_time' || (isByVisit && varies(column)),
  );
  const ofSubjects = sheet.columns.filter((column) => !ofSessions.includes(column));

  const findings: Finding[] = [];
  const report = (what: string, ids: string[], noun: string): void => {
    if (ids.length > 0)
      findings.push(
        finding('rows-not-joined', sheet.path, `${what}: ${plural(ids.length, noun)} (${listSome(ids, 4)}).`),
      );
  };
  const [joined, placed] = [ofSubject, ofSession].map(
    (each) => new Set([...each.values()].flatMap((own) => [...own])),
  );
  const strangers = rows.filter((row) => !joined?.has(row));
  const unplaced = rows.filter(
    (row) => (isByVisit || ofSessions.length > 0) && joined?.has(row) && !placed?.has(row),
  );
  report('Without a row', unique(visits.flatMap(({ sub }) => (bySubject.has(sub) ? [] : sub))), 'subject');
  report(
    'Without a subject',
    strangers.map(({ sub, line }) => sub || `line ${line}`),
    'row',
  );
  report(
    'Of a session that the archive lacks, so that only what does not vary by visit is taken',
    unplaced.map(({ line }) => `line ${line}`),
    'row',
  );
  findings.push(
    ...nearMisses(
      strangers,
      visits.map(({ sub }) => sub),
      sheet,
      'sub',
    ),
    ...nearMisses(
      unplaced,
      visits.flatMap(({ ses }) => ses ?? []),
      sheet,
      'ses',
    ),
  );
  const hint = sheet.hasSessions
    ? ''
    : ' If they are visits, name that column in your mapping, as in participants: { session: Wave }.';
  for (const [noun, groups, columns] of [
    ['subject', ofSubject, ofSubjects],
    ['session', ofSession, ofSessions],
  ] as const) {
    for (const own of groups.values()) {
      const disputed = columns.filter((column) => valuesOf(column, own).length > 1).map(({ name }) => name);
      const message = `Lines ${listSome([...own].map(({ line }) => line))} are of one ${noun}, and differ in ${listSome(disputed)}, which is left empty for it.${hint}`;
      if (disputed.length > 0) findings.push(finding('rows-not-joined', sheet.path, message));
    }
  }
  return {
    ofSubjects,
    ofSessions,
    cell(column, sub, ses) {
      const [value, other] = valuesOf(
        column,
        ses === undefined ? ofSubject.get(sub) : ofSession.get(`${sub}/${ses}`),
      );
      return other === undefined ? value : undefined;
    },
    findings,
  };
}
