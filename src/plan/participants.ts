import { formatTsv } from '../formats/tsv.js';
import { groupBy, sortedBy, unique } from '../support/collections.js';
import { bareId } from './id-labels.js';
import type { Item } from './items.js';
import type { Write } from './operations.js';

/** One row for each label, with every spelling that the archive has for it. */
function idRows(items: readonly Item[], key: 'sub' | 'ses'): [string, string][] {
  const groups = groupBy(
    items.filter(({ ids }) => ids[key]),
    ({ name }) => `${key}-${name.entities[key] ?? ''}`,
  );
  return sortedBy(groups, ([label]) => label).map(([label, same]) => [
    label,
    unique(same.map(({ ids }) => bareId(ids[key] ?? '', key)))
      .sort()
      .join(', '),
  ]);
}

const dictionary = (noun: string): Write['json'] => ({
  source_id: { Description: `The ${noun}'s ID in the legacy archive.` },
});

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
    {
      op: 'write',
      target: 'participants.tsv',
      text: formatTsv({ header: ['participant_id', 'source_id'], rows: idRows(items, 'sub') }),
    },
    { op: 'write', target: 'participants.json', json: dictionary('subject') },
    ...(sessions.length > 0
      ? [{ op: 'write' as const, target: 'sessions.json', json: dictionary('session') }]
      : []),
    ...sessions,
  ];
}
