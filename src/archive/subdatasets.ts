import { FormatError } from '../findings/finding.js';
import { readWhole } from '../formats/bytes/file-bytes.js';
import { fileCalls } from '../support/file-calls.js';
import { LIMITS } from '../support/limits.js';
import { below, folderOf, isContained, joinPath } from '../support/paths.js';
import { isSystemError } from '../support/system-errors.js';

/** A line `path = FOLDER` of gitmodules(5). git puts the value in quotation marks only if it must. */
const PATH_LINE = /^\s*path\s*=\s*(?:"(.*)"|(.*?))\s*$/gm;

/** What cannot be read is reported by the walk, or when the file is planned. */
function nothingIfUnreadable(error: unknown): undefined {
  if (error instanceof FormatError || isSystemError(error)) return undefined;
  throw error;
}

/** The submodules and DataLad subdatasets that have not been fetched. A plain clone leaves each an empty folder. */
export async function findAbsentSubdatasets(
  root: string,
  submoduleLists: readonly string[],
): Promise<string[]> {
  const absent: string[] = [];
  for (const list of submoduleLists) {
    const bytes = await readWhole(below(root, list), LIMITS.tableBytes).catch(nothingIfUnreadable);
    for (const [, quoted, plain] of bytes?.toString().matchAll(PATH_LINE) ?? []) {
      const folder = joinPath(folderOf(list), quoted ?? plain);
      const entries = isContained(folder)
        ? await fileCalls.list(below(root, folder)).catch(nothingIfUnreadable)
        : undefined;
      if (entries?.length === 0) absent.push(folder);
    }
  }
  return absent;
}
