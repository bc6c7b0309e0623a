import { groupBy } from '../../support/collections.js';
import { baseName, folderOf } from '../../support/paths.js';
import type { DraftName } from './draft.js';
import { meaningOf } from '../group/vocabulary.js';

const roleOf = (path: string): string | undefined =>
  meaningOf(baseName(path).replace(/\.txt$/, ''), 'gradients');

export const isLooseGradient = (path: string): boolean => roleOf(path) !== undefined;

/** Gradient files that are named for what they hold, as `bvals` is, and not after their scan. */
export class LooseGradients<File extends { path: string } = { path: string }> {
  readonly #byFolder: Map<string, File[]>;

  constructor(files: readonly File[]) {
    this.#byFolder = groupBy(
      files.filter(({ path }) => isLooseGradient(path)),
      ({ path }) => folderOf(path),
    );
  }

  beside(image: string): File[] {
    return this.#byFolder.get(folderOf(image)) ?? [];
  }

  /** Their names, if there is just one of each beside the image. */
  namesBeside(image: string): DraftName['gradients'] {
    const [bval, bvec] = ['bval', 'bvec'].map((role) => {
      const [first, second] = this.beside(image).filter(({ path }) => roleOf(path) === role);
      return first && !second ? baseName(first.path) : undefined;
    });
    return bval && bvec ? { bval, bvec } : undefined;
  }
}
