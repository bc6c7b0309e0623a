import { refusal } from '../findings/finding.js';
import { cached, unique } from '../support/collections.js';
import {
  baseName,
  below,
  folderOf,
  foldersAbove,
  isWithin,
  joinPath,
  relativePath,
} from '../support/paths.js';
import { forEach, type WorkOptions } from '../support/work.js';

/** Whether a path is one of the excluded ones, or lies in one. */
export function isExcluded(file: string, excluded: Pick<ReadonlySet<string>, 'has' | 'size'>): boolean {
  return excluded.size > 0 && [file, ...foldersAbove(file)].some((each) => excluded.has(each));
}

function normalised(glob: string): string {
  const pattern = glob.replace(/^(\.\/)+|(\/\*\*)*\/*$/g, '');
  if (!pattern || /^([/!]|\*\*$)|(^|\/)\.\.?(\/|$)/.test(pattern))
    throw refusal(
      'bad-exclusion',
      `--exclude ${glob}`,
      'It must pick a part of the archive, from its top, and not begin with "/", "!" or "..".',
    );
  return pattern;
}

/**
 * The files and folders that some globs pick, each with its glob. `hidden` are real paths that are not searched. fast-glob enters a folder that it matches,
 * so it is first asked for the folders above, with every match ignored, and then for the names in each of them.
 */
export async function findExclusions(
  root: string,
  globs: readonly string[],
  { hidden = [], ...work }: WorkOptions & { hidden?: readonly string[] },
): Promise<Map<string, string>> {
  const found = new Map<string, string>();
  if (globs.length === 0) return found;
  const { default: fg } = await import('fast-glob');
  // The walk reports what cannot be read.
  const options = { dot: true, suppressErrors: true, onlyFiles: false };
  const own = hidden
    .filter((each) => isWithin(root, each))
    .map((each) => fg.escapePath(relativePath(root, each)));
  const ignore = [...globs.map(normalised), ...own].map((pattern) => `${pattern}/**`);
  for (const glob of globs) {
    for (const pattern of fg.generateTasks(normalised(glob)).flatMap(({ positive }) => positive)) {
      const above = folderOf(pattern);
      // Links may lead in circles, which ** would follow.
      const search = {
        ...options,
        cwd: root,
        ignore,
        onlyDirectories: true,
        followSymbolicLinks: !above.includes('**'),
      };
      // To fast-glob, a last ** stands for at least one folder.
      const parents = unique([above, above.replace(/(^|\/)\*\*$/, '')]);
      const folders = [...(parents.includes('') ? [''] : []), ...(await fg(parents.filter(Boolean), search))];
      await forEach(folders, work, async (folder) => {
        for (const name of await fg(baseName(pattern), { ...options, cwd: below(root, folder), deep: 1 }))
          cached(found, joinPath(folder, name), () => glob);
      });
    }
  }
  return new Map([...found].filter(([file]) => !isExcluded(folderOf(file), found)));
}
