import { SUFFIXES } from '../../bids/check-name.js';
import type { Unit } from '../../plan/match/units.js';
import { folderOf, foldersAbove } from '../../support/paths.js';

/** What the results of packages tell of the files that have no rule yet. */
export class PackageInputs {
  readonly #usedAs = new Map<string, string>();
  readonly #folders = new Set<string>();

  constructor(results: readonly Unit[]) {
    for (const { file, match } of results) {
      for (const folder of foldersAbove(file.path)) this.#folders.add(folder);
      const [input, scan] = [match?.input, match?.assumed?.scan ?? ''];
      if (input?.path && !input.match && SUFFIXES.includes(scan) && this.#usedAs.get(input.path) !== 'bold')
        this.#usedAs.set(input.path, scan);
    }
  }

  /** The kind of scan for which the steps that read these files are made. */
  usedAs(paths: readonly string[]): string | undefined {
    return paths.map((path) => this.#usedAs.get(path)).find(Boolean);
  }

  /** Results lie beside or below them, so their folder is where the work was done, whatever it is called. */
  areAmongResults(paths: readonly string[]): boolean {
    return paths.some((path) => this.#folders.has(folderOf(path)));
  }
}
