import { cached } from '../../../support/collections.js';
import type { Item } from '../../name/item.js';
import { selectorOf, type Probe } from './test.js';

/** A rule's mistake shows in every subject, so a second file is only in case the first is unclear. */
const FEWEST_FILES = 2;
/** A rule may give several kinds of file, such as the steps before and after the skull is stripped. */
const MOST_KINDS = 5;
/** After so many that all fail, the fault is the rule's, and more reading would only repeat it. */
const ENOUGH_FAILED = 3;

interface Tally {
  passed: number;
  failed: number;
}

/** Chooses the files on which a test is made: the first of each rule, and more of a kind once one has failed. */
export class Sample {
  readonly #rules = new Map<Probe, Map<string, { files: number; kinds: Map<string, Tally> }>>();

  #of(probe: Probe, { rule }: Item): { files: number; kinds: Map<string, Tally> } {
    const rules = cached(
      this.#rules,
      probe,
      () => new Map<string, { files: number; kinds: Map<string, Tally> }>(),
    );
    return cached(rules, rule.location, () => ({ files: 0, kinds: new Map<string, Tally>() }));
  }

  #isSettled({ decidesFate }: Probe, { passed, failed }: Tally): boolean {
    return !decidesFate && passed === 0 && failed >= ENOUGH_FAILED;
  }

  takes(probe: Probe, item: Item): boolean {
    const [rule, kind] = [this.#of(probe, item), selectorOf(item.name)];
    const tally = rule.kinds.get(kind);
    if (tally?.failed) return !this.#isSettled(probe, tally);
    // The range of values is the same for all that one step wrote.
    if (rule.files >= (tally || probe.decidesFate ? FEWEST_FILES : MOST_KINDS)) return false;
    rule.files++;
    rule.kinds.set(kind, tally ?? { passed: 0, failed: 0 });
    return true;
  }

  /** Whether the fault is the rule's, as far as is known: several files of the kind have failed, and none has passed. */
  failsAlways(probe: Probe, item: Item): boolean {
    const tally = this.#of(probe, item).kinds.get(selectorOf(item.name));
    return tally?.passed === 0 && tally.failed > 1;
  }

  /** Returns whether this result ends the testing of its kind. */
  record(probe: Probe, item: Item, hasPassed: boolean): boolean {
    const tally = cached(this.#of(probe, item).kinds, selectorOf(item.name), () => ({
      passed: 0,
      failed: 0,
    }));
    tally[hasPassed ? 'passed' : 'failed']++;
    return this.#isSettled(probe, tally);
  }
}
