import { isSegmentation, rulesForSuffix } from '../../bids/check-name.js';
import { ENTITY_CHOICES, ENTITY_ORDER, entityValueProblem, isEntity } from '../../bids/entities.js';
import { FILE_RULES } from '../../bids/file-rules.js';
import { IMAGE_EXTENSIONS } from '../../formats/nifti/format.js';
import type { Draft, DraftName } from '../../infer/propose/draft.js';
import { allowedEntities } from '../../infer/propose/propose.js';
import { unknownPlaceholder } from '../../mapping/load/check-rule.js';
import { capturesOf, parsePattern } from '../../mapping/pattern.js';
import { fillTemplate, placeholdersIn } from '../../mapping/template.js';
import { unique } from '../../support/collections.js';
import { extensionOf } from '../../support/paths.js';
import type { Prompts } from '../prompts.js';

const COMMON_SUFFIXES: Record<string, string> = {
  T1w: 'T1-weighted scan',
  T2w: 'T2-weighted scan',
  FLAIR: 'FLAIR scan',
  bold: 'functional series',
  dwi: 'diffusion series',
  mask: 'one region, as 0 and 1',
  probseg: 'probabilities, from 0 to 1',
  dseg: 'several regions, as whole numbers',
};

const ENTITY_HINTS: Record<string, string> = {
  task: 'the task',
  acq: 'acquisition settings',
  ce: 'contrast agent',
  rec: 'reconstruction',
  dir: 'phase-encoding direction',
  run: 'the number of a repeat',
  echo: 'the number of an echo',
  part: 'part of a complex image',
  chunk: 'the number of a slab',
  scale: "an atlas's number of regions",
  space: 'the space that it was resampled to',
  atlas: 'the atlas that it comes from',
  seg: 'which segmentation',
  res: 'resolution',
  label: 'the structure or tissue',
  desc: 'anything else that tells it apart',
};

/** More numbers than this are quicker to name in the mapping file. */
const MOST_CLASSES = 12;

const withHint = (word: string, hints: Record<string, string>): string =>
  hints[word] ? `${word.padEnd(8)} ${hints[word]}` : word;

/** The suffixes that BIDS has for files of this pattern's extension, the common ones first. */
export function suffixesFor(pattern: string): string[] {
  const extension = IMAGE_EXTENSIONS.includes(extensionOf(pattern)) ? '.nii.gz' : extensionOf(pattern);
  const fitting = FILE_RULES.filter(
    (rule) => extension !== '.json' && rule.extensions.includes(extension),
  ).flatMap((rule) => rule.suffixes);
  return unique([
    ...Object.keys(COMMON_SUFFIXES).filter((suffix) => fitting.includes(suffix) && extension === '.nii.gz'),
    ...fitting.filter((suffix) => suffix !== 'dseg'),
  ]);
}

async function askDataset(
  suffix: string,
  current: string | undefined,
  known: readonly string[],
  prompts: Prompts,
): Promise<string | undefined> {
  const rules = rulesForSuffix(suffix);
  if (!rules.some((rule) => rule.derivativeOnly)) return undefined;
  const choices = [
    ...(rules.some((rule) => !rule.derivativeOnly)
      ? [{ name: 'raw scans, as the scanner made them', value: 'raw' }]
      : []),
    ...known.map((name) => ({ name: `derivatives: ${name}`, value: name })),
    { name: 'derivatives of another pipeline', value: '' },
  ];
  const check = (name: string): string | undefined =>
    /^\w[\w-]*$/.test(name) && name !== 'raw' ? undefined : 'Use letters, digits, "-" and "_".';
  const chosen = await prompts.select('Which dataset?', choices, current ?? choices[0]?.value);
  return chosen === 'raw' ? undefined : chosen || prompts.text("The pipeline's name:", { check });
}

function askValue(
  key: string,
  usual: string | undefined,
  captures: string[],
  prompts: Prompts,
): Promise<string> {
  const choices = ENTITY_CHOICES[key];
  const spare = captures.filter((name) => name !== 'sub' && name !== 'ses').map((name) => `{${name}}`);
  if (choices)
    return prompts.select(
      `${key}-`,
      [...choices, ...spare].map((value) => ({ name: value, value })),
      usual,
    );
  const check = (value: string): string | undefined =>
    unknownPlaceholder(placeholdersIn(value), captures) ??
    entityValueProblem(
      key,
      fillTemplate(value, () => '1'),
    );
  return prompts.text(`${key}-${spare.length > 0 ? ` (it may hold ${spare.join(', ')})` : ''}`, {
    usual,
    check,
  });
}

/** Programs number their tissues in different orders, so only the lab can name them. */
async function askClasses(
  capture: string,
  { texts, old }: { texts: readonly string[]; old: Record<string, string> },
  prompts: Prompts,
): Promise<Record<string, string>> {
  const labels: Record<string, string> = {};
  for (const text of texts) {
    const label = await prompts.text(`The label where {${capture}} is ${text}, such as GM, WM or CSF:`, {
      usual: old[text] ?? text,
      check: (value) => entityValueProblem('label', value),
    });
    if (label !== text) labels[text] = label;
  }
  return labels;
}

/** Asks for a suffix, a dataset and entities, offering only what BIDS allows at each point. */
export async function editName(
  { match, fate }: Draft,
  { datasets, textsOf }: { datasets: readonly string[]; textsOf: (capture: string) => string[] },
  prompts: Prompts,
): Promise<DraftName> {
  const old: Partial<DraftName> = 'suffix' in fate ? fate : {};
  const suffixes = suffixesFor(match).map((value) => ({ name: withHint(value, COMMON_SUFFIXES), value }));
  const suffix = await prompts.select('What are these files?', suffixes, old.suffix);
  const dataset = await askDataset(suffix, old.dataset, datasets, prompts);
  const captures = capturesOf(parsePattern('', match)).map(({ name }) => name);
  const carried = captures.filter((name) => isEntity(name) && name !== 'sub' && name !== 'ses');
  const current = { ...Object.fromEntries(carried.map((name) => [name, `{${name}}`])), ...old.entities };
  // A dataset takes over what the raw name said in acq.
  if (dataset && !old.dataset && current.acq && !current.desc)
    Object.assign(current, { desc: current.acq, acq: null });

  const allowed = ENTITY_ORDER.filter(
    (key) => key !== 'sub' && key !== 'ses' && allowedEntities(suffix, dataset !== undefined).includes(key),
  );
  const required = allowed.filter((key) =>
    rulesForSuffix(suffix).every((rule) => rule.required.includes(key)),
  );
  const likely = (key: string): number =>
    Number(!!current[key]) * 2 +
    Number(isSegmentation(suffix) ? ['label', 'seg', 'desc'].includes(key) : key === 'desc');
  const optional = allowed.filter((key) => !required.includes(key)).sort((a, b) => likely(b) - likely(a));
  const choices = optional.map((key) => ({
    name: withHint(key, ENTITY_HINTS),
    value: key,
    checked: !!current[key],
  }));
  const ticked = choices.length > 0 ? await prompts.tick('What else is in the name?', choices) : [];

  const entities: DraftName['entities'] = Object.fromEntries(carried.map((name) => [name, null]));
  for (const key of [...required, ...ticked])
    entities[key] = await askValue(key, current[key] ?? undefined, captures, prompts);
  const values = { ...old.values };
  for (const capture of placeholdersIn(entities.label ?? '')) {
    const texts = textsOf(capture).sort();
    if (texts.length <= MOST_CLASSES && texts.every((text) => /^\d+$/.test(text)))
      values[capture] = await askClasses(capture, { texts, old: values[capture] ?? {} }, prompts);
  }
  const gradients = suffix === 'dwi' ? old.gradients : undefined;
  return { suffix, dataset, entities, values, sidecar: {}, gradients };
}
