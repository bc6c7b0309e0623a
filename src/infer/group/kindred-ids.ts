import { extendedIds } from '../../plan/name/check-ids.js';
import { groupBy } from '../../support/collections.js';

const DATE = String.raw`\d{6}|\d{8}|\d{4}-\d\d-\d\d`;
/** IDs that end, or start, as a visit would. The first group is what would be left for the person. */
const WITH_VISIT = [
  new RegExp(String.raw`^(?:${DATE})[-_. ](.+)$`),
  new RegExp(String.raw`^(.+)[-_. ](?:${DATE})$`),
  /^(.*\d.*)[-_. ](?:\p{L}*0*\d|\p{L}+)$/u,
  /^(.*\d)\p{L}$/u,
];

/** `0001_MR1` and `0001_MR2`. A study has more people than visits, but fewer sites than people. */
function siblings(ids: readonly string[]): string[][] {
  const personOf = (id: string): string => WITH_VISIT.map((form) => form.exec(id)?.[1]).find(Boolean) ?? id;
  const people = [...groupBy(ids, personOf).values()];
  if (people.some((same) => same.length > people.length)) return [];
  return people.flatMap((same) => (same.length > 1 ? [same.slice(0, 2)] : []));
}

/** Pairs of these distinct IDs that may be visits of one person. */
export function kindredIds(ids: readonly string[]): string[][] {
  const pairs = extendedIds(ids);
  return pairs.length > 0 ? pairs : siblings(ids);
}
