// By inheritance, the metadata of sub-1_T1w also apply to sub-1_acq-fast_T1w. A new name can so
// hand one scan's facts to another, which the legacy layout never did.
import { includesEntities } from '../../bids/entities.js';
import { TIME_FIELDS } from '../../bids/impossible.js';
import { baseName } from '../../support/paths.js';
import { listSome } from '../../support/words.js';
import type { Citations } from '../describe/citations.js';
import type { Described } from '../describe/describe.js';
import type { Doubt } from './doubt.js';
import { renamingRule, rulesLine } from './mapping-lines.js';

/** Programs compute with these. That a scan's own sidecar lacks a neighbour's comment or serial number does no harm. */
const COMPUTED_WITH = [
  ...TIME_FIELDS,
  'PhaseEncodingDirection',
  'SliceEncodingDirection',
  'FlipAngle',
  'IntendedFor',
];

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
  const matters = (field: string): boolean =>
    !file.candidate.content.sidecar || COMPUTED_WITH.includes(field);
  for (const lender of neighbours) {
    if (suffixOf(lender) !== suffixOf(file) || !lendsTo(lender, file, OF_ONE_ACQUISITION)) continue;
    const fields = fieldsOf(lender).filter((field) => !fieldsOf(file).includes(field) && matters(field));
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

export function inheritedClaims(file: Described, citations: Citations): Doubt[] {
  const neighbours = file.neighbours.filter(({ item }) => citations.destinationOf(item)?.mapped);
  const borrowed = borrowedFields(file, neighbours) ?? borrowedEvents(file, neighbours);
  if (!borrowed) return [];
  const { lender, what } = borrowed;
  const goesWithLender = (each: Described): boolean =>
    isNamesake(each, lender) && [suffixOf(lender), 'events'].includes(suffixOf(each));
  const renamed = 'acq' in entitiesOf(lender) ? [] : neighbours.filter(goesWithLender);
  return [
    {
      code: 'inherits-from-neighbour',
      evidence: `Under its new name, BIDS would give it the ${what} of ${baseName(lender.item.file.path)}.`,
      correction: (reach) =>
        renamed[0] && rulesLine(renamed.map(({ item }) => renamingRule(item, { acq: 'plain' }, reach))),
    },
  ];
}
