import { FormatError, type Problem } from '../../findings/finding.js';
import { listSome } from '../../support/words.js';

/** How a table was understood, and what of it was left out or changed. */
export class Account {
  readonly understood: string[] = [];
  readonly remarks: Problem[] = [];

  say(...facts: string[]): this {
    this.understood.push(...facts);
    return this;
  }

  leaveOut(rows: readonly { line: number }[], reason: string): void {
    if (rows.length === 0) return;
    const lines = listSome(rows.map(({ line }) => line));
    this.remarks.push({
      code: 'table-trimmed',
      message: `${rows.length === 1 ? `Line ${lines} is` : `Lines ${lines} are`} left out: ${reason}.`,
    });
  }

  add({ understood, remarks }: Account): void {
    this.understood.push(...understood);
    this.remarks.push(...remarks);
  }
}

/** The text is no table of the kind that was asked for, rather than a faulty one. */
export class OtherKindOfTable extends FormatError {}

export function twoReadings(one: string, other: string, remedy: string): FormatError {
  return new FormatError(`It can be read in two ways: with ${one}, or with ${other}. ${remedy}`);
}

/** What a reading gives, or why it fails. */
export function attempt<T>(read: () => T): T | FormatError {
  try {
    return read();
  } catch (error) {
    if (error instanceof FormatError) return error;
    throw error;
  }
}
