import { createHash } from 'node:crypto';
import { pipeline } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { CsvError, parse } from 'csv-parse';
import { FormatError } from '../../findings/finding.js';
import type { Chunks } from '../../formats/bytes/gzip.js';
import { packLines } from '../../formats/bytes/lines.js';
import { formatRow, looksLikeFormula, textCell } from '../../formats/tables/tsv.js';
import type { Plan } from '../../plan-file/operation-list.js';
import { FOUND_LIST, MANIFEST, type Placement, type Write } from '../../plan-file/operations.js';
import type { LongWrite } from '../../plan-file/recipes.js';
import { hasStrayBytes, printable } from '../../support/byte-names.js';
import { PackedList } from '../../support/packed/list.js';
import { byText, Sorted } from '../../support/packed/sort.js';
import { isContained } from '../../support/paths.js';
import { Sequence } from '../../support/sequence.js';
import { asMinorTask, sweep, type WorkOptions } from '../../support/work.js';
import type { History } from './history.js';
import type { Intent } from './journal-format.js';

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

export const pathOfCell = (cell: string): string => cell.replace(/^\.\//, '');

export function manifestCells({ source, target, rule }: Pick<Write, 'source' | 'target' | 'rule'>): string[] {
  return [pathCell(source), pathCell(target), textCell(spelled(rule))];
}

/** The record of the files that were there before, if there were any. */
export function foundListOf({ found }: History): Write[] {
  const rows = ['target', ...[...found].sort().map(pathCell)].map((cell) => `${formatRow([cell])}\n`);
  return found.size > 0 ? [{ op: 'write', target: FOUND_LIST, text: rows.join('') }] : [];
}

/** Names and rules are the plan's; sizes and checksums are the journals'. */
export async function manifestOf(
  { operations }: Plan,
  history: History,
  work: WorkOptions,
): Promise<LongWrite> {
  const rows = new Sorted<[target: string, row: string]>(byText(([target]) => target));
  const pieces = (): Iterable<Buffer> =>
    packLines(
      Sequence.of(
        [formatRow(COLUMNS)],
        rows.map(([, row]) => row),
      ),
    );
  const earlierVersions = history.earlierVersions.map(({ intent }) => intent);
  const listed = Sequence.of<Placement | Intent>(
    operations.placements,
    foundListOf(history),
    earlierVersions,
  );
  await asMinorTask({ name: 'Listing for the manifest', files: operations.length }, work, (own) =>
    sweep(listed, own, (placement) => {
      const [{ target, rule }, { done } = {}] = [placement, history.entries.get(placement.target)];
      // Each volume of a run has a row for the joined file.
      for (const source of done ? [placement.source, ...(('more' in placement && placement.more) || [])] : [])
        rows.push([
          target,
          formatRow([...manifestCells({ source, target, rule }), done?.bytes, done?.sha256]),
        ]);
    }),
  );
  const hash = createHash('sha256');
  let bytes = 0;
  for (const piece of pieces()) {
    hash.update(piece);
    bytes += piece.length;
    await nextTurn();
  }
  return { op: 'write', target: MANIFEST, pieces, measured: { bytes, sha256: hash.digest('hex') } };
}

/** The rows of the manifest or of the list beside it. Unlike a lab's table, its cells keep their spaces. */
export async function* parseRows(content: Chunks): AsyncGenerator<string[]> {
  const options = { delimiter: '\t', relax_quotes: true, bom: true, skip_empty_lines: true };
  try {
    // Reading the parser throws whatever the pipeline fails with.
    yield* pipeline(content, parse(options), () => undefined) as AsyncIterable<string[]>;
  } catch (cause) {
    if (!(cause instanceof CsvError)) throw cause;
    throw new FormatError(`Line ${Number(cause.lines)} is damaged or cut short.`, { cause });
  }
}

export async function parseManifest(content: Chunks): Promise<PackedList<ManifestRow>> {
  const [rows, parsed] = [parseRows(content), new PackedList<ManifestRow>()];
  const [header = []] = [(await rows.next()).value as string[] | undefined];
  let [number, last] = [0, ''];
  if (!COLUMNS.every((name) => header.includes(name))) {
    await rows.return(undefined);
    throw new FormatError(`It lacks one of the columns ${COLUMNS.join(', ')}.`);
  }
  for await (const cells of rows) {
    const cellIn = (column: string): string => cells[header.indexOf(column)] ?? '';
    const target = pathOfCell(cellIn('target'));
    const size = cellIn('bytes');
    const sha256 = cellIn('sha256');
    number++;
    if (!isContained(target) || !/^\d+$/.test(size) || !/^([\da-f]{64}|n\/a)$/.test(sha256))
      throw new FormatError(`Row ${number} does not give a path in the dataset, a size and a checksum.`);
    const row = {
      target: pathCell(target),
      bytes: Number(size),
      sha256: sha256 === 'n/a' ? undefined : sha256,
    };
    if (last !== (last = JSON.stringify(row))) parsed.push(row, last);
  }
  return parsed;
}
