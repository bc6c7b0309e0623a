import { CsvError, parse } from 'csv-parse/sync';
import { FormatError } from '../../findings/finding.js';
import { attempt, twoReadings } from './account.js';

export interface Row {
  /** The line on which it ends. */
  line: number;
  cells: string[];
}

const SEPARATORS = {
  '\t': 'tabs',
  ';': 'semicolons',
  ',': 'commas',
  '|': 'bars',
  ' ': 'spaces',
} as const;
export type Separator = keyof typeof SEPARATORS;

export const between = (separator: Separator): string => `${SEPARATORS[separator]} between columns`;

/** The separators but the space that the text may use, the one in most lines first. */
export function likelySeparators(text: string): Separator[] {
  const lines = text.slice(0, 100_000).split('\n');
  const score = (separator: string): number => lines.filter((line) => line.includes(separator)).length;
  return (['\t', ';', ',', '|'] as const)
    .filter((each) => score(each) > 0)
    .sort((a, b) => score(b) - score(a));
}

function parseQuoted(text: string, delimiter: string): Row[] {
  const rows: Row[] = [];
  try {
    parse(text, {
      delimiter,
      relax_column_count: true,
      relax_quotes: true,
      // A spreadsheet pads the quotes of a cell with spaces; trimming tabs would merge empty cells.
      ltrim: delimiter !== '\t',
      on_record: (cells, { lines }) => {
        rows.push({ line: lines, cells });
        return null;
      },
    });
  } catch (cause) {
    if (!(cause instanceof CsvError)) throw cause;
    const message = `A quotation mark after line ${rows.at(-1)?.line ?? 0} is never closed, or text follows it.`;
    throw new FormatError(message, { cause });
  }
  return rows;
}

/** Each line is a row, and a quotation mark that it does not close is text. */
function byLine(text: string, separator: string): Row[] {
  return text.split('\n').map((content, at) => {
    const quoted = content.includes('"') ? attempt(() => parseQuoted(content, separator)) : undefined;
    return { line: at + 1, cells: (Array.isArray(quoted) && quoted[0]?.cells) || content.split(separator) };
  });
}

/** Quotes may hold a line break. They may also be the text's own, as in a sentence shown word by word. */
function acrossLines(text: string, separator: string): Row[] {
  const rows = attempt(() => parseQuoted(text, separator));
  if (rows instanceof FormatError) {
    if (separator === '\t') return byLine(text, separator);
    throw rows;
  }
  const spanning = rows.filter(({ cells }) => cells.some((cell) => cell.includes('\n')));
  if (spanning.length === 0) return rows;
  const lines = byLine(text, separator);
  for (const { line, cells } of spanning) {
    const own = lines.slice(line - cells.join().split('\n').length, line);
    // No spreadsheet puts a tab in a cell.
    if (separator === '\t' && (cells.length === 1 || cells.some((cell) => cell.includes('\t')))) return lines;
    if (own.every((each) => each.cells.length === cells.length))
      throw twoReadings(
        `lines ${own[0]?.line ?? line} to ${line} as one row`,
        'each as a row whose quotation marks are text',
        'Save it with tabs between columns.',
      );
  }
  return rows;
}

function splitWords(text: string): Row[] {
  return text.split('\n').map((content, at) => ({
    line: at + 1,
    cells: (content.match(/"(?:[^"]|"")*"(?!\S)|\S+/g) ?? []).map((word) =>
      /^".*"$/.test(word) ? word.slice(1, -1).replaceAll('""', '"') : word,
    ),
  }));
}

/** The rows that hold anything, with their cells trimmed. */
export function splitRows(text: string, separator: string): Row[] {
  const split = separator === ' ' ? splitWords : text.includes('"') ? acrossLines : byLine;
  return split(text, separator)
    .map(({ line, cells }) => ({ line, cells: cells.map((cell) => cell.trim()) }))
    .filter(({ cells }) => cells.some(Boolean));
}

export function withoutTrailingBlanks(cells: readonly string[]): string[] {
  return cells.slice(0, cells.findLastIndex(Boolean) + 1);
}
