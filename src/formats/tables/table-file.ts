import { FormatError } from '../../findings/finding.js';
import { EMPTY } from '../format.js';
import { decodeText, encodingOf } from '../text/text.js';
import { Account, attempt, OtherKindOfTable } from './account.js';
import { between } from './rows.js';
import { isZip, readWorkbook } from './workbook.js';

export type TableParser<T> = (text: string, account: Account) => T;

export interface TableFile<T> {
  content: T;
  /** All of a text file, or the one sheet of a workbook that was read. */
  text: string;
  isWorkbook: boolean;
  account: Account;
}

const quoted = (sheets: readonly { name: string }[]): string =>
  sheets.map(({ name }) => `"${name}"`).join(', ');

function fromWorkbook<T>(bytes: Buffer, parse: TableParser<T>, wanted: string | undefined): TableFile<T> {
  const all = readWorkbook(bytes).filter(({ text }) => text.trim());
  const tried = all
    .filter(({ name }) => name === (wanted ?? name))
    .map(({ name, text }) => {
      const own = new Account();
      return { name, text, own, outcome: attempt(() => ({ content: parse(text, own) })) };
    });
  // A sheet with the right header and a fault is as likely to be meant as a sound one.
  const meant = tried.filter(({ outcome }) => !(outcome instanceof OtherKindOfTable));
  if (meant.length > 1)
    throw new FormatError(
      `Each of the sheets ${quoted(meant)} could be meant. Save the right one as a file of its own, or, for participants, name it in your mapping: participants: { sheet: NAME }.`,
    );
  const sheet = meant[0] ?? tried[0];
  if (!sheet)
    throw new FormatError(
      all.length === 0 ? EMPTY : `It has no sheet "${wanted ?? ''}", only ${quoted(all)}.`,
    );
  const { name, text, own, outcome } = sheet;
  if (outcome instanceof FormatError)
    throw new FormatError(`${meant[0] ? `Sheet "${name}"` : `Sheets ${quoted(tried)}`}: ${outcome.message}`, {
      cause: outcome,
    });
  const account = new Account().say(
    `the sheet "${name}" of a workbook`,
    ...own.understood.filter((fact) => fact !== between('\t')),
  );
  account.remarks.push(...own.remarks);
  return { content: outcome.content, text, isWorkbook: true, account };
}

/** Every table that a user saved comes in here: text in any usual encoding, or a workbook. */
export function readTableFile<T>(bytes: Buffer, parse: TableParser<T>, sheet?: string): TableFile<T> {
  if (isZip(bytes)) return fromWorkbook(bytes, parse, sheet);
  const [text, account] = [decodeText(bytes), new Account().say(encodingOf(bytes))];
  if (!text.trim()) throw new FormatError(EMPTY);
  return { content: parse(text, account), text, isWorkbook: false, account };
}
