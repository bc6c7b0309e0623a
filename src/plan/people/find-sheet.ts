import type { Archive } from '../../archive/archive.js';
import { finding, FormatError, type Finding } from '../../findings/finding.js';
import { readTableFile } from '../../formats/tables/table-file.js';
import type { PeopleInput } from '../../mapping/schema.js';
import { LIMITS } from '../../support/limits.js';
import { Sequence } from '../../support/sequence.js';
import type { Carried, Describer } from '../match/units.js';
import { sheetParser, type Sheet } from './sheet.js';

/** The archive's own table of participants, where a rule points one out. */
export async function sheetInArchive(
  describers: readonly Describer[],
  archive: Archive,
  wishes: PeopleInput,
): Promise<{ sheet?: Sheet; findings: Finding[] }> {
  const path = describers.find(({ suffix }) => suffix === 'participants')?.unit.file.path;
  if (path === undefined) return { findings: [] };
  try {
    const bytes = await archive.bytesOf(path, LIMITS.tableBytes);
    const { content: sheet, account } = readTableFile(bytes, sheetParser(path, wishes), wishes.sheet);
    return { sheet, findings: account.remarks.map(({ code, message }) => finding(code, path, message)) };
  } catch (error) {
    if (!(error instanceof FormatError)) throw error;
    return { findings: [finding('rows-not-joined', path, error.message)] };
  }
}

/** A table that is carried over would stand in the place of the one with the lab's columns. */
export function takenTables(carried: Iterable<Carried>): Finding[] {
  return [
    ...Sequence.of(carried)
      .filter((file) =>
        /^participants\.(tsv|json)$|^sessions\.json$|^sub-[^/]+\/sub-[^/]+_sessions\.tsv$/.test(file.path),
      )
      .map((file) =>
        finding('participants-taken', file.path, 'It is carried over unchanged, so it cannot gain columns.'),
      ),
  ];
}
