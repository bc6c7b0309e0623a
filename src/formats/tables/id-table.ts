import { FormatError } from '../../findings/finding.js';
import { OtherKindOfTable, type Account } from './account.js';
import { readTable } from './read-table.js';
import { headerKey, isBlankCell, type Table } from './table.js';

/**
 * A row with no `session` renames a subject, and its `newSession` goes to the subject's files that have none.
 * A row with no `subject` renames that session of every subject.
 */
export interface IdRow {
  line: number;
  subject?: string | undefined;
  session?: string | undefined;
  newSubject?: string | undefined;
  newSession?: string | undefined;
}

const SUBJECT = '(subject|sub|participant)(id)?';
const SESSION = '(session|ses)(id)?';
const COLUMNS = {
  subject: new RegExp(`^((old|source)?${SUBJECT}|(old|source)(id)?)$`),
  session: new RegExp(`^(old|source)?${SESSION}$`),
  newSubject: new RegExp(`^new(${SUBJECT}|id)?$`),
  newSession: new RegExp(`^new${SESSION}$`),
};

function isHeader(keys: string[]): boolean {
  const has = (column: RegExp): boolean => keys.some((key) => column.test(key));
  return (
    (has(COLUMNS.subject) && has(COLUMNS.newSubject)) || (has(COLUMNS.session) && has(COLUMNS.newSession))
  );
}

function rowsOf(table: Table): IdRow[] {
  const keys = table.header.map(headerKey);
  const [subject, session, newSubject, newSession] = Object.values(COLUMNS).map((column) => {
    const matching = table.header.filter((name) => column.test(headerKey(name)));
    if (matching.length > 1)
      throw new FormatError(`The columns ${matching.join(' and ')} mean the same; remove one.`);
    return keys.findIndex((key) => column.test(key));
  });
  return table.rows.map(({ line, cells }) => {
    const cell = (at = -1): string | undefined => (isBlankCell(cells[at] ?? '') ? undefined : cells[at]);
    const row = {
      line,
      subject: cell(subject),
      session: cell(session),
      newSubject: cell(newSubject),
      newSession: cell(newSession),
    };
    if ((row.newSubject && !row.subject) || (row.newSession && !row.session && !row.subject)) {
      throw new FormatError(`Line ${line} gives a new ID but not the old one.`);
    }
    return row;
  });
}

export function parseIdTable(text: string, account?: Account): IdRow[] {
  const rows = readTable(text, { isHeader, read: rowsOf }, account);
  if (rows) return rows;
  throw new OtherKindOfTable(
    'It needs a header row with subject and new_subject, or session and new_session, or all four.',
  );
}
