import { isJsonObject, type Metadata } from '../../bids/metadata.js';
import { BIDS_VERSION } from '../../bids/standard.js';
import { editFields, type Edit } from '../../formats/text/edits.js';
import { DESCRIPTION } from '../../plan-file/operations.js';
import type { Describer } from '../match/units.js';

/** The archive's own description, where the output's root is the same dataset. */
export interface OldDescription {
  fields: Metadata;
  edit: Edit | undefined;
  /** The way from the output to the archive, by which relative links are corrected. */
  toArchive: string;
}

const LISTS = ['Authors', 'Funding', 'EthicsApprovals', 'ReferencesAndLinks', 'Keywords'];

function relink(link: string, toArchive: string): string {
  if (/^([a-z][\w+.-]*:|\/)/i.test(link)) return link;
  const parts: string[] = [];
  for (const part of `${toArchive}/${link}`.split('/')) {
    if (part === '..' && parts.length > 0 && parts.at(-1) !== '..') parts.pop();
    else if (part && part !== '.') parts.push(part);
  }
  return parts.join('/') || '.';
}

/** The old description with its edits, its pipelines as a list, and its links leading where they did. */
export function carriedFields({ fields, edit, toArchive }: OldDescription): Metadata {
  const edited = editFields(fields, edit);
  const { GeneratedBy, DatasetLinks, SourceDatasets } = edited;
  for (const field of LISTS) if (typeof edited[field] === 'string') edited[field] = [edited[field]];
  if (SourceDatasets !== undefined)
    edited.SourceDatasets = [SourceDatasets]
      .flat()
      .map((each) => (typeof each === 'string' ? { URL: each } : each));
  if (GeneratedBy !== undefined)
    edited.GeneratedBy = [GeneratedBy]
      .flat()
      .map((each) => (typeof each === 'string' ? { Name: each } : each));
  if (isJsonObject(DatasetLinks)) {
    edited.DatasetLinks = Object.fromEntries(
      Object.entries(DatasetLinks).map(([name, link]) => [
        name,
        typeof link === 'string' ? relink(link, toArchive) : link,
      ]),
    );
  }
  return edited;
}

export function oldDescription(
  describers: readonly Describer[],
  fields: Metadata | undefined,
  toArchive: string,
): OldDescription | undefined {
  const action = describers.find(({ suffix, unit }) => suffix === 'dataset' && unit.file.path === DESCRIPTION)
    ?.unit.match?.rule.action;
  return fields && action?.kind === 'describes' ? { fields, edit: action.edit.json, toArchive } : undefined;
}

/** Whether it can stay as it is. */
export function isCurrent(old: OldDescription): boolean {
  const { Name, BIDSVersion, DatasetType, GeneratedBy } = old.fields;
  const isComplete =
    typeof Name === 'string' &&
    BIDSVersion === BIDS_VERSION &&
    DatasetType === 'derivative' &&
    Array.isArray(GeneratedBy);
  return isComplete && JSON.stringify(carriedFields(old)) === JSON.stringify(old.fields);
}
