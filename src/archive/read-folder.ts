import type { Dirent, Stats } from 'node:fs';
import fs from 'node:fs/promises';
import type { Problem } from '../findings/finding.js';
import { decodeName, nativePath } from '../support/byte-names.js';
import { fileCalls } from '../support/file-calls.js';
import { below } from '../support/paths.js';
import { realPath } from '../support/real-path.js';
import { errorCode, isMissing, systemCause } from '../support/system-errors.js';

export interface FolderEntry {
  name: string;
  /** Its path with every link followed. */
  real: string;
  isFolder: boolean;
  isLink: boolean;
  problem?: Problem;
}

function ofKind(kind: Dirent<Buffer> | Stats): Pick<FolderEntry, 'isFolder' | 'problem'> {
  if (kind.isFile() || kind.isDirectory()) return { isFolder: kind.isDirectory() };
  return {
    isFolder: false,
    problem: { code: 'special-file', message: 'It is neither a file nor a folder.' },
  };
}

async function linkProblem(link: string, error: unknown): Promise<Problem> {
  if (errorCode(error) === 'ELOOP')
    return { code: 'link-loop', message: 'It is a link that leads back to itself.' };
  if (!isMissing(error))
    return { code: 'unreadable-file', message: `Cannot follow the link: ${systemCause(error)}.` };
  const target = await fs.readlink(nativePath(link));
  return /annex[\\/]objects/.test(target)
    ? { code: 'unfetched-content', message: 'git-annex has not fetched its content.' }
    : { code: 'broken-link', message: 'It is a link to something that does not exist.' };
}

/** The entries of a folder, with links followed. `folder` must itself be a real path. */
export async function readFolder(folder: string): Promise<FolderEntry[]> {
  const entries: FolderEntry[] = [];
  for (const dirent of await fileCalls.list(folder)) {
    const name = decodeName(dirent.name);
    const own = below(folder, name);
    if (!dirent.isSymbolicLink()) {
      entries.push({ name, real: own, isLink: false, ...ofKind(dirent) });
      continue;
    }
    try {
      entries.push({
        name,
        real: await realPath(own),
        isLink: true,
        ...ofKind(await fs.stat(nativePath(own))),
      });
    } catch (error) {
      entries.push({
        name,
        real: own,
        isLink: true,
        isFolder: false,
        problem: await linkProblem(own, error),
      });
    }
  }
  return entries;
}
