import { finding, type Finding } from '../../findings/finding.js';
import { valueOf } from '../../mapping/target-name.js';
import { groupBy } from '../../support/collections.js';
import type { Item } from './item.js';

export const groupOf = ({ rule, captures }: Item): string | undefined => valueOf(rule, captures, 'group');

export function groupedSubjects(items: readonly Item[]): Map<string, [Item, ...Item[]]> {
  return groupBy(items.filter(groupOf), ({ name }) => `sub-${name.entities.sub ?? ''}`);
}

/** Where each group counts its subjects from 1, a patient would get a control's scans. */
export function* groupCollisions(items: readonly Item[]): Generator<Finding> {
  for (const [subject, [first, ...others]] of groupedSubjects(items)) {
    const other = others.find((item) => groupOf(item) !== groupOf(first));
    if (!other) continue;
    const message = `${subject} is in the group "${groupOf(other) ?? ''}" and in "${groupOf(first) ?? ''}" (in ${first.file.path}).`;
    yield finding('group-collision', other.file.path, message, other.rule.name);
  }
}
