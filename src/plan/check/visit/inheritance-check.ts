// By inheritance, the metadata of sub-1_T1w also apply to sub-1_acq-fast_T1w. A new name can so
// hand one scan's facts to another, which the legacy layout never did.
import { includesEntities } from '../../../bids/entities.js';
import { listSome } from '../../../support/words.js';
import type { Described } from '../../describe/describe.js';
import { renamingRule, rulesLine } from '../mapping-lines.js';
import { oldName, type VisitCheck } from './test.js';

/** Files whose names differ only by these are of one acquisition, whose facts they share. */
const OF_ONE_ACQUISITION = ['rec', 'part', 'chunk'];
const OF_ONE_RUN = [...OF_ONE_ACQUISITION, 'echo'];

const entitiesOf = ({ item }: Described) => item.name.entities;
const suffixOf = ({ item }: Described): string => item.name.suffix;
const fieldsOf = ({ candidate }: Described): string[] => Object.keys(candidate.metadata.context.sidecar);
const covers = (general: Described, specific: Described): boolean =>
  includesEntities(entitiesOf(specific), entitiesOf(general));
const isNamesake = (a: Described, b: Described): boolean => covers(a, b) && covers(b, a);

function lendsTo(general: Described, specific: Described, shared: readonly string[]): boolean {
  const isParted = (key: string): boolean => !(key in entitiesOf(general)) && !shared.includes(key);
  return covers(general, specific) && Object.keys(entitiesOf(specific)).some(isParted);
}

function borrowedFields(
  file: Described,
  neighbours: readonly Described[],
): { lender: Described; what: string } | undefined {
  if (file.candidate.content.sidecar) return undefined;
  for (const lender of neighbours) {
    if (suffixOf(lender) !== suffixOf(file) || !lendsTo(lender, file, OF_ONE_ACQUISITION)) continue;
    const fields = fieldsOf(lender).filter((field) => !fieldsOf(file).includes(field));
    if (fields.length > 0) return { lender, what: listSome(fields, 3) };
  }
  return undefined;
}

function borrowedEvents(
  file: Described,
  neighbours: readonly Described[],
): { lender: Described; what: string } | undefined {
  const tables = suffixOf(file) === 'bold' ? neighbours.filter((each) => suffixOf(each) === 'events') : [];
  // The nearest table is the one that applies.
  if (tables.some((table) => covers(table, file) && !lendsTo(table, file, OF_ONE_RUN))) return undefined;
  const lender = neighbours.find(
    (series) =>
      suffixOf(series) === 'bold' &&
      lendsTo(series, file, OF_ONE_RUN) &&
      tables.some((table) => isNamesake(table, series)),
  );
  return lender && { lender, what: 'events' };
}

/** In a dataset that was BIDS already, the inheritance is the lab's own. */
export const inheritance: VisitCheck = (file, { files }) => {
  const { dataset, match, name } = file.item;
  if (dataset !== '' || match.carried) return undefined;
  const neighbours = files.filter(({ item }) => item.dataset === '' && item.name.datatype === name.datatype);
  const borrowed = borrowedFields(file, neighbours) ?? borrowedEvents(file, neighbours);
  if (!borrowed) return undefined;
  const { lender, what } = borrowed;
  const renamed =
    'acq' in entitiesOf(lender)
      ? []
      : neighbours.filter(
          (each) => isNamesake(each, lender) && [suffixOf(lender), 'events'].includes(suffixOf(each)),
        );
  return {
    judge: () => ({
      code: 'inherits-from-neighbour',
      evidence: `Under its new name, BIDS would give it the ${what} of ${oldName(lender)}.`,
      correction: (reach) =>
        renamed[0] && rulesLine(renamed.map(({ item }) => renamingRule(item, { acq: 'plain' }, reach))),
    }),
  };
};
