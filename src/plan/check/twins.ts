import { groupBy, sortedBy } from '../../support/collections.js';
import { PackedList } from '../../support/packed/list.js';
import { sharingAKey } from '../../support/packed/sort.js';
import { formatCount } from '../../support/words.js';
import type { Described } from '../describe/describe.js';
import { sessionOf } from '../name/item.js';
import type { Doubt } from './doubt.js';

/** For each raw scan that also stands under another subject or session, by its path: the doubt about it. */
export type Twins = ReadonlyMap<string, Doubt>;

/** Collects the raw scans of all subjects. */
export class RawScans {
  readonly #scans = new PackedList<{ identity: string; path: string; session: string }>();

  get length(): number {
    return this.#scans.length;
  }

  add(files: readonly Described[]): void {
    for (const { item, candidate } of files) {
      const { identity } = candidate.content;
      if (identity && item.dataset === '')
        this.#scans.push({ identity, path: item.file.path, session: sessionOf(item) });
    }
  }

  twins(): Twins {
    const twins = new Map<string, Doubt>();
    for (const same of sharingAKey(this.#scans, ({ identity }) => identity)) {
      const sorted = sortedBy(same, ({ path }) => path);
      const bySession = groupBy(sorted, ({ session }) => session);
      for (const { path, session } of bySession.size > 1 ? sorted : []) {
        const other = sorted.find((each) => each.session !== session)?.path ?? '';
        const more = same.length - (bySession.get(session)?.length ?? 0) - 1;
        const evidence = `It has the same voxels as ${other}${more > 0 ? ` and ${formatCount(more)} more` : ''}.`;
        twins.set(path, { code: 'same-scan', evidence, isOfOneFile: true });
      }
    }
    return twins;
  }
}
