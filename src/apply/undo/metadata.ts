// A scan that undo must leave in the output is of no use without what describes it, so that stays too.
import { keptPath, RECORD_FOLDER } from '../../plan-file/operations.js';
import { extensionOf, folderOf, foldersAbove, withoutExtension } from '../../support/paths.js';
import type { Entry } from '../journal/history.js';

const METADATA_EXTENSIONS = ['.json', '.tsv', '.bval', '.bvec'];

/** The manifest, and the copies of the mappings. */
export const isRecord = ({ intent }: Entry): boolean =>
  intent.method === 'make' && intent.target.startsWith(`${RECORD_FOLDER}/`);

export const isMetadata = ({ intent }: Entry): boolean =>
  intent.source === undefined || METADATA_EXTENSIONS.includes(extensionOf(intent.target));

/** Tells the metadata that describes the data files which stay. */
export class DescribedData {
  readonly #folders = new Set<string>();
  readonly #goneStems = new Set<string>();

  /** `staying` and `gone` are the targets of data files. */
  constructor(staying: Iterable<string>, gone: Iterable<string>) {
    for (const target of staying) {
      if (target.startsWith(keptPath(''))) continue;
      for (const folder of ['', ...foldersAbove(target)]) this.#folders.add(folder);
    }
    for (const target of this.#folders.size > 0 ? gone : [])
      if (this.#folders.has(folderOf(target))) this.#goneStems.add(withoutExtension(target));
    for (const target of staying) this.#goneStems.delete(withoutExtension(target));
  }

  /** Metadata applies to its own folder and those below, unless it is the sidecar of a file that has gone. */
  isDescribedBy({ intent: { target } }: Entry): boolean {
    return this.#folders.has(folderOf(target)) && !this.#goneStems.has(withoutExtension(target));
  }
}
