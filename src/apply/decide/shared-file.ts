import { FormatError } from '../../findings/finding.js';
import { readWhole, sha256Of } from '../../formats/bytes/file-bytes.js';
import { decodeText } from '../../formats/text/text.js';
import { textOf, type Write } from '../../plan-file/operations.js';
import { measure } from '../../plan-file/recipes.js';
import { LIMITS } from '../../support/limits.js';
import type { Written } from '../disk/files.js';
import { claimOf, type Entry } from '../journal/history.js';
import { hiddenCells, isBare, mergeSheets, plannedSheet, withoutClaim, type Merge } from './merge.js';
import type { Sheet, SheetForm } from './sheets.js';

export interface SharedFile extends Omit<Merge, 'sheet'> {
  /** The text that the file should have, if it has another. */
  text: string | undefined;
  /** What it holds now. */
  current: Written;
  hasLabContent: boolean;
}

export type ObservedTable = ({ kind: 'table' } & SharedFile) | { kind: 'unmergeable'; cause: string };

export async function readSheet(file: string, form: SheetForm): Promise<{ sheet: Sheet; current: Written }> {
  const bytes = await readWhole(file, LIMITS.tableBytes);
  return { sheet: form.parse(decodeText(bytes)), current: { bytes: bytes.length, sha256: sha256Of(bytes) } };
}

/** Merges the plan's version of a table into the one at `file`. Throws a `FormatError` if that is no such table. */
export async function mergeInto(
  file: string,
  operation: Write,
  { form, entry }: { form: SheetForm; entry: Entry | undefined },
): Promise<SharedFile> {
  const { sheet: theirs, current } = await readSheet(file, form);
  const planned = plannedSheet(operation, form);
  const claimed = (entry && claimOf(entry)) ?? [];
  const { sheet, ...merge } = mergeSheets(theirs, planned, claimed);
  const hasLabContent = !isBare(withoutClaim(sheet, merge.claim));
  const merged = form.format(sheet);
  const isNewPlan = entry?.intent.recipe !== measure(operation).sha256;
  const text = hasLabContent ? merged : textOf(operation);
  // A table with the lab's cells is flushed before it gets its name. Any other is trusted only once it is on record.
  const isUnflushed = entry && !entry.done && !hasLabContent;
  // The text does not show it when a label passes to another person, so the journal must.
  const onRecord = new Set(claimed.map((cell) => cell.join('\t')));
  const isSettled =
    !isUnflushed &&
    hiddenCells(planned).every((cell) => onRecord.has(cell.join('\t'))) &&
    (sha256Of(text) === current.sha256 || (merged === form.format(theirs) && (hasLabContent || !isNewPlan)));
  return { ...merge, current, hasLabContent, text: isSettled ? undefined : text };
}

/** The same, as a fact for `decide`. */
export async function observeTable(...merge: Parameters<typeof mergeInto>): Promise<ObservedTable> {
  try {
    return { kind: 'table', ...(await mergeInto(...merge)) };
  } catch (error) {
    if (!(error instanceof FormatError)) throw error;
    return { kind: 'unmergeable', cause: error.message };
  }
}
