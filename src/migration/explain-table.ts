import { FormatError } from '../findings/finding.js';
import { readWhole } from '../formats/bytes/file-bytes.js';
import { readFormat } from '../formats/list.js';
import { openFile } from '../formats/nifti/file.js';
import { parseLabelTable } from '../formats/tables/labels/label-table.js';
import { readTableFile, type TableParser } from '../formats/tables/table-file.js';
import type { Mapping } from '../mapping/types.js';
import { findDescribers } from '../plan/match/inheritance.js';
import type { Unit } from '../plan/match/units.js';
import { IdLabels } from '../plan/name/id-labels.js';
import { nameUnits } from '../plan/name/name-units.js';
import { sheetParser } from '../plan/people/sheet.js';
import { askFor } from '../plan/read/examine.js';
import { LIMITS } from '../support/limits.js';
import { extensionOf } from '../support/paths.js';
import { unlessMissing } from '../support/system-errors.js';

async function understand(
  source: string,
  file: string,
  unit: Unit,
  mapping: Mapping,
): Promise<string[] | undefined> {
  const item = nameUnits([unit], mapping, new IdLabels()).items.get(unit);
  if (item?.name.extension === '.tsv' && extensionOf(source) !== '.json')
    return (await readFormat(await openFile(file), askFor(item, source, 'header'))).table?.understood;
  const kind = item?.name.suffix ?? findDescribers([unit])[0]?.suffix;
  const parse: TableParser<unknown> | false =
    kind === 'participants'
      ? sheetParser(source, mapping.participants)
      : kind === 'dseg' && extensionOf(source) === '.tsv' && parseLabelTable;
  if (!parse) return undefined;
  return readTableFile(await readWhole(file, LIMITS.tableBytes), parse, mapping.participants.sheet).account
    .understood;
}

/** How a table of the archive is understood. `file` is where it lies now. If it is refused, the plan says why. */
export async function readingOf(...table: Parameters<typeof understand>): Promise<string[] | undefined> {
  try {
    return await unlessMissing(understand(...table));
  } catch (error) {
    if (error instanceof FormatError) return undefined;
    throw error;
  }
}
