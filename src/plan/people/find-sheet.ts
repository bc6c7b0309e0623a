import type { Archive } from '../../archive/archive.js';
import { finding, FormatError, type Finding } from '../../findings/finding.js';
import { decodeText } from '../../formats/text/text.js';
import type { PeopleInput } from '../../mapping/schema.js';
import { LIMITS } from '../../support/limits.js';
import type { Describer } from '../match/units.js';
import { parseSheet, type Sheet } from './sheet.js';

/** The archive's own table of participants, where a rule points one out. */
export async function sheetInArchive(
  describers: readonly Describer[],
  archive: Archive,
  wishes: PeopleInput,
): Promise<Sheet | Finding | undefined> {
  const path = describers.find(({ suffix }) => suffix === 'participants')?.unit.file.path;
  if (path === undefined) return undefined;
  try {
    return parseSheet(decodeText(await archive.bytesOf(path, LIMITS.tableBytes)), path, wishes);
  } catch (error) {
    if (!(error instanceof FormatError)) throw error;
    return finding('rows-not-joined', path, error.message);
  }
}
