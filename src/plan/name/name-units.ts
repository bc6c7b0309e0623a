import { nameProblem } from '../../bids/check-name.js';
import { cleanLabel } from '../../bids/entities.js';
import { finding, type Finding, type Problem } from '../../findings/finding.js';
import { formatNamed } from '../../formats/list.js';
import type { Captures } from '../../mapping/match-pattern.js';
import { renderName, renderPath, valueOf } from '../../mapping/target-name.js';
import { placeholdersIn } from '../../mapping/template.js';
import type { Mapping, Naming, Rule, RuleMatch } from '../../mapping/types.js';
import { groupBy, lookUp } from '../../support/collections.js';
import { extensionOf } from '../../support/paths.js';
import { isImage, type Unit } from '../match/units.js';
import { checkIds, doubtfulIds } from './check-ids.js';
import { groupCollisions } from './groups.js';
import type { IdLabels } from './id-labels.js';
import { portableLocation, targetOf, type Item } from './item.js';
import { settleRivals } from './rivals.js';

/** Where the same processing step comes twice, the later one has its number in its name. */
function repeatedSteps(units: Unit[]): Set<Unit> {
  const steps = units.filter(({ match }) => match?.captures.order);
  const order = (unit: Unit): number => Number(unit.match?.captures.order);
  const chains = groupBy(steps, ({ match }) =>
    JSON.stringify([match?.rank, { ...match?.captures, order: '' }]),
  );
  return new Set(
    [...chains.values()].flatMap((same) =>
      same.filter((unit) => same.some((other) => order(other) < order(unit))),
    ),
  );
}

function markRivalDensities(items: readonly Item[]): void {
  const series = items.filter(({ name }) => name.extension === '.dtseries.nii');
  for (const same of groupBy(series, (item) => targetOf(item, '.json')).values()) {
    if (same.length > 1 && same.some(({ companions }) => companions.length > 0))
      for (const item of same) item.hasRivalDensity = true;
  }
}

export type Names = Pick<Mapping, 'datasets' | 'spaces'>;

function extensionFor(source: string, { columns, convert }: Naming, stated: string): string {
  if (convert) return stated || (formatNamed(convert)?.named?.extension ?? '');
  if (columns) return '.tsv';
  if (isImage(source)) return stated || (extensionOf(source) === '.nii' ? '.nii' : '.nii.gz');
  return stated || extensionOf(source);
}

function datasetTemplate({ dataset }: Naming, mapping: Names): string {
  return dataset === undefined ? '' : (lookUp(mapping.datasets, dataset)?.path ?? `derivatives/${dataset}`);
}

/** The archive's own words in the name of an item's dataset. */
export function datasetSpelling({ rule, captures }: Item, mapping: Names): string {
  return placeholdersIn(datasetTemplate(rule.action, mapping))
    .map((name) => valueOf(rule, captures, name))
    .join(' ');
}

/** Two experiments whose names clean to one folder would be mixed. */
function* datasetCollisions(items: readonly Item[], mapping: Names): Generator<Finding> {
  const spelling = (item: Item): string => datasetSpelling(item, mapping);
  for (const same of groupBy(items, ({ dataset }) => dataset.toLowerCase()).values()) {
    const [first] = same;
    const other = same.find((item) => item.dataset !== first.dataset || spelling(item) !== spelling(first));
    if (!other) continue;
    const message = `"${spelling(other)}" and "${spelling(first)}" (in ${first.file.path}) both give the dataset ${first.dataset}.`;
    yield finding('target-collision', other.file.path, message, other.rule.name);
  }
}

/** What Finder, Explorer and synchronising programs add to a name. Cleaned, it would pass for a label. */
const COPY_MARK = /^copy of | copy( \d+)?$|\((\d+|[^()]*copy[^()]*)\)$/i;

/** What people add to the name of a version that they have put aside. */
const DISCARD_MARK = /.(~|[-_. ](old|bak|backup|copy|tmp|bad|wrong|broken|do[-_ ]?not[-_ ]?use)[-_. \d]*)$/i;

export interface NamedUnits {
  items: Map<Unit, Item>;
  /** Units that a rule would name, but that must be kept. */
  unnamed: Map<Unit, Problem>;
}

function nameUnit(
  unit: Unit,
  match: RuleMatch,
  context: { mapping: Names; labels: IdLabels; repeated: boolean },
): Item | Problem {
  const { captures, ambiguity } = match;
  const rule = match.rule as Rule<Naming>;
  if (ambiguity) {
    const reading = ({ sub, ses }: Captures): string =>
      [sub && `subject "${sub}"`, ses && `session "${ses}"`].filter(Boolean).join(', ');
    return {
      code: 'ambiguous-id',
      message: `The pattern can read ${reading(captures)} or ${reading(ambiguity)}.`,
    };
  }
  const step = `${valueOf(rule, captures, 'step') ?? ''}${captures.order ?? ''}`;
  const { file, ids, unusable } = renderName(
    rule,
    context.repeated ? { ...captures, step, repeat: captures.order ?? '' } : captures,
    match.carried,
  );
  if (!ids.sub && rule.isPackage)
    return {
      code: 'unknown-content',
      message: 'Nothing says whose it is. The include of its package needs an under: with {sub}.',
    };
  // A rule that keeps its input has said that it is nothing that can be assumed.
  const isOfUnknown =
    match.assumed?.scan && match.input?.match && match.input.match.rule.action.kind !== 'name';
  if (rule.input && (!file.suffix || isOfUnknown))
    return {
      code: 'unknown-content',
      message: `Nothing says what kind of image it is, for no rule names ${match.input?.path ?? 'the file that it was made from'}.`,
    };
  const isInName = (text: string): boolean =>
    Object.values(file.entities).some((label) => label.includes(cleanLabel(text)));
  const marked = Object.entries(captures).find(
    ([key, text]) =>
      (COPY_MARK.test(text) || (DISCARD_MARK.test(text) && isInName(text))) &&
      !lookUp({ ...context.labels.renamed(ids) }, key) &&
      valueOf(rule, captures, key) === text,
  );
  if (marked)
    return {
      code: 'looks-like-copy',
      message: `"${marked[1]}" is named like a copy, or a version that was put aside.`,
    };
  const { sub, ses } = context.labels.labels(ids);
  const empty = unusable ?? (sub === '' ? ids.sub : ses === '' ? ids.ses : undefined);
  if (empty !== undefined)
    return { code: 'unusable-label', message: `"${empty}" has no Latin letter or digit to make a label of.` };
  const space = lookUp(context.mapping.spaces, file.entities.space ?? '');
  const name = {
    suffix: file.suffix,
    // A name that is BIDS already lies in its datatype's folder.
    datatype:
      (match.carried &&
        !rule.action.datatype &&
        /\/(anat|func|dwi|fmap|perf|pet|beh)\/[^/]*$/.exec(unit.file.path)?.[1]) ||
      file.datatype,
    entities: Object.assign(file.entities, sub && { sub }, ses && { ses }, space && { space }),
    extension: extensionFor(unit.file.path, rule.action, file.extension),
  };
  const dataset = renderPath(datasetTemplate(rule.action, context.mapping), rule, captures, true);
  const problem =
    (name.extension
      ? nameProblem(name, dataset !== '', rule.action.declared)
      : 'The file has no extension; state one in to:.') ??
    (/\/\.*$/.test(dataset) ? `The dataset's folder "${dataset}" has no name.` : undefined);
  // What a container holds, or an old name or an input carries over, is no mistake of the rule's.
  if (problem && (unit.part ?? match.carried ?? rule.input))
    return {
      code: 'wrong-content',
      message: `Its ${name.suffix}${name.extension} cannot be named: ${problem}`,
    };
  if (problem)
    return {
      code: 'invalid-name',
      message: `${problem} (The rule is at ${portableLocation(rule.location)}.)`,
    };
  // V8 gives each object that a spread has extended a hidden class of its own, which is slow and large.
  const { companions, part, inherits, volumes, marks } = unit;
  return {
    file: unit.file,
    companions,
    part,
    inherits,
    volumes,
    marks,
    match,
    rule,
    captures,
    ids,
    name,
    dataset,
  };
}

/** The name that a unit would get if there were no other. */
export function nameAlone(
  unit: Unit,
  { mapping, labels }: { mapping: Names; labels: IdLabels },
): Item | undefined {
  const named =
    unit.problem ?? (unit.match && nameUnit(unit, unit.match, { mapping, labels, repeated: false }));
  return named && 'code' in named ? undefined : named;
}

/** Gives BIDS names, from paths alone. `subjects` are the old IDs in the whole archive, if these are only some of its units. */
export function nameUnits(
  units: Unit[],
  mapping: Names,
  labels: IdLabels,
  subjects?: ReadonlySet<string>,
): NamedUnits {
  const [items, unnamed] = [new Map<Unit, Item>(), new Map<Unit, Problem>()];
  const repeated = repeatedSteps(units);
  for (const unit of units) {
    if (unit.match?.rule.action.kind !== 'name') continue;
    const named =
      unit.problem ?? nameUnit(unit, unit.match, { mapping, labels, repeated: repeated.has(unit) });
    if ('code' in named) unnamed.set(unit, named);
    else items.set(unit, named);
  }
  const doubt = doubtfulIds([...items.values()], labels, subjects);
  for (const [unit, { ids }] of items) {
    const message = doubt(ids);
    if (message === undefined) continue;
    unnamed.set(unit, { code: 'ambiguous-id', message });
    items.delete(unit);
  }
  for (const [unit, problem] of settleRivals(items)) {
    unnamed.set(unit, problem);
    items.delete(unit);
  }
  markRivalDensities([...items.values()]);
  return { items, unnamed };
}

/** What is wrong with the IDs, groups and datasets of some items. */
export function namingFindings(items: readonly Item[], mapping: Names, labels: IdLabels): Finding[] {
  return [...checkIds(items, labels), ...groupCollisions(items), ...datasetCollisions(items, mapping)];
}
