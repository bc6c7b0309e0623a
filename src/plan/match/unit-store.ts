import type { Rule, RuleMatch } from '../../mapping/types.js';
import { cached, sortedBy } from '../../support/collections.js';
import { PackedList } from '../../support/packed/list.js';
import { PACKING } from '../../support/packed/shelf.js';
import type { Describer, Unit } from './units.js';

/** Numbers stand for what is no plain data, or must stay one object. */
interface StoredMatch extends Omit<RuleMatch, 'rule' | 'input'> {
  rule: number;
  input?: { path: string | undefined; match: StoredMatch | undefined } | undefined;
}

interface StoredUnit extends Omit<Unit, 'match' | 'part' | 'inherits'> {
  match: StoredMatch | undefined;
  part: number | undefined;
  inherits: number[] | undefined;
}

/** The sketch of each may take 400 kB, until its subject has been tested. */
const MOST_NAMED = 250;

/** Takes units in the order of their folders, and gives them back subject by subject. */
export class UnitStore {
  readonly #units = new PackedList<StoredUnit>();
  readonly #held: object[] = [];
  readonly #numbers = new Map<object, number>();
  readonly #groups = new Map<string | number, { first: string; positions: number[]; named: number }>();
  #loners = 0;

  #hold(object: object): number {
    return cached(this.#numbers, object, () => this.#held.push(object) - 1);
  }

  #storeMatch(match: RuleMatch | undefined): StoredMatch | undefined {
    const input = match?.input && { path: match.input.path, match: this.#storeMatch(match.input.match) };
    return match && { ...match, rule: this.#hold(match.rule), input };
  }

  #restoreMatch(stored: StoredMatch | undefined): RuleMatch | undefined {
    const input = stored?.input && { path: stored.input.path, match: this.#restoreMatch(stored.input.match) };
    return stored && { ...stored, rule: this.#held[stored.rule] as Rule, input };
  }

  #restore(position: number): Unit {
    const stored = this.#units.at(position) as StoredUnit;
    return {
      ...stored,
      match: this.#restoreMatch(stored.match),
      part: stored.part === undefined ? undefined : this.#held[stored.part],
      inherits: stored.inherits?.map((number) => this.#held[number] as Describer),
    };
  }

  add(unit: Unit): void {
    const { file, match, part, inherits, subject } = unit;
    // Labels that differ only by case are rivals for names. Files that have neither subject nor name have no ties at all.
    const key =
      subject?.toLowerCase() ??
      (match?.rule.action.kind === 'name' ? '' : Math.floor(this.#loners++ / PACKING.filesAtOnce));
    const group = cached(this.#groups, key, () => ({ first: file.path, positions: [], named: 0 }));
    if (match?.rule.action.kind === 'name') group.named++;
    if (file.path < group.first) group.first = file.path;
    group.positions.push(this.#units.length);
    this.#units.push({
      ...unit,
      match: this.#storeMatch(match),
      part: part && this.#hold(part),
      inherits: inherits?.map((describer) => this.#hold(describer)),
    });
  }

  /** Whole subjects, because a rule's references reach across a subject's files. */
  *batches(): Generator<Unit[]> {
    let batch: Unit[] = [];
    let namedInBatch = 0;
    for (const { positions, named } of sortedBy(this.#groups.values(), ({ first }) => first)) {
      const isFull =
        batch.length + positions.length > PACKING.filesAtOnce || namedInBatch + named > MOST_NAMED;
      if (batch.length > 0 && isFull) {
        yield batch;
        batch = [];
        namedInBatch = 0;
      }
      namedInBatch += named;
      const units = positions.splice(0).map((position) => this.#restore(position));
      for (const unit of sortedBy(units, ({ file }) => file.path)) batch.push(unit);
    }
    if (batch.length > 0) yield batch;
  }
}
