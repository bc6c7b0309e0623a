import { groupBy, unique } from '../support/collections.js';
import { didYouMean } from '../support/words.js';
import { entityValueProblem } from './entities.js';
import { FILE_RULES, type FileRule } from './file-rules.js';
import type { BidsFile, BidsName } from './name.js';

const BY_SUFFIX = groupBy(
  FILE_RULES.flatMap((rule) => rule.suffixes.map((suffix) => ({ suffix, rule }))),
  ({ suffix }) => suffix,
);

export const SUFFIXES = [...BY_SUFFIX.keys()];

export function rulesForSuffix(suffix: string): FileRule[] {
  return BY_SUFFIX.get(suffix)?.map(({ rule }) => rule) ?? [];
}

/** The line of .bidsignore that hides a file which only a draft of BIDS defines; nothing for any other file. */
export function draftPattern({ suffix, extension, entities }: BidsName): string | undefined {
  const rules = rulesForSuffix(suffix);
  if (rules.length > 0 && (rules.every(({ draft }) => draft) || extension === '.dtseries.nii'))
    return `*_${suffix}${extension}`;
  // Otherwise a draft file differs from a released one by an entity, as a BOLD series on a surface does.
  const [released, drafts] = [false, true].map((isDraft) =>
    rules.filter((rule) => rule.draft === isDraft && (isDraft || rule.extensions.includes(extension))),
  ) as [FileRule[], FileRule[]];
  const key = ['hemi', 'den', 'space', 'res', 'desc'].find(
    (each) => entities[each] !== undefined && !released.some((rule) => rule.entities.includes(each)),
  );
  return key && drafts.length > 0 ? `*_${key}-*_${suffix}${extension}` : undefined;
}

export function isSegmentation(suffix: string): boolean {
  return suffix === 'dseg' || suffix === 'probseg' || suffix === 'mask';
}

export function isNifti(extension: string): boolean {
  return extension === '.nii.gz' || extension === '.nii';
}

/** The folder that a suffix belongs in; where several allow it, a task speaks for func/. */
export function usualDatatype({ suffix, entities }: Omit<BidsName, 'extension'>): string | undefined {
  const datatypes = rulesForSuffix(suffix).map((rule) => rule.datatype);
  if (entities.task === undefined) return datatypes.find((datatype) => datatype !== 'func') ?? datatypes[0];
  return datatypes.includes('func') ? 'func' : datatypes[0];
}

/** Why BIDS does not allow the name, or nothing if it does. An empty extension is not checked. */
export function nameProblem(file: BidsFile, derivative: boolean): string | undefined {
  const { suffix, extension, datatype, entities } = file;
  const known = rulesForSuffix(suffix);
  if (known.length === 0)
    return `"${suffix}" is not a BIDS suffix that this tool writes.${didYouMean(suffix, SUFFIXES)}`;
  const inDataset = known.filter((rule) => derivative || !rule.derivativeOnly);
  if (inDataset.length === 0) return `${suffix} belongs in a derivative dataset; give the rule a dataset:.`;
  const inFolder = inDataset.filter((rule) => rule.datatype === datatype);
  if (inFolder.length === 0) {
    const folders = unique(inDataset.map((rule) => rule.datatype ?? 'no datatype'));
    return `${suffix} belongs in ${folders.join(' or ')}, not in ${datatype ?? 'no datatype'}.`;
  }
  const fitting = inFolder.filter((rule) => !extension || rule.extensions.includes(extension));
  // A draft only widens the rule of a data file's own extension.
  const isOpen = !extension || extension === '.json';
  const widest = (isOpen ? fitting.findLast(({ draft }) => !draft) : undefined) ?? fitting.at(-1);
  if (!widest) {
    const extensions = unique(inFolder.flatMap((rule) => rule.extensions)).filter((each) => each !== '.json');
    return `${suffix} takes ${extensions.join(', ')}, not ${extension}.`;
  }
  const missing = [...widest.required, ...(extension === '.label.gii' ? ['hemi'] : [])].find(
    (key) => entities[key] === undefined,
  );
  if (missing) return `${suffix} needs the entity ${missing}.`;
  for (const [key, value] of Object.entries(entities)) {
    if (!widest.entities.includes(key)) {
      const derivedOnly = !derivative && known.some((rule) => rule.entities.includes(key));
      const place = derivedOnly ? ' in the raw dataset' : '';
      return `BIDS does not allow ${key} on ${suffix}${extension}${place}; it allows ${widest.entities.join(', ')}.`;
    }
    const problem = entityValueProblem(key, value);
    if (problem) return problem;
  }
  return undefined;
}
