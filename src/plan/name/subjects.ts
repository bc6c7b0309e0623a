import { finding, Refusal } from '../../findings/finding.js';
import { valueOf } from '../../mapping/target-name.js';
import { didYouMean, listSome } from '../../support/words.js';
import { filesOf, type Unit } from '../match/units.js';
import { bareId, type IdLabels, type Ids } from './id-labels.js';
import type { Item } from './item.js';

export interface Subjects {
  /** The label of the subject that a unit belongs to. */
  labelOf: (unit: Unit) => string | undefined;
  isSelected: (unit: Unit) => boolean;
}

interface Choice {
  /** Old IDs or new labels; none means all. */
  requested: readonly string[];
  items: ReadonlyMap<Unit, Item>;
  labels: IdLabels;
  migrated: ReadonlyMap<string, string>;
}

/** What was migrated before is always selected, so that the tables of the dataset keep covering it. */
export function selectSubjects(
  units: readonly Unit[],
  { requested, items, labels, migrated }: Choice,
): Subjects {
  const idsOf = (unit: Unit): Ids => {
    const { match } = unit;
    const captured = match && {
      sub: valueOf(match.rule, match.captures, 'sub'),
      ses: valueOf(match.rule, match.captures, 'ses'),
    };
    return items.get(unit)?.ids ?? captured ?? {};
  };
  const labelOf = (unit: Unit): string | undefined =>
    items.get(unit)?.name.entities.sub ?? (labels.labels(idsOf(unit)).sub || undefined);
  if (requested.length === 0) return { labelOf, isSelected: () => true };

  const spellings = (unit: Unit): string[] =>
    [bareId(idsOf(unit).sub ?? '', 'sub'), labelOf(unit) ?? ''].filter(Boolean);
  const known = new Set(units.flatMap(spellings));
  const wanted = new Set(requested.map((id) => bareId(id, 'sub')));
  const unknown = [...wanted].filter((id) => !known.has(id));
  if (unknown.length > 0) {
    const hint = (id: string): string =>
      didYouMean(id, known) || (known.size > 0 ? ` It has ${listSome([...known])}.` : '');
    throw new Refusal(
      unknown.map((id) =>
        finding('unknown-subject', `--subject ${id}`, `The archive has no such subject.${hint(id)}`),
      ),
    );
  }
  return {
    labelOf,
    isSelected: (unit) =>
      spellings(unit).some((id) => wanted.has(id)) || filesOf(unit).some(({ path }) => migrated.has(path)),
  };
}
