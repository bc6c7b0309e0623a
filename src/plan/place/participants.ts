import { formatTsv, textCell } from '../../formats/tables/tsv.js';
import type { Write } from '../../plan-file/operations.js';
import { groupBy, sortedBy, unique } from '../../support/collections.js';
import { groupedSubjects, groupOf } from '../name/groups.js';
import { bareId } from '../name/id-labels.js';
import type { Item } from '../name/item.js';
import type { Column } from '../people/columns.js';
import type { People } from '../people/join.js';

/** One row for each label, with every spelling that the archive has for it. `withNew` adds those that only the ID table gives. */
function idRows(items: readonly Item[], key: 'sub' | 'ses', withNew = false): [string, string][] {
  const groups = groupBy(
    items.filter(({ ids, name }) => (withNew ? name.entities : ids)[key]),
    ({ name }) => `${key}-${name.entities[key] ?? ''}`,
  );
  return sortedBy(groups, ([label]) => label).map(([label, same]) => [
    label,
    textCell(
      unique(same.map(({ ids }) => bareId(ids[key] ?? '', key)))
        .sort()
        .join(', '),
    ),
  ]);
}

const dictionary = (noun: string): Write['json'] => ({
  source_id: { Description: `The ${noun}'s ID in the legacy archive.` },
});

const describe = (columns: readonly Column[]): Write['json'] =>
  Object.fromEntries(columns.map(({ name, about }) => [name, about]));

function participantsTable(
  ids: [string, string][],
  all: readonly Item[],
  people: People | undefined,
): Write[] {
  const groups = groupedSubjects(all);
  const hasGroups = groups.size > 0;
  const columns = people?.ofSubjects ?? [];
  // The lab's own column has the name.
  const group = [...columns, ...(people?.ofSessions ?? [])].some(({ name }) => name === 'group')
    ? 'source_group'
    : 'group';
  const rows = ids.map(([label, id]) => {
    const item = groups.get(label)?.[0];
    return [
      label,
      id,
      ...(hasGroups ? [item && textCell(groupOf(item) ?? '')] : []),
      ...columns.map((column) => people?.cell(column, bareId(label, 'sub'))),
    ];
  });
  const header = [
    'participant_id',
    'source_id',
    ...(hasGroups ? [group] : []),
    ...columns.map(({ name }) => name),
  ];
  const json = {
    ...dictionary('subject'),
    ...(hasGroups && {
      [group]: { Description: 'The group under which the legacy archive filed the subject.' },
    }),
    ...describe(columns),
  };
  return [
    { op: 'write', target: 'participants.tsv', text: formatTsv({ header, rows }) },
    { op: 'write', target: 'participants.json', json },
  ];
}

/** participants.tsv, and a sessions.tsv for each subject whose sessions have other old IDs, or columns of the lab's. */
export function participantFiles(all: readonly Item[], people: People | undefined): Write[] {
  if (all.length === 0) return [];
  // The files of a session mostly follow one another, and one of them says it all.
  const items = all.filter(
    ({ ids }, at) => at === 0 || ids.sub !== all[at - 1]?.ids.sub || ids.ses !== all[at - 1]?.ids.ses,
  );
  const columns = people?.ofSessions ?? [];
  const sessions = [...groupBy(items, ({ name }) => name.entities.sub ?? '')].flatMap(
    ([subject, own]): Write[] => {
      const ids = idRows(own, 'ses', columns.length > 0);
      if (ids.every(([label, id]) => label === `ses-${id}` && columns.length === 0)) return [];
      const text = formatTsv({
        header: ['session_id', 'source_id', ...columns.map(({ name }) => name)],
        rows: ids.map((row) => [
          ...row,
          ...columns.map((column) => people?.cell(column, subject, bareId(row[0], 'ses'))),
        ]),
      });
      return [{ op: 'write', target: `sub-${subject}/sub-${subject}_sessions.tsv`, subject, text }];
    },
  );
  const json = { ...dictionary('session'), ...describe(columns) };
  return [
    ...participantsTable(idRows(items, 'sub'), all, people),
    ...(sessions.length > 0 ? [{ op: 'write' as const, target: 'sessions.json', json }] : []),
    ...sessions,
  ];
}
