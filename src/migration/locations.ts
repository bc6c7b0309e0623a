import path from 'node:path';
import fs from 'fs-extra';
import { refusal } from '../findings/finding.js';
import { isWithin, relativePath, shownPath } from '../support/paths.js';
import { futureRealPath, realPath } from '../support/real-path.js';
import { isSameFile } from '../support/same-file.js';
import { systemCause, unlessMissing } from '../support/system-errors.js';

export async function locateArchive(archive: string): Promise<string> {
  try {
    const real = await realPath(archive);
    if (!(await fs.stat(real)).isDirectory())
      throw refusal('bad-archive', shownPath(archive), 'It is not a folder.');
    return real;
  } catch (cause) {
    throw refusal(
      'bad-archive',
      shownPath(archive),
      `Cannot open the archive: ${systemCause(cause)}.`,
      cause,
    );
  }
}

/** The real path of a folder to write to. `archive` is a real path. */
export async function locateOutput(out: string, archive: string): Promise<string> {
  const fail = (message: string, cause?: unknown): Error =>
    refusal('bad-output', shownPath(out), message, cause);
  if (/^~[^/]*\//.test(out))
    throw fail('The shell has not expanded its "~". Write the whole path, or ./~ for a folder of that name.');
  try {
    const real = await futureRealPath(out);
    const stats = await unlessMissing(fs.lstat(real));
    if (stats && !stats.isDirectory()) throw fail('It is not a folder.');
    // By identity too: a second mount, or other letter case, gives one folder two real paths.
    for (let folder = archive; stats; folder = path.dirname(folder)) {
      if (isWithin(real, folder) || (await isSameFile([real, stats], [folder, await fs.stat(folder)]))) {
        throw fail(
          folder === archive && !isWithin(real, path.dirname(archive))
            ? 'It is the archive.'
            : 'It contains the archive.',
        );
      }
      if (folder === path.dirname(folder)) break;
    }
    return real;
  } catch (cause) {
    throw fail(`Cannot use it: ${systemCause(cause)}.`, cause);
  }
}

/** How a file that lies in `folder` should name `target`: as the user spelled it, if that leads there. */
export async function portablePath(folder: string, target: string): Promise<string> {
  const [base, real] = [await futureRealPath(folder), await futureRealPath(target)];
  const spelled = relativePath(path.resolve(folder), path.resolve(target));
  return (await futureRealPath(path.resolve(base, spelled))) === real ? spelled : relativePath(base, real);
}
