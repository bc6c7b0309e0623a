import type { Finding } from '../../findings/finding.js';
import type { Mapping } from '../../mapping/types.js';
import { cached, textSharer } from '../../support/collections.js';
import { Sorted } from '../../support/packed/sort.js';
import { PackedSet } from '../../support/packed/table.js';
import type { Sequence } from '../../support/sequence.js';
import type { Proposal } from '../describe/propose.js';
import type { Describer } from '../match/units.js';
import { byTurn, Examples } from '../name/examples.js';
import { traceOf, type Item, type Trace } from '../name/item.js';
import { assumedLabels, type Segmentation } from '../read/label-names.js';
import type { Survey } from '../read/survey.js';
import type { Ledger } from './ledger.js';
import { shieldSidecars } from './neighbours.js';
import { InheritedSidecars } from './stay-in-place.js';
import { missingSessions, withoutUsedFacts } from './whole-plan-findings.js';

/** All that the subjects leave behind for the datasets' own files, beside the ledger. */
export class Fates {
  /** Of the items that got a name, and of those that kept it through the gate. */
  readonly named: Examples;
  readonly mapped: Examples;
  /** How many units a rule would name. */
  nameable = 0;
  /** For each dataset, its `DatasetLinks`. */
  readonly links = new Map<string, Record<string, string>>();
  readonly sidecars: InheritedSidecars;
  /** The files that keep their paths where others would be kept under sourcedata/. */
  readonly declared = new PackedSet();
  readonly findings: Finding[] = [];
  /** The mapping with only the facts that pick no file. */
  idle: Mapping;
  /** Most have the same labels, so a number stands for those. */
  readonly #segmentations = new Sorted<
    Omit<Segmentation<Trace>, 'labels'> & { labels: number; turn: number }
  >(byTurn);
  readonly #labels = new Map<Segmentation['labels'], number>();

  constructor(
    mapping: Mapping,
    describers: readonly Describer[],
    private readonly ledger: Ledger,
  ) {
    [this.named, this.mapped, this.idle] = [new Examples(mapping), new Examples(mapping), mapping];
    this.sidecars = new InheritedSidecars(describers);
  }

  get segmentations(): Sequence<Segmentation<Trace>> {
    const [all, share] = [[...this.#labels.keys()], textSharer()];
    return this.#segmentations.map(({ item, labels, scheme, ownTable }) => ({
      item,
      labels: all[labels] ?? new Map(),
      scheme: share(scheme),
      ownTable,
    }));
  }

  addNamed(items: readonly Item[], unnamed: number): void {
    this.named.add(items);
    this.nameable += items.length + unnamed;
    this.idle = withoutUsedFacts(this.idle, items);
  }

  /** The files of some whole subjects that have passed the gate. `withSidecar` are those that get one. Ties are settled by `turn`, not by arrival. */
  addMapped(
    proposals: readonly Proposal[],
    withSidecar: ReadonlySet<Item>,
    { survey: { segmentations }, turn }: { survey: Survey; turn: number },
  ): void {
    const items = proposals.map(({ item }) => item);
    this.mapped.add(items, turn);
    this.sidecars.add(proposals);
    for (const { item, links } of proposals) {
      const segmentation = segmentations.get(item);
      if (Object.keys(links).length > 0)
        Object.assign(
          cached(this.links, item.dataset, () => ({})),
          links,
        );
      if (!segmentation) continue;
      const { labels, scheme, ownTable, isAssumed } = segmentation;
      if (isAssumed) this.findings.push(assumedLabels(segmentation));
      const number = cached(this.#labels, labels, () => this.#labels.size);
      this.#segmentations.push({ item: traceOf(item), labels: number, scheme, ownTable, turn });
    }
    const { shields, findings } = shieldSidecars(items, withSidecar);
    for (const shield of shields) this.ledger.made.push(shield);
    for (const each of [...findings, ...missingSessions(items)]) this.findings.push(each);
  }
}
