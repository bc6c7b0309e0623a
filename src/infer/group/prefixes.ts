import { IMAGE_EXTENSIONS } from '../../formats/nifti/format.js';
import { groupBy, unique } from '../../support/collections.js';
import { baseName, extensionOf, folderOf, withoutExtension } from '../../support/paths.js';
import { isDescriptive, meaningOf } from './vocabulary.js';

const stemOf = (path: string): string => baseName(withoutExtension(path));
const numberedPrefix = (stem: string): string => /^[a-z]{1,5}\d(?=\p{L})/u.exec(stem)?.[0] ?? '';

/** Images' names that follow several numbered prefixes, as `HC01` does in `mwp1HC01` and `mwp2HC01`. */
function namesAfterNumbers(stems: readonly string[]): string[] {
  const prefixed = stems.filter((stem) => numberedPrefix(stem) && !isDescriptive(numberedPrefix(stem)));
  return [...groupBy(prefixed, (stem) => stem.slice(numberedPrefix(stem).length))].flatMap(([name, same]) =>
    same.length > 1 ? name : [],
  );
}

/** Finds names that are a few letters before another file's name: the way SPM and its like name results. */
export function derivedPrefixes(paths: readonly string[]): Map<string, string> {
  const neighbours = new Set(paths.map(withoutExtension));
  const stems = unique(paths.filter((path) => IMAGE_EXTENSIONS.includes(extensionOf(path))).map(stemOf));
  // Results are often put in another folder than their scan. A bare number there may be the same by chance.
  const images = new Set([...stems, ...namesAfterNumbers(stems)].filter((stem) => /^\p{L}./u.test(stem)));
  const found = paths.flatMap((path) => {
    const [folder, stem] = [path.slice(0, path.length - baseName(path).length), stemOf(path)];
    const longest = /^[a-z]{1,5}\d?/.exec(stem)?.[0] ?? '';
    const prefixes = Array.from(longest, (_, end) => longest.slice(0, longest.length - end));
    const prefix = prefixes.find((each) => {
      const rest = stem.slice(each.length);
      const isClass = each === numberedPrefix(stem) && !!meaningOf(each.slice(-2), 'tissues');
      return isClass || neighbours.has(folder + rest) || images.has(rest);
    });
    // "brainmask" beside "mask" is a word of its own.
    return prefix && !isDescriptive(stem) ? [{ path, prefix }] : [];
  });
  const folders = new Set(paths.map(folderOf)).size;
  // One such pair of names may be chance.
  const usual = [...groupBy(found, ({ prefix }) => prefix).values()].filter(
    (same) => same.length > 1 || folders === 1,
  );
  return new Map(usual.flat().map(({ path, prefix }) => [path, prefix]));
}
