import { formatTsv, textCell } from '../../formats/text/tsv.js';
import type { Write } from '../../plan-file/operations.js';
import { groupBy, sortedBy, unique } from '../../support/collections.js';
import { groupedSubjects, groupOf } from '../name/groups.js';
import { bareId } from '../name/id-labels.js';
import type { Item } from '../name/item.js';

/** One row for each label, with every spelling that the archive has for it. */
function idRows(items: readonly Item[], key: 'sub' | 'ses'): [string, string][] {
  const groups = groupBy(
    items.filter(({ ids }) => ids[key]),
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

function participantsTable(rows: [string, string][], all: readonly Item[]): Write[] {
  const groups = groupedSubjects(all);
  const [header, json] = [['participant_id', 'source_id'], dictionary('subject')];
  const withGroup = (row: [string, string]): (string | undefined)[] => {
    const item = groups.get(row[0])?.[0];
    return [...row, item && textCell(groupOf(item) ?? '')];
  };
  const table =
    groups.size > 0 ? { header: [...header, 'group'], rows: rows.map(withGroup) } : { header, rows };
  const group = { Description: 'The group under which the legacy archive filed the subject.' };
  return [
    { op: 'write', target: 'participants.tsv', text: formatTsv(table) },
    { op: 'write', target: 'participants.json', json: groups.size > 0 ? { ...json, group } : json },
  ];
}

/** participants.tsv, and a sessions.tsv for each subject with a session whose label is not its old ID. */
export function participantFiles(all: readonly Item[]): Write[] {
  if (all.length === 0) return [];
  // The files of a session mostly follow one another, and one of them says it all.
  const items = all.filter(
    ({ ids }, at) => at === 0 || ids.sub !== all[at - 1]?.ids.sub || ids.ses !== all[at - 1]?.ids.ses,
  );
  const sessions = [...groupBy(items, ({ name }) => name.entities.sub ?? '')].flatMap(
    ([subject, own]): Write[] => {
      const rows = idRows(own, 'ses');
      if (rows.every(([label, id]) => label === `ses-${id}`)) return [];
      const text = formatTsv({ header: ['session_id', 'source_id'], rows });
      return [{ op: 'write', target: `sub-${subject}/sub-${subject}_sessions.tsv`, subject, text }];
    },
  );
  return [
    ...participantsTable(idRows(items, 'sub'), all),
    ...(sessions.length > 0
      ? [{ op: 'write' as const, target: 'sessions.json', json: dictionary('session') }]
      : []),
    ...sessions,
  ];
}
