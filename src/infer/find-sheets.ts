import type { Archive } from '../archive/archive.js';
import { FormatError } from '../findings/finding.js';
import { readTableFile } from '../formats/tables/table-file.js';
import { looseForm } from '../plan/name/check-ids.js';
import { sheetParser } from '../plan/people/sheet.js';
import { unique } from '../support/collections.js';
import { LIMITS } from '../support/limits.js';

/** A table in the archive that may say who is who. */
export interface FoundSheet {
  path: string;
  /** How many of its subjects the archive's paths name. */
  subjects: number;
  columns: string[];
}

const MOST_TRIED = 20;
const NEAR_THE_TOP = /^([^/]+\/)?[^/]+\.(csv|tsv|xlsx)$/i;
const depthOf = (path: string): number => path.split('/').length;
const wordsOf = (text: string): string => ` ${text.replace(/[^\p{L}\p{N}]+/gu, ' ')} `;

/** Tables with a column of subjects, of whom the archive has some. */
export async function findSheets(archive: Archive): Promise<FoundSheet[]> {
  const paths = Array.from(archive.files, ({ path }) => path);
  const tried = paths
    .filter((path) => NEAR_THE_TOP.test(path))
    .sort((a, b) => depthOf(a) - depthOf(b))
    .slice(0, MOST_TRIED);
  if (tried.length === 0) return [];
  const parts = unique(paths.flatMap((path) => path.split('/')));
  // A table whose IDs are only spelt otherwise is offered too; `plan` then says how.
  const [names, alike] = [parts.map(wordsOf).join('/'), new Set(parts.map(looseForm))];
  const found: FoundSheet[] = [];
  for (const path of tried) {
    try {
      const bytes = await archive.bytesOf(path, LIMITS.tableBytes);
      const { rows, columns } = readTableFile(bytes, sheetParser(path, {})).content;
      const ids = unique(rows.map(({ sub }) => sub).filter(Boolean));
      const subjects = ids.filter((id) => names.includes(wordsOf(id)) || alike.has(looseForm(id))).length;
      // A log of trials has its subject in every row.
      const isOfVisits = new Set(rows.map(({ sub, ses }) => `${sub}/${ses ?? ''}`)).size > rows.length / 10;
      // A table in a subject's own folder is about that one alone.
      if (subjects > depthOf(path) - 1 && isOfVisits && columns.length > 0)
        found.push({ path, subjects, columns: columns.map(({ name }) => name) });
    } catch (error) {
      if (!(error instanceof FormatError)) throw error;
    }
  }
  return found;
}
