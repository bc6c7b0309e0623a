import { createInterface } from 'node:readline';
import { Readable } from 'node:stream';
import type { Recording } from '../../bids/proposed-file.js';
import { FormatError } from '../../findings/finding.js';
import { plural } from '../../support/words.js';
import { readContent } from '../bytes/file-bytes.js';
import { isGzip } from '../bytes/gzip.js';
import type { Format } from '../format.js';

const NUMBER_OR_NONE = /^( *[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)? *|n\/a)$/i;

async function summariseRows(lines: AsyncIterable<string>): Promise<Recording> {
  const textColumns = new Set<number>();
  let [firstRow, number]: [string[] | undefined, number] = [undefined, 0];
  for await (const line of lines) {
    number++;
    if (line === '') continue;
    const cells = line.split('\t');
    firstRow ??= cells;
    if (cells.length !== firstRow.length)
      throw new FormatError(
        `Line ${number} has ${plural(cells.length, 'column')}, and the first ${firstRow.length}.`,
      );
    for (const [at, cell] of cells.entries()) if (!NUMBER_OR_NONE.test(cell)) textColumns.add(at);
  }
  if (!firstRow) throw new FormatError('It is empty.');
  return { firstRow, textColumns: [...textColumns] };
}

/** A continuous recording: compressed rows with no header. */
export const recording: Format = {
  fits: (_, name) => name?.extension === '.tsv.gz',
  async read(file) {
    if (!isGzip(file.ends.head))
      throw new FormatError('It is not compressed, as BIDS requires of a recording.');
    const input = Readable.from(readContent(file.path, file.ends));
    try {
      return { recording: await summariseRows(createInterface({ input, crlfDelay: Infinity })) };
    } finally {
      input.destroy();
    }
  },
};
