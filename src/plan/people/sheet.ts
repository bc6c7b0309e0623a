import { FormatError, type Problem } from '../../findings/finding.js';
import { findTable, headerKey, isBlankCell } from '../../formats/text/table.js';
import type { PeopleInput } from '../../mapping/schema.js';
import { bareId } from '../name/id-labels.js';
import { columnAt, readColumns, type Column } from './columns.js';

/** The lab's table of who is who. */
export interface Sheet {
  /** Its name in findings. */
  path: string;
  /** The IDs of each row, as the archive would spell them. */
  rows: { line: number; sub: string; ses: string | undefined }[];
  columns: Column[];
  remarks: Problem[];
}

/** Surer headers first. */
const SUBJECT = [
  /^participantid$/,
  /^(subject|subj|sub|participant)(id|code|no|nr|number)?$/,
  /^(study|patient)?id$/,
];
const SESSION = [/^sessionid$/, /^(session|ses)$/, /^(visit|timepoint)(id)?$/];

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

export function parseSheet(text: string, path: string, wishes: PeopleInput): Sheet {
  const { subject, session } = wishes;
  const isSubject = (key: string): boolean =>
    subject === undefined ? SUBJECT.some((form) => form.test(key)) : key === headerKey(subject);
  const table = findTable(text, (keys) => keys.some(isSubject));
  if (!table)
    throw new FormatError(
      subject === undefined
        ? 'It has no header row with a column such as subject or participant_id. Name that column in your mapping, as in participants: { subject: Code }.'
        : `It has no header row with the column "${subject}", which the mapping names.`,
    );
  const sub = subject === undefined ? findColumn(table.header, SUBJECT, 'subject') : columnAt(table, subject);
  const ses = session === undefined ? findColumn(table.header, SESSION, 'session') : columnAt(table, session);
  const remarks: Problem[] = [];
  const rows = table.rows.map(({ line, cells }) => {
    const idAt = (at: number, key: 'sub' | 'ses'): string | undefined =>
      isBlankCell(cells[at] ?? '') ? undefined : bareId(cells[at] ?? '', key);
    return { line, sub: idAt(sub, 'sub') ?? '', ses: idAt(ses, 'ses') };
  });
  return { path, rows, columns: readColumns(table, [sub, ses], wishes, remarks), remarks };
}
