import type { Metadata } from '../../bids/metadata.js';
import { formatTsv } from '../../formats/tables/tsv.js';
import type { Write } from '../../plan-file/operations.js';
import { groupBy, sortedBy, unique } from '../../support/collections.js';
import { groupedSubjects, groupOf } from '../name/groups.js';
import { bareId, type IdLabels } from '../name/id-labels.js';
import type { Item } from '../name/item.js';
import type { Column } from '../people/columns.js';
import type { People } from '../people/join.js';

type Key = 'sub' | 'ses';

interface Row {
  label: string;
  /** Every spelling that the archive has for it. */
  oldIds: string;
  item: Item;
}

/** A column of a table of subjects or sessions. */
interface Shown {
  name: string;
  about: Metadata;
  cell: (row: Row) => string | undefined;
}

export interface PeopleContext {
  people: People | undefined;
  ids: IdLabels;
}

const NOUNS = { sub: 'subject', ses: 'session' };

/** One row for each label. `withNew` adds those that only the ID table gives. */
function rowsOf(items: readonly Item[], key: Key, withNew = false): Row[] {
  const groups = groupBy(
    items.filter(({ ids, name }) => (withNew ? name.entities : ids)[key]),
    ({ name }) => `${key}-${name.entities[key] ?? ''}`,
  );
  return sortedBy(groups, ([label]) => label).map(([label, same]) => {
    const spellings = unique(same.map(({ ids }) => bareId(ids[key] ?? '', key)));
    return { label, oldIds: spellings.sort().join(', '), item: same[0] };
  });
}

/** Once the lab's table replaces an ID, no old one is shown. A session's may hold its subject's. */
function oldIdColumn(key: Key, items: readonly Item[], labels: IdLabels): Shown[] {
  const isSecret = ({ ids }: Item): boolean =>
    labels.replacements(ids).some((each) => each.key === key) ||
    labels.replacedIn(ids)?.mayBeIn(ids[key] ?? '') === true;
  if (items.some(isSecret)) return [];
  const about = { Description: `The ${NOUNS[key]}'s ID in the legacy archive.` };
  return [{ name: 'source_id', about, cell: ({ oldIds }) => oldIds }];
}

function groupColumn(items: readonly Item[], people: People | undefined): Shown[] {
  const groups = groupedSubjects(items);
  if (groups.size === 0) return [];
  const isTaken = [...(people?.ofSubjects ?? []), ...(people?.ofSessions ?? [])].some(
    ({ name }) => name === 'group',
  );
  return [
    {
      name: isTaken ? 'source_group' : 'group',
      about: { Description: 'The group under which the legacy archive filed the subject.' },
      cell: ({ label }) => {
        const [item] = groups.get(label) ?? [];
        return item && groupOf(item);
      },
    },
  ];
}

/** The lab's table may have the old ID in a second column, or within a file's name. */
function labColumns(key: Key, { people, ids }: PeopleContext): Shown[] {
  const columns: Column[] = (key === 'sub' ? people?.ofSubjects : people?.ofSessions) ?? [];
  return columns.map((column) => ({
    name: column.name,
    about: column.about,
    cell({ item }) {
      const { sub = '', ses } = item.name.entities;
      const cell = people?.cell(column, sub, key === 'ses' ? ses : undefined);
      const replaced = ids.replacedIn(item.ids);
      const hidden = cell && (replaced?.hideInCell(cell, column.name) ?? cell);
      return hidden && replaced?.mayBeIn(hidden) ? undefined : hidden;
    },
  }));
}

function table(target: string, first: string, rows: readonly Row[], columns: readonly Shown[]): Write {
  const text = formatTsv({
    header: [first, ...columns.map(({ name }) => name)],
    rows: rows.map((row) => [row.label, ...columns.map(({ cell }) => cell(row))]),
  });
  if (columns.some(({ name }) => name === 'source_id')) return { op: 'write', target, text };
  return {
    op: 'write',
    target,
    text,
    standsFor: Object.fromEntries(rows.map(({ label, oldIds }) => [label, oldIds])),
  };
}

function dictionary(target: string, columns: readonly Shown[]): Write {
  return { op: 'write', target, json: Object.fromEntries(columns.map(({ name, about }) => [name, about])) };
}

/** A table for each subject whose sessions have other old IDs, or columns of the lab's. */
function sessionFiles(items: readonly Item[], context: PeopleContext): Write[] {
  const own = labColumns('ses', context);
  const columns = [...oldIdColumn('ses', items, context.ids), ...own];
  const tables = [...groupBy(items, ({ name }) => name.entities.sub ?? '')].flatMap(([subject, same]) => {
    const rows = rowsOf(same, 'ses', own.length > 0);
    if (rows.every(({ label, oldIds }) => label === `ses-${oldIds}` && own.length === 0)) return [];
    return { ...table(`sub-${subject}/sub-${subject}_sessions.tsv`, 'session_id', rows, columns), subject };
  });
  return tables.length > 0 ? [dictionary('sessions.json', columns), ...tables] : [];
}

/** participants.tsv and each sessions.tsv, with their dictionaries. */
export function participantFiles(all: readonly Item[], context: PeopleContext): Write[] {
  if (all.length === 0) return [];
  // The files of a session mostly follow one another, and one of them says it all.
  const items = all.filter(
    ({ ids }, at) => at === 0 || ids.sub !== all[at - 1]?.ids.sub || ids.ses !== all[at - 1]?.ids.ses,
  );
  const columns = [
    ...oldIdColumn('sub', items, context.ids),
    ...groupColumn(all, context.people),
    ...labColumns('sub', context),
  ];
  return [
    table('participants.tsv', 'participant_id', rowsOf(items, 'sub'), columns),
    dictionary('participants.json', columns),
    ...sessionFiles(items, context),
  ];
}
