import { spawnSync } from 'node:child_process';
import { FormatError } from '../../findings/finding.js';
import { LIMITS } from '../../support/limits.js';
import { packageFile } from '../../support/package.js';

/** One sheet, with tabs between its cells and a line for each of its rows. */
export interface Sheet {
  name: string;
  text: string;
}

export type WorkbookAnswer = { sheets: Sheet[] } | { fault: string };

export const isZip = (bytes: Buffer): boolean => bytes.toString('latin1', 0, 4) === 'PK\x03\x04';

/**
 * The library is asynchronous and loading a mapping is not, so it runs in a process of its own. That also bounds
 * the memory that it can take.
 */
export function readWorkbook(bytes: Buffer): Sheet[] {
  const { status, stdout, error } = spawnSync(
    process.execPath,
    ['--max-old-space-size=1024', packageFile('dist/formats/tables/workbook-process.js')],
    { input: bytes, maxBuffer: 2 * LIMITS.workbookBytes },
  );
  if (status !== 0)
    throw new FormatError('Its sheets are too large to read. Save the one that is meant as CSV.', {
      cause: error,
    });
  const answer = JSON.parse(stdout.toString()) as WorkbookAnswer;
  if ('fault' in answer) throw new FormatError(answer.fault);
  return answer.sheets;
}
