import path from 'node:path';
import { Refusal } from '../findings/finding.js';
import { parseIdTable } from '../formats/tables/id-table.js';
import { readTableInput, type Input } from '../mapping/load/input-files.js';
import { loadMapping } from '../mapping/load/load.js';
import type { InputFile, Mapping } from '../mapping/types.js';
import { DEFAULT_MAPPING } from '../plan-file/choices.js';
import { IdLabels } from '../plan/name/id-labels.js';
import { sheetParser, type Sheet } from '../plan/people/sheet.js';

/** The files that say how to migrate, as a request names them. */
export interface InputNames {
  mappings?: readonly string[] | undefined;
  ids?: string | undefined;
  participants?: string | undefined;
  labels?: Readonly<Record<string, string>> | undefined;
}

export interface Inputs {
  mapping: Mapping;
  ids: IdLabels | undefined;
  sheet: Sheet | undefined;
  inputs: InputFile[];
}

export function loadIds(file: string | undefined): Input<IdLabels> | undefined {
  return file === undefined
    ? undefined
    : readTableInput(path.resolve(file), (text, account) => new IdLabels(parseIdTable(text, account)));
}

export function loadSheet(file: string, wishes: Mapping['participants'] = {}): Input<Sheet> {
  const { input, content } = readTableInput(
    path.resolve(file),
    sheetParser(path.basename(file), wishes),
    wishes,
  );
  return { input: { ...input, recorded: 'nothing' }, content };
}

export function loadInputs({ mappings = [DEFAULT_MAPPING], labels, ids, participants }: InputNames): Inputs {
  const mapping = loadMapping(mappings, { labels });
  const [renaming, sheet] = [
    loadIds(ids),
    participants === undefined ? undefined : loadSheet(participants, mapping.participants),
  ];
  return {
    mapping,
    ids: renaming?.content,
    sheet: sheet?.content,
    inputs: [...mapping.inputs, ...[renaming, sheet].flatMap((each) => each?.input ?? [])],
  };
}

/** The inputs of a plan, or none if they can no longer be read. */
export function inputsStillThere(names: InputNames): Inputs | undefined {
  try {
    return loadInputs(names);
  } catch (error) {
    if (error instanceof Refusal) return undefined;
    throw error;
  }
}
