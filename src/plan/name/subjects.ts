import { finding, Refusal } from '../../findings/finding.js';
import { isNaming } from '../../mapping/lineage.js';
import { renderName, valueOf } from '../../mapping/target-name.js';
import { didYouMean, listSome } from '../../support/words.js';
import { filesOf, type Unit } from '../match/units.js';
import { bareId, type IdLabels, type Ids } from './id-labels.js';
import { nameAlone, type Names } from './name-units.js';

interface Choice {
  /** Old IDs or new labels; none means all. */
  requested: readonly string[];
  mapping: Names;
  labels: IdLabels;
  isMigrated: (file: string) => boolean;
}

/** Tells whose each unit is, and notes what the naming of one subject must know of the others. */
export class Subjects {
  /** The old IDs that files are named after. */
  readonly named = new Set<string>();
  /** The datasets that have a PET scan. */
  readonly withPet = new Set<string>();
  readonly #spellings = new Set<string>();
  readonly #wanted: Set<string>;

  constructor(private readonly choice: Choice) {
    this.#wanted = new Set(choice.requested.map((id) => bareId(id, 'sub')));
  }

  #idsOf(unit: Unit): Ids {
    const { rule, captures = {}, carried } = unit.match ?? {};
    if (!rule) return {};
    if (!isNaming(rule)) return { sub: valueOf(rule, captures, 'sub'), ses: valueOf(rule, captures, 'ses') };
    const { ids, file } = renderName(rule, captures, carried);
    const isNews = !this.named.has(ids.sub ?? '') || file.suffix === 'pet';
    const item = isNews ? nameAlone(unit, this.choice) : undefined;
    if (item) this.named.add(ids.sub ?? '');
    if (item?.name.suffix === 'pet') this.withPet.add(item.dataset);
    return ids;
  }

  /** What was migrated before is always selected, so that the tables of the dataset keep covering it. */
  of(unit: Unit): { label: string | undefined; isSelected: boolean } {
    const ids = this.#idsOf(unit);
    const label = this.choice.labels.labels(ids).sub || undefined;
    if (this.#wanted.size === 0) return { label, isSelected: true };
    const spellings = [bareId(ids.sub ?? '', 'sub'), label ?? ''].filter(Boolean);
    for (const each of spellings) this.#spellings.add(each);
    const isSelected =
      spellings.some((id) => this.#wanted.has(id)) ||
      filesOf(unit).some(({ path }) => this.choice.isMigrated(path));
    return { label, isSelected };
  }

  /** For when every unit has been seen. */
  checkRequested(): void {
    const known = this.#spellings;
    const unknown = [...this.#wanted].filter((id) => !known.has(id));
    const hint = (id: string): string =>
      didYouMean(id, known) || (known.size > 0 ? ` It has ${listSome([...known])}.` : '');
    if (unknown.length > 0)
      throw new Refusal(
        unknown.map((id) =>
          finding('unknown-subject', `--subject ${id}`, `The archive has no such subject.${hint(id)}`),
        ),
      );
  }
}
