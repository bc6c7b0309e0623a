import { groupBy, unique } from '../support/collections.js';
import { didYouMean } from '../support/words.js';
import { entityValueProblem } from './entities.js';
import { ANY_EXTENSION, FILE_RULES, type FileRule } from './file-rules.js';
import type { BidsFile, BidsName } from './name.js';

const BY_SUFFIX = groupBy(
  FILE_RULES.flatMap((rule) => rule.suffixes.map((suffix) => ({ suffix, rule }))),
  ({ suffix }) => suffix,
);

export const SUFFIXES = [...BY_SUFFIX.keys()];

/** `own` are the rules of the suffixes that a mapping declares. */
export function rulesForSuffix(suffix: string, own: readonly FileRule[] = []): FileRule[] {
  return (
    BY_SUFFIX.get(suffix)?.map(({ rule }) => rule) ?? own.filter(({ suffixes }) => suffixes.includes(suffix))
  );
}

const takes = ({ extensions }: FileRule, extension: string): boolean =>
  extensions.includes(extension) || extensions.includes(ANY_EXTENSION);

/** For a file that only a declaration defines: the line of .bidsignore that hides it, and what it holds. */
export function declarationOf(
  { suffix, extension, entities }: BidsName,
  own: readonly FileRule[] = [],
): { pattern: string; description: string } | undefined {
  const rules = rulesForSuffix(suffix, own);
  const declarations = rules.filter(({ declared }) => declared !== undefined);
  const rule = declarations.find((each) => takes(each, extension)) ?? declarations[0];
  if (rule?.declared === undefined) return undefined;
  const description = rule.declared;
  if (rule.extensions.includes(ANY_EXTENSION)) return { pattern: `*_${suffix}${ANY_EXTENSION}`, description };
  if (declarations.length === rules.length || extension === '.dtseries.nii')
    return { pattern: `*_${suffix}${extension}`, description };
  // Otherwise it differs from a released file by an entity, as a BOLD series on a surface does.
  const released = rules.filter((each) => each.declared === undefined && takes(each, extension));
  const key = ['hemi', 'den', 'space', 'res', 'desc'].find(
    (each) => entities[each] !== undefined && !released.some((other) => other.entities.includes(each)),
  );
  return key === undefined ? undefined : { pattern: `*_${key}-*_${suffix}${extension}`, description };
}

export function isSegmentation(suffix: string): boolean {
  return suffix === 'dseg' || suffix === 'probseg' || suffix === 'mask';
}

export function isNifti(extension: string): boolean {
  return extension === '.nii.gz' || extension === '.nii';
}

/** The folder that a suffix belongs in. Where several allow it, a task speaks for func/, and so does a table of events or a recording. */
export function usualDatatype(
  { suffix, entities }: Omit<BidsName, 'extension'>,
  own?: readonly FileRule[],
): string | undefined {
  const datatypes = rulesForSuffix(suffix, own).map((rule) => rule.datatype);
  if (entities.task === undefined && !/^(events|physio|stim)$/.test(suffix))
    return datatypes.find((datatype) => datatype !== 'func') ?? datatypes[0];
  return datatypes.includes('func') ? 'func' : datatypes[0];
}

/** Why BIDS does not allow the name, or nothing if it does. An empty extension is not checked. */
export function nameProblem(
  file: BidsFile,
  derivative: boolean,
  own: readonly FileRule[] = [],
): string | undefined {
  const { suffix, extension, datatype, entities } = file;
  const known = rulesForSuffix(suffix, own);
  if (known.length === 0)
    return `"${suffix}" is not a BIDS suffix that this tool writes.${didYouMean(suffix, [...SUFFIXES, ...own.flatMap(({ suffixes }) => suffixes)]) || ' A mapping can declare it under suffixes:.'}`;
  const inDataset = known.filter((rule) => derivative || !rule.derivativeOnly);
  if (inDataset.length === 0) return `${suffix} belongs in a derivative dataset; give the rule a dataset:.`;
  const inFolder = inDataset.filter((rule) => rule.datatype === datatype);
  if (inFolder.length === 0) {
    const folders = unique(inDataset.map((rule) => rule.datatype ?? 'no datatype'));
    return `${suffix} belongs in ${folders.join(' or ')}, not in ${datatype ?? 'no datatype'}.`;
  }
  const fitting = inFolder.filter((rule) => !extension || takes(rule, extension));
  // A draft only widens the rule of a data file's own extension.
  const isOpen = !extension || extension === '.json';
  const widest = (isOpen ? fitting.findLast(({ declared }) => !declared) : undefined) ?? fitting.at(-1);
  if (!widest) {
    const extensions = unique(inFolder.flatMap((rule) => rule.extensions)).filter((each) => each !== '.json');
    return `${suffix} takes ${extensions.join(', ')}, not ${extension}.${extensions.includes('.tsv') ? ' To make one of it, end the new name in .tsv.' : ''}`;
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
