import { lookUp, unique } from '../support/collections.js';
import { plural } from '../support/words.js';
import { describedColumns, undescribedCell } from './dictionary.js';
import { numeric, textual, type ValueType } from './fields/value-types.js';
import type { Check, Objection, ProposedFile } from './proposed-file.js';

/** The columns that a table must start with. */
export const REQUIRED_COLUMNS: Readonly<Record<string, readonly string[]>> = {
  events: ['onset', 'duration'],
  scans: ['filename'],
  aslcontext: ['volume_type'],
  blood: ['time'],
};

const TRIAL_COLUMNS = ['trial_type', 'response_time', 'stim_file', 'HED'];

/** Further columns that BIDS defines. */
export const KNOWN_COLUMNS: Readonly<Record<string, readonly string[]>> = {
  events: TRIAL_COLUMNS,
  beh: TRIAL_COLUMNS,
  scans: ['acq_time'],
};

/** Sidecar fields that promise a column of a blood table. */
const PROMISED_COLUMNS = {
  PlasmaAvail: 'plasma_radioactivity',
  MetaboliteAvail: 'metabolite_parent_fraction',
  MetaboliteRecoveryCorrectionApplied: 'hplc_recovery_fractions',
  WholeBloodAvail: 'whole_blood_radioactivity',
};
const GAZE_COLUMNS = ['timestamp', 'x_coordinate', 'y_coordinate'];
const MEASURED = ['cardiac', 'respiratory', 'trigger', ...GAZE_COLUMNS, 'pupil_size'];

const number = numeric('a number');
const fraction = numeric('a number from 0 to 1', (value) => value >= 0 && value <= 1);
const VOLUME_TYPES = ['control', 'label', 'm0scan', 'deltam', 'cbf', 'noRF'];

/** Onsets, durations and dates are checked as a table is read, where the line is known. */
export const CELL_TYPES: Readonly<Record<string, Record<string, ValueType>>> = {
  events: { response_time: number },
  beh: { response_time: number },
  aslcontext: {
    volume_type: textual(`one of ${VOLUME_TYPES.join(', ')}`, new RegExp(`^(${VOLUME_TYPES.join('|')})$`)),
  },
  blood: {
    time: number,
    plasma_radioactivity: number,
    whole_blood_radioactivity: number,
    hplc_recovery_fractions: number,
    metabolite_parent_fraction: fraction,
    metabolite_polar_fraction: fraction,
  },
};

const damaged = (message: string, fields: string[] = []): Objection => ({
  code: 'damaged-file',
  message,
  fields,
});

export function columnOf(
  { header, rows }: NonNullable<ProposedFile['table']>,
  name: string,
): (string | number)[] {
  const at = header.indexOf(name);
  return rows.flatMap((row) => row[at] ?? []);
}

const columns: Check = ({ name: { suffix }, table, sidecar }) => {
  if (!table) return undefined;
  const promised = Object.entries(suffix === 'blood' ? PROMISED_COLUMNS : {}).flatMap(([field, column]) =>
    sidecar[field] === true ? column : [],
  );
  const missing = [...(lookUp(REQUIRED_COLUMNS, suffix) ?? []), ...promised].find(
    (column) => !table.header.includes(column),
  );
  if (missing) return damaged(`BIDS requires the column ${missing}, which the rule does not give it.`);
  return (
    suffix === 'aslcontext' &&
    table.header.length > 1 &&
    damaged('BIDS allows it only the column volume_type.')
  );
};

const cells: Check = ({ name, table }) => {
  for (const [column, { read, expected }] of Object.entries(lookUp(CELL_TYPES, name.suffix) ?? {})) {
    const odd = table && columnOf(table, column).find((cell) => read(cell) === undefined);
    if (odd !== undefined) return damaged(`Its column ${column} holds "${odd}", which is not ${expected}.`);
  }
  return undefined;
};

const descriptions: Check = (file) => {
  for (const { column, about, cells: values } of describedColumns(file)) {
    const odd = undescribedCell(about, values);
    if (odd !== undefined)
      return {
        code: 'invalid-metadata',
        message: `Its column ${column} holds "${odd}", which the sidecar's description of it does not allow.`,
        fields: [column],
      };
  }
  return undefined;
};

const recordedColumns: Check = ({ recording, sidecar: { Columns: names, PhysioType } }) => {
  if (!recording || !Array.isArray(names)) return undefined;
  const { firstRow, textColumns } = recording;
  if (firstRow.length !== names.length)
    return damaged(
      `It has ${plural(firstRow.length, 'column')} between tabs, and Columns names ${names.length}.`,
      ['Columns'],
    );
  if (firstRow.some((cell, at) => cell === names[at] && textColumns.includes(at)))
    return damaged('It starts with the names of its columns, which BIDS forbids in a recording.');
  if (unique(names).length < names.length) return damaged('Columns has a name twice.', ['Columns']);
  const text = MEASURED.find((column) => textColumns.includes(names.indexOf(column)));
  if (text) return damaged(`Its column ${text} holds text that is no number.`);
  return (
    PhysioType === 'eyetrack' &&
    GAZE_COLUMNS.some((column, at) => names[at] !== column) &&
    damaged(`The Columns of an eye tracker must start with ${GAZE_COLUMNS.join(', ')}.`, ['Columns'])
  );
};

export const TABLE_CHECKS: readonly Check[] = [columns, cells, descriptions, recordedColumns];
