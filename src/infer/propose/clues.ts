import { cleanLabel, ENTITY_CHOICES, INDEX_ENTITIES } from '../../bids/entities.js';
import type { VoxelSummary } from '../../bids/proposed-file.js';
import { unique } from '../../support/collections.js';
import { baseName, folderOf, withoutExtension } from '../../support/paths.js';
import { isKnown, meaningOf, wordsIn, wordsOf as wordsOfClass, type WordClass } from '../group/vocabulary.js';

export type VoxelKind = 'binary' | 'probabilities' | 'few integers' | 'integers' | 'intensities' | 'series';

/** An 8-bit scan has whole numbers too, but far more of them than this. */
const FEW_INTEGERS = 64;

function kindOf({ min, max, values }: VoxelSummary): VoxelKind {
  if (!values) return min >= -1e-3 && max <= 1.001 ? 'probabilities' : 'intensities';
  // Diffusivities are all nearly 0, and so pass for whole numbers.
  if (max > 0 && Math.round(max) === 0) return 'intensities';
  if (min >= 0 && values.filter((value) => Math.round(value) !== 0).length <= 1) return 'binary';
  return values.length <= FEW_INTEGERS ? 'few integers' : 'integers';
}

/** What several images of one pattern hold: the most general of their kinds. */
export function voxelKind(samples: readonly (VoxelSummary | 'series')[]): VoxelKind | undefined {
  const kinds = samples.map((sample) => (sample === 'series' ? sample : kindOf(sample)));
  return (['series', 'intensities', 'integers', 'few integers', 'probabilities', 'binary'] as const).find(
    (kind) => kinds.includes(kind),
  );
}

const NAMED_FIELD = /(?<=^|_)(task|acq|ce|rec|dir|pe|part|space|desc|label|atlas|res)-([A-Za-z\d+]+)(?=_|$)/g;

/** `T1_map` and `T2_star` each name one kind of scan, and it is neither T1w nor T2w. */
function withCompounds(words: readonly string[]): string[] {
  const joined: string[] = [];
  for (const word of words) {
    const last = joined.at(-1);
    // A lone letter before a name is a program's prefix: `wT1` is a warped T1.
    const orders = last ? [last + word, ...(last.length > 1 ? [word + last] : [])] : [];
    const compound = orders.find((each) => meaningOf(each, 'scans'));
    if (compound) joined.pop();
    joined.push(compound ?? word);
  }
  return joined;
}

export const STRUCTURES: WordClass[] = ['tissues', 'regions', 'extents'];

const wordsOf = (text: string): string[] => withCompounds(wordsIn(text.replaceAll('\\*', ' star ')));

/** Without the number of its series, and the parameters that a protocol's name lists. */
function withoutMarks(stem: string): string {
  const marks = wordsOfClass('protocolMarks').map((mark) =>
    mark.replaceAll('+', '\\+').replaceAll('#', '\\d+'),
  );
  return stem
    .replace(/^\d+(?=[-_]\p{L})/u, '')
    .replace(new RegExp(`((?<![^-_ ])|(?=\\+))(${marks.join('|')})(?![^-_ ])`, 'gi'), ' ');
}

/** In `T2_FLAIR/01.nii` and `left_hippocampus/mask.nii`, a folder says what the name leaves out. All of it counts. */
function lentWords(name: readonly string[], nearestFirst: readonly string[][]): string[] {
  const has = (words: readonly string[], ...classes: WordClass[]): boolean =>
    words.some((word) => meaningOf(word, ...classes));
  if (has(name, 'scans', ...STRUCTURES)) return [];
  const isSegmentation = has(name, 'segmentations');
  // Further up, `tumor/` alone may be a group of patients.
  const namesStructure = (words: string[], distance: number): boolean =>
    has(words, ...STRUCTURES) && ((distance === 0 && isSegmentation) || has(words, 'segmentations'));
  return (
    nearestFirst.find((words, at) => namesStructure(words, at) || (!isSegmentation && has(words, 'scans'))) ??
    []
  );
}

/** The words of a pattern. A proposal takes those that it understands; the rest tell it what it does not know. */
export class Clues {
  /** Fields that the name already has in the form of BIDS. */
  readonly entities: Record<string, string> = {};
  readonly #words: string[];
  readonly #ownFolders: string[];
  readonly #taken = new Set<string>();
  /** Nearest first. */
  readonly folderWords: string[];
  /** The small letters with which the name starts, where more of it follows at once. */
  readonly prefix: string;

  constructor(pattern: string) {
    const fixed = pattern.replace(
      /((sub|ses|run|echo|rep|subj|subject|session|visit|e(?=\{echo\})|mr(?=\{ses\}))[-_]?)?\{[^}]*\}/gi,
      ' ',
    );
    const stem = withoutMarks(withoutExtension(baseName(fixed))).replace(
      NAMED_FIELD,
      (field, key: string, value: string) => {
        // In a diffusion scan's name, dir-32 counts gradients.
        if (
          (key === 'dir' && /^\d+$/.test(value)) ||
          INDEX_ENTITIES.includes(key) ||
          !(ENTITY_CHOICES[key] ?? [value]).includes(value)
        )
          return field;
        this.entities[key === 'pe' ? 'dir' : key] = value;
        return '';
      },
    );
    this.prefix = /^[a-z]+(?=[A-Z{])/.exec(baseName(pattern))?.[0] ?? '';
    const [name, folders] = [wordsOf(stem), folderOf(fixed).split('/').reverse().map(wordsOf)];
    this.#words = [...(pattern.includes('{tissue') ? [] : lentWords(name, folders)), ...name];
    this.folderWords = folders.flat();
    // Above the subject, a folder may have any name: the study's, or a site's.
    const depth = pattern.split('/').findIndex((part) => part.includes('{sub'));
    this.#ownFolders = depth < 0 ? [] : folders.slice(0, Math.max(0, folders.length - depth - 1)).flat();
  }

  /** The meanings of the name's words in those classes. */
  peek(...classes: WordClass[]): string[] {
    return unique(this.#words.flatMap((word) => meaningOf(word, ...classes) ?? []));
  }

  /** As `peek`, and the words with the first meaning (or with `meaning`) count as understood. */
  take(wordClass: WordClass, meaning = this.peek(wordClass)[0]): string | undefined {
    const words = this.#words.filter(
      (word) => meaning !== undefined && meaningOf(word, wordClass) === meaning,
    );
    const last = words.findLast((word) => !meaningOf(word, 'named'));
    for (const word of wordClass === 'segmentations' ? [last] : words) this.#taken.add(word ?? '');
    return words.length > 0 ? meaning : undefined;
  }

  /** The words that have a meaning in both classes. */
  inBoth(one: WordClass, other: WordClass): string[] {
    return this.#words.filter((word) => meaningOf(word, one) && meaningOf(word, other));
  }

  /** An "r" alone may mean right, or realigned. */
  hasLoneLetter(wordClass: WordClass): boolean {
    return this.#words.some((word) => word.length === 1 && meaningOf(word, wordClass));
  }

  inFolders(...classes: WordClass[]): string | undefined {
    return this.folderWords.map((word) => meaningOf(word, ...classes)).find(Boolean);
  }

  /** The words that nothing has explained. */
  leftOver(): string[] {
    return this.#words.filter((word) => !this.#taken.has(word) && !meaningOf(word, 'neutral'));
  }

  /** The folders that tell of neither a kind of file nor a person. */
  unknownFolderWords(): string[] {
    return this.#ownFolders.filter((word) => /^\p{L}{3}/u.test(word) && !isKnown(word));
  }

  /** Those words, as one label; with `onlyWords`, less numbers and lone letters. */
  rest(onlyWords = false): string {
    return asLabel(this.leftOver().filter((word) => !onlyWords || /^\p{L}{2}/u.test(word)));
  }
}

function asLabel(words: readonly string[]): string {
  return words
    .map(cleanLabel)
    .filter(Boolean)
    .map((word, at) => (at === 0 ? word : word.charAt(0).toUpperCase() + word.slice(1)))
    .join('');
}
