import { CsvError, parse } from 'csv-parse/sync';
import { FormatError } from '../../findings/finding.js';
import { packLines } from '../../formats/bytes/lines.js';
import { formatRow, looksLikeFormula, textCell } from '../../formats/tables/tsv.js';
import { FOUND_LIST, MANIFEST, placementsOf, type Plan, type Write } from '../../plan-file/operations.js';
import type { LongWrite } from '../../plan-file/recipes.js';
import { hasStrayBytes, printable } from '../../support/byte-names.js';
import { sortedBy } from '../../support/collections.js';
import { isContained } from '../../support/paths.js';
import type { History } from './history.js';

const COLUMNS = ['source', 'target', 'rule', 'bytes', 'sha256'];

export interface ManifestRow {
  /** As `pathCell` spells it. */
  target: string;
  bytes: number;
  sha256: string | undefined;
}

/** The manifest is UTF-8, so a name that is not has its bytes spelled out. */
const spelled = (text = ''): string => (hasStrayBytes(text) ? printable(text) : text);

/** "./" leaves a path what it is, and stops a spreadsheet from evaluating it. */
export function pathCell(file = ''): string {
  return spelled(looksLikeFormula(file) || file === 'n/a' ? `./${file}` : file);
}

export function manifestCells({ source, target, rule }: Pick<Write, 'source' | 'target' | 'rule'>): string[] {
  return [pathCell(source), pathCell(target), textCell(spelled(rule))];
}

/** The record of the files that were there before, if there were any. */
export function foundListOf({ found }: History): Write[] {
  const rows = ['target', ...[...found].sort().map(pathCell)].map((cell) => `${formatRow([cell])}\n`);
  return found.size > 0 ? [{ op: 'write', target: FOUND_LIST, text: rows.join('') }] : [];
}

/** Names and rules are the plan's; sizes and checksums are the journals'. */
export function manifestOf(plan: Plan, history: History): LongWrite {
  const placements = sortedBy([...placementsOf(plan), ...foundListOf(history)], ({ target }) => target);
  function* lines(): Generator<string> {
    yield formatRow(COLUMNS);
    for (const placement of placements) {
      const { done } = history.entries.get(placement.target) ?? {};
      // Each volume of a run has a row for the joined file.
      for (const source of done ? [placement.source, ...(('more' in placement && placement.more) || [])] : [])
        yield formatRow([...manifestCells({ ...placement, source }), done?.bytes, done?.sha256]);
    }
  }
  return { op: 'write', target: MANIFEST, pieces: () => packLines(lines()) };
}

/** The rows of the manifest or of the list beside it. Unlike a lab's table, its cells keep their spaces. */
export function parseRows(bytes: Buffer): string[][] {
  try {
    const options = { delimiter: '\t', relax_quotes: true, bom: true, skip_empty_lines: true };
    return parse(bytes, options);
  } catch (cause) {
    if (!(cause instanceof CsvError)) throw cause;
    throw new FormatError(`Line ${Number(cause.lines)} is damaged or cut short.`, { cause });
  }
}

export function parseManifest(bytes: Buffer): ManifestRow[] {
  const [header = [], ...rows] = parseRows(bytes);
  if (COLUMNS.some((name, at) => header[at] !== name))
    throw new FormatError(`Its columns are not ${COLUMNS.join(', ')}.`);
  const parsed = rows.map(([, cell = '', , size = '', sha256 = ''], at) => {
    const target = cell.replace(/^\.\//, '');
    if (!isContained(target) || !/^\d+$/.test(size) || !/^([\da-f]{64}|n\/a)$/.test(sha256))
      throw new FormatError(`Row ${at + 1} does not give a path in the dataset, a size and a checksum.`);
    return { target: pathCell(target), bytes: Number(size), sha256: sha256 === 'n/a' ? undefined : sha256 };
  });
  return parsed.filter((row, at) => JSON.stringify(row) !== JSON.stringify(parsed[at - 1]));
}
