import { identifiesPerson } from '../../bids/personal.js';
import { FormatError } from '../../findings/finding.js';
import { OtherKindOfTable, type Account } from '../../formats/tables/account.js';
import { readTable } from '../../formats/tables/read-table.js';
import { headerKey, isBlankCell, type Table } from '../../formats/tables/table.js';
import type { PeopleInput } from '../../mapping/schema.js';
import { looseForm } from '../name/check-ids.js';
import { bareId } from '../name/id-labels.js';
import { columnAt, readColumns, type Column } from './columns.js';

/** The lab's table of who is who. */
export interface Sheet {
  /** Its name in findings. */
  path: string;
  /** The IDs of each row, as the archive would spell them. */
  rows: { line: number; sub: string; ses: string | undefined }[];
  columns: Column[];
  hasSessions: boolean;
}

/** Surer headers first. */
const SUBJECT = [
  /^participantid$/,
  /^(subject|subj|sub|participant)(id|code|no|nr|number)?$/,
  /^(study|patient|record|pt)?id$/,
];
const SESSION = [
  /^sessionid$/,
  /^(session|ses)$/,
  /^(visit|timepoint)(id)?$/,
  /^(viscode|(redcap)?eventname)$/,
];

function findColumn(header: readonly string[], forms: readonly RegExp[], key: string): number {
  const [first, second] =
    forms
      .map((form) => header.filter((name) => form.test(headerKey(name))))
      .find(({ length }) => length > 0) ?? [];
  if (second === undefined) return first === undefined ? -1 : header.indexOf(first);
  throw new FormatError(
    `Both "${first ?? ''}" and "${second}" may be the ${key}. Say which in your mapping, as in participants: { ${key}: ${second} }.`,
  );
}

function sheetOf(table: Table, wishes: PeopleInput, account: Account): Omit<Sheet, 'path'> {
  const { subject, session } = wishes;
  const sub = subject === undefined ? findColumn(table.header, SUBJECT, 'subject') : columnAt(table, subject);
  const ses = session === undefined ? findColumn(table.header, SESSION, 'session') : columnAt(table, session);
  account.say(
    `subjects in "${table.header[sub] ?? ''}"`,
    ...(ses < 0 ? [] : [`sessions in "${table.header[ses] ?? ''}"`]),
  );
  const rows = table.rows.map(({ line, cells }) => {
    const idAt = (at: number, key: 'sub' | 'ses'): string | undefined =>
      isBlankCell(cells[at] ?? '') ? undefined : bareId(cells[at] ?? '', key);
    return { line, sub: idAt(sub, 'sub') ?? '', ses: idAt(ses, 'ses') };
  });
  // A row of units or of means belongs to nobody, and must not decide what a column holds.
  const own = table.rows.map((row, at) => (rows[at]?.sub ? row : { ...row, cells: [] }));
  // A second row of headers has no subject either.
  const below = rows[0]?.sub ? [] : (table.rows[0]?.cells ?? []);
  const personal = [...table.header.keys()].filter((at) =>
    [table.header[at], below[at]].some((text = '') => identifiesPerson(text)),
  );
  const columns = readColumns(
    { ...table, rows: own },
    { ids: [sub, ses], personal, personOfRow: rows.map((row) => looseForm(row.sub) || row.sub) },
    wishes,
    account.remarks,
  );
  return { rows, columns, hasSessions: ses >= 0 };
}

export const sheetParser =
  (path: string, wishes: PeopleInput) =>
  (text: string, account: Account): Sheet => {
    const { subject } = wishes;
    const isSubject = (key: string): boolean =>
      subject === undefined ? SUBJECT.some((form) => form.test(key)) : key === headerKey(subject);
    const sheet = readTable(
      text,
      {
        // "Subject" may be all that a title row says.
        isHeader: (keys) => keys.some(isSubject) && keys.filter(Boolean).length > 1,
        read: (table, own) => sheetOf(table, wishes, own),
      },
      account,
    );
    if (sheet) return { path, ...sheet };
    throw new OtherKindOfTable(
      subject === undefined
        ? 'It has no header row with a column such as subject or participant_id, and another beside it. Name that column in your mapping, as in participants: { subject: Code }.'
        : `It has no header row with the column "${subject}", which the mapping names, and another beside it.`,
    );
  };
