import path from 'node:path';
import { Refusal } from '../findings/finding.js';
import { parseIdTable } from '../formats/tables/id-table.js';
import type { TableParser } from '../formats/tables/table-file.js';
import { readTableInput, type Input, type StandIn } from '../mapping/load/input-files.js';
import { loadMapping } from '../mapping/load/load.js';
import type { InputFile, Mapping } from '../mapping/types.js';
import { DEFAULT_MAPPING } from '../plan-file/choices.js';
import { keptPath } from '../plan-file/operations.js';
import { IdLabels } from '../plan/name/id-labels.js';
import { sheetParser, type Sheet } from '../plan/people/sheet.js';
import { isWithin, relativePath } from '../support/paths.js';

/** The files that say how to migrate, as a request names them. */
export interface InputNames {
  archive?: string | undefined;
  out?: string | undefined;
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

/** A table that has left the archive is read from where the output keeps it, so that the migration outlives the archive. */
export function standInFor({ archive, out }: Pick<InputNames, 'archive' | 'out'>): StandIn {
  return (file) =>
    archive !== undefined && out !== undefined && isWithin(path.resolve(archive), file)
      ? path.resolve(out, keptPath(relativePath(archive, file)))
      : undefined;
}

export function loadIds({ ids, ...request }: InputNames): Input<IdLabels> | undefined {
  const parse: TableParser<IdLabels> = (text, account) => new IdLabels(parseIdTable(text, account));
  return ids === undefined
    ? undefined
    : readTableInput(path.resolve(ids), parse, { standIn: standInFor(request) });
}

export function loadSheet(
  file: string,
  wishes: Mapping['participants'] = {},
  standIn?: StandIn,
): Input<Sheet> {
  const parse = sheetParser(path.basename(file), wishes);
  const { input, content } = readTableInput(path.resolve(file), parse, { sheet: wishes.sheet, standIn });
  return { input: { ...input, recorded: 'nothing' }, content };
}

export function loadInputs(names: InputNames): Inputs {
  const { mappings = [DEFAULT_MAPPING], labels, participants } = names;
  const standIn = standInFor(names);
  const mapping = loadMapping(mappings, { labels, standIn });
  const renaming = loadIds(names);
  const sheet =
    participants === undefined ? undefined : loadSheet(participants, mapping.participants, standIn);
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

export const isTable = ({ account }: InputFile): boolean => account !== undefined;
