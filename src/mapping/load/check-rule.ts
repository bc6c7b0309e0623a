import { nameProblem, rulesForSuffix } from '../../bids/check-name.js';
import { ENTITY_CHOICES, ENTITY_ORDER, isEntity } from '../../bids/entities.js';
import { dataPathsOf, formatNamed, isContainer } from '../../formats/list.js';
import { lookUp } from '../../support/collections.js';
import { extensionOf, isContained } from '../../support/paths.js';
import { didYouMean } from '../../support/words.js';
import type { Captures } from '../match-pattern.js';
import { capturesOf, type Capture, type Pattern } from '../pattern.js';
import { sidecarPlaceholders } from '../sidecar-values.js';
import { renderName, splitTarget } from '../target-name.js';
import { placeholdersIn, resolveOptionals } from '../template.js';
import type { Naming, Rule } from '../types.js';

/** Folders of the output whose content BIDS does not look at. */
const FREE_FOLDERS = ['code', 'docs', 'logs', 'sourcedata', 'stimuli'];

export function freePathProblem(path: string, isOwn = false): string | undefined {
  if (!isContained(path)) return `"${path}" must be a relative path without "." or "..".`;
  if (/^(code\/|\.)migrate(\/|$)/i.test(path))
    return 'code/migrate/ and .migrate/ are reserved for the record of the migration.';
  const [top = '', below] = path.split('/');
  if (isOwn || (FREE_FOLDERS.includes(top) && below)) return undefined;
  return `"${path}" must lie in ${FREE_FOLDERS.join('/, ')}/; use to: for a BIDS name.`;
}

export function unknownPlaceholder(names: readonly string[], known: readonly string[]): string | undefined {
  const unknown = names.find((name) => !known.includes(name));
  return unknown && `The pattern does not capture {${unknown}}.${didYouMean(unknown, known)}`;
}

function targetSyntaxProblem({ to, entities }: Naming): string | undefined {
  if (to.includes('/')) return 'to: is a file name; folders follow from it. For another place, use path:.';
  const plain = resolveOptionals(to, () => true);
  if (/[[\]]/.test(plain)) return 'A bracket in to: has no partner.';
  const { pairs, suffix } = splitTarget(plain);
  if (suffix.includes('-')) return `"${to}" must end with a suffix, as in desc-brain_mask.`;
  const bare = pairs.find(([, value]) => !value);
  if (bare) return `"${bare[0]}" must have the form key-value; only the last part of a name is a suffix.`;
  const keys = pairs.map(([key]) => key);
  const unknown = [...keys, ...Object.keys(entities)].find((key) => !isEntity(key));
  if (unknown !== undefined) return `"${unknown}" is not a BIDS entity.${didYouMean(unknown, ENTITY_ORDER)}`;
  const repeated = keys.find((key, at) => keys.indexOf(key) !== at);
  return repeated && `The entity ${repeated} appears twice.`;
}

/** Stands for text that only the archive can supply; it is valid as a label and as an index. */
const UNKNOWN = '8675309';

/** The fewest and the most captures that the pattern can give, and each choice of each list. */
function sampleCaptures(pattern: Pattern): Captures[] {
  const captures = capturesOf(pattern);
  const choices = ({ accepts }: Capture): readonly string[] =>
    typeof accepts === 'string' ? [UNKNOWN] : accepts;
  const sample = (some: Capture[]): Captures =>
    Object.fromEntries(some.map((each) => [each.name, choices(each)[0] ?? '']));
  const most = sample(captures);
  const varied = captures.flatMap((capture) =>
    choices(capture)
      .slice(1)
      .map((text) => ({ ...most, [capture.name]: text })),
  );
  return [most, sample(captures.filter(({ optional }) => !optional)), ...varied];
}

function sampleProblem(rule: Rule<Naming>, pattern: Pattern, captures: Captures): string | undefined {
  const { file } = renderName(rule, captures);
  // What an open capture makes of a suffix or of an entity such as hemi is checked for each file.
  if (file.suffix.includes(UNKNOWN)) return undefined;
  const entities = Object.entries(file.entities).map(([key, value]): [string, string] => [
    key,
    value.includes(UNKNOWN) ? (lookUp(ENTITY_CHOICES, key)?.[0] ?? value) : value,
  ]);
  const [{ columns }, converted] = [rule.action, formatNamed(rule.action.convert)?.named?.extension];
  if (converted && file.extension && file.extension !== converted)
    return 'The extension follows from convert:; leave it out.';
  const written = dataPathsOf(pattern.text).length > 0 ? '.nii.gz' : extensionOf(pattern.text);
  const extension = file.extension || (converted ?? (columns ? '.tsv' : written));
  if (extension === '.json') return 'A sidecar needs no rule: it travels with the file of the same name.';
  // A bids: rule gets these from each file's name, and others from their input's.
  if (pattern.keys ?? rule.input)
    for (const key of rulesForSuffix(file.suffix, rule.action.declared).find(
      (each) => each.datatype === file.datatype && (!extension || each.extensions.includes(extension)),
    )?.required ?? ['sub'])
      entities.unshift([key, lookUp(ENTITY_CHOICES, key)?.[0] ?? UNKNOWN]);
  if (pattern.keys && extension === '.label.gii') entities.unshift(['hemi', 'L']);
  const problem = nameProblem(
    { ...file, entities: Object.fromEntries(entities), extension },
    rule.action.dataset !== undefined,
    rule.action.declared,
  );
  if (problem?.endsWith('entity sub.')) return 'The name needs a subject: capture it as {sub}.';
  const carried = rule.action.carried.find((name) => problem?.startsWith(`BIDS does not allow ${name} `));
  return carried ? `${problem ?? ''} {${carried}} carries over by its name: rename the capture.` : problem;
}

export function namingProblem(rule: Rule<Naming>, datasetPath: string): string | undefined {
  const { to, entities, sidecar, labels } = rule.action;
  const files = labels.flatMap((source) => ('file' in source ? [source.file] : []));
  const inSidecar = Object.values(sidecar)
    .flatMap(sidecarPlaceholders)
    .filter((name) => !isEntity(name) && name !== 'suffix');
  const problem =
    unknownPlaceholder(
      [
        ...placeholdersIn([to, entities, datasetPath, files, rule.action.ifTaken?.template ?? '']),
        ...inSidecar,
      ],
      [...rule.captureNames, ...(rule.captureNames.includes('order') ? ['repeat'] : [])],
    ) ?? targetSyntaxProblem(rule.action);
  if (problem) return problem;
  if (formatNamed(rule.action.convert)?.needsGrid && rule.action.grid.length === 0)
    return 'A mask needs grid:, the image that it belongs to.';
  return undefined;
}

/** Why the rule could give a name that BIDS does not allow, found before any file is matched. */
export function problemInSamples(rule: Rule<Naming>): string | undefined {
  const { to, entities, convert } = rule.action;
  // The rest of a container's name is known only once it is open.
  if (isContainer(convert)) return undefined;
  const placed = ['sub', ...placeholdersIn([to, entities])];
  const defaults = [rule.assume, ...rule.when.flat().map(({ gives }) => gives)].flatMap(Object.keys);
  const own = rule.patterns.flatMap(capturesOf).map(({ name }) => name);
  // What evidence, an input or an assumption supplies is known only for each file.
  const supplied = rule.captureNames.filter(
    (name) =>
      placed.includes(name) &&
      !(name in rule.action.fields) &&
      (defaults.includes(name) || !own.includes(name)),
  );
  for (const pattern of rule.patterns) {
    for (const captures of sampleCaptures(pattern)) {
      const invalid = sampleProblem(rule, pattern, {
        ...Object.fromEntries(supplied.map((name) => [name, UNKNOWN])),
        ...captures,
      });
      if (invalid) return invalid;
    }
  }
  return undefined;
}
