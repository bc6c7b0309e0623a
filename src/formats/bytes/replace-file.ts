import path from 'node:path';
import fs from 'fs-extra';
import { refusal } from '../../findings/finding.js';
import { nativePath } from '../../support/byte-names.js';
import { shownPath } from '../../support/paths.js';
import { modeFor, restrictTo, type Readers } from '../../support/readers.js';
import { futureRealPath } from '../../support/real-path.js';
import { systemCause, unlessMissing } from '../../support/system-errors.js';
import { sha256Of } from './file-bytes.js';

/** Where a file is written before it gets its name. It is the same on every run, so leftovers are found. */
export function draftOf(file: string): string {
  const name = path.basename(file);
  return `${file.slice(0, -name.length)}.migrate-${sha256Of(nativePath(name)).slice(0, 16)}.part`;
}

/** Writes one of the migration's own files, so that an interruption leaves the old content or the new. */
export async function replaceFile(
  file: string,
  content: string | Iterable<Buffer>,
  readers: Readers = 'everyone',
): Promise<void> {
  let draft: string | undefined;
  try {
    const real = await futureRealPath(file);
    draft = draftOf(real);
    await fs.ensureDir(path.dirname(real));
    await fs.remove(draft);
    const { mode = 0o666 } = (await unlessMissing(fs.stat(real))) ?? {};
    await fs.promises.writeFile(draft, '', { flag: 'wx', mode: modeFor(mode | 0o200, readers) });
    await restrictTo(readers, draft).catch(systemCause);
    await fs.promises.writeFile(draft, content);
    await fs.rename(draft, real);
  } catch (cause) {
    if (draft) await fs.remove(draft).catch(() => undefined);
    throw refusal('io-error', shownPath(file), `Cannot write it: ${systemCause(cause)}.`, cause);
  }
}
