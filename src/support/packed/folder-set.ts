import { folderOf, foldersAbove } from '../paths.js';
import { PackedSet } from './table.js';

/** The folders above some files. */
export class FolderSet extends PackedSet {
  #last = '';

  /** Stops below the first folder that `isOutside`. */
  addAbove(file: string, isOutside?: (folder: string) => boolean): void {
    if (this.#last === (this.#last = folderOf(file))) return;
    for (const folder of foldersAbove(file)) {
      if (this.has(folder) || isOutside?.(folder)) return;
      this.put(folder);
    }
  }
}
