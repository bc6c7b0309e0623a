import { isEntity } from '../../bids/entities.js';
import type { FileRule } from '../../bids/file-rules.js';
import { FormatError, Refusal, refusal, type Finding } from '../../findings/finding.js';
import { isContainer } from '../../formats/list.js';
import { lookUp, unique } from '../../support/collections.js';
import { LIMITS } from '../../support/limits.js';
import { didYouMean } from '../../support/words.js';
import { parseEntityPattern } from '../entity-pattern.js';
import { capturesOf, parsePattern, type Accepts, type Pattern } from '../pattern.js';
import type { DatasetInput, RuleInput } from '../schema.js';
import { compileReferences, compileSidecarValue } from '../sidecar-values.js';
import { placeholdersIn } from '../template.js';
import type { Naming, Rule } from '../types.js';
import { freePathProblem, namingProblem, unknownPlaceholder } from './check-rule.js';
import type { MappingDocument } from './documents.js';
import type { TableShelf } from './label-sources.js';
import type { KeyPath } from './yaml-source.js';

export interface CompileContext {
  document: MappingDocument;
  datasets: Record<string, DatasetInput>;
  declared: readonly FileRule[];
  ruleIds: ReadonlySet<string>;
  shelf: TableShelf;
  mistakes: Finding[];
}

/** What a rule inherits from the groups around it. */
interface Scope
  extends
    Pick<Rule, 'values' | 'warn' | 'described'>,
    Omit<Naming, 'kind' | 'to' | 'carried' | 'columns' | 'gradients' | 'declared'> {
  folders: string[];
  kinds: Record<string, Accepts>;
}

const FATES = ['to', 'path', 'unchanged', 'describes', 'keep', 'skip'] as const;
const ROOT: Scope = {
  folders: [''],
  kinds: {},
  values: {},
  warn: undefined,
  dataset: undefined,
  datatype: undefined,
  entities: {},
  sidecar: {},
  labels: [],
  alwaysReadVoxels: false,
  convert: undefined,
  grid: [],
  edit: {},
  fields: {},
  described: [],
};

/** Runs one check; a refusal joins the list, so that all of a mapping's mistakes are reported at once. */
export function collectMistakes<T>(mistakes: Finding[], attempt: () => T[]): T[] {
  try {
    return attempt();
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    mistakes.push(...error.findings);
    return [];
  }
}

function patternAt(location: string, parse: () => Pattern): Pattern {
  try {
    return parse();
  } catch (cause) {
    throw cause instanceof FormatError ? refusal('bad-mapping', location, cause.message, cause) : cause;
  }
}

function enterScope(outer: Scope, input: RuleInput, at: KeyPath, context: CompileContext): Scope {
  const { document, datasets, ruleIds, shelf } = context;
  const { locate } = document;
  if (input.dataset !== undefined && input.dataset !== 'raw' && !lookUp(datasets, input.dataset)) {
    const hint = didYouMean(input.dataset, Object.keys(datasets)) || ' Declare it under datasets:.';
    throw refusal(
      'bad-mapping',
      locate([...at, 'dataset']),
      `No dataset is named "${input.dataset}".${hint}`,
    );
  }
  const under = input.under?.map((folder) => folder.replace(/\/$/, ''));
  for (const folder of under ?? []) patternAt(locate([...at, 'under']), () => parsePattern('', folder));
  const folders = outer.folders.flatMap(
    (above) => under?.map((folder) => (above ? `${above}/${folder}` : folder)) ?? above,
  );
  if (folders.length * (input.match?.length ?? 1) > LIMITS.patternsPerRule) {
    throw refusal(
      'bad-mapping',
      locate(at),
      `With its groups, a rule may have ${LIMITS.patternsPerRule} patterns at most.`,
    );
  }
  const values = Object.entries(input.values ?? {}).map(
    ([name, map]) => [name, { ...lookUp(outer.values, name), ...map }] as const,
  );
  const sidecar = new Map(Object.entries(outer.sidecar));
  for (const [field, value] of Object.entries(input.sidecar ?? {})) {
    if (value === null) sidecar.delete(field);
    else
      sidecar.set(
        field,
        compileSidecarValue(field, value, { locate, at: [...at, 'sidecar', field], ruleIds }),
      );
  }
  return {
    folders,
    kinds: { ...outer.kinds, ...input.captures },
    values: { ...outer.values, ...Object.fromEntries(values) },
    warn: input.warn ?? outer.warn,
    dataset: input.dataset === 'raw' ? undefined : (input.dataset ?? outer.dataset),
    datatype: input.datatype ?? outer.datatype,
    entities: { ...outer.entities, ...input.entities },
    sidecar: Object.fromEntries(sidecar),
    labels: input.labels ? shelf.compile(input.labels, document, [...at, 'labels']) : outer.labels,
    edit: { ...outer.edit, ...input.edit },
    fields: { ...outer.fields, ...input.fields },
    described: [
      ...outer.described,
      ...Object.entries(input.described ?? {}).map(([field, text]): Rule['described'][number] => [
        field,
        text === null ? null : patternAt(locate([...at, 'described', field]), () => parsePattern('', text)),
      ]),
    ],
    convert: input.convert ?? outer.convert,
    grid:
      input.grid === undefined
        ? outer.grid
        : compileReferences(input.grid, { locate, at: [...at, 'grid'], ruleIds }),
    alwaysReadVoxels: input.check === 'voxels' || outer.alwaysReadVoxels,
  };
}

function compileRule(
  input: RuleInput,
  scope: Scope,
  at: KeyPath,
  { document, datasets, declared }: CompileContext,
): Rule {
  const { folders, kinds, values, warn, described, ...naming } = scope;
  const check = (key: string, problem: string | undefined | false): void => {
    if (problem) throw refusal('bad-mapping', document.locate([...at, key]), problem);
  };
  const matches = input.match ?? input.bids ?? [];
  check('under', input.under && 'under: starts a group, which needs rules:.');
  check(
    'match',
    (matches.length === 0 || (input.match && input.bids) !== undefined) &&
      'A rule needs either match: or bids:.',
  );
  // A container may say itself what it holds.
  const to =
    input.to ??
    (isContainer(naming.convert) && !FATES.some((fate) => input[fate] !== undefined) ? '' : undefined);
  const fates = FATES.filter((fate) => ({ ...input, to })[fate] !== undefined);
  check(fates[1] ?? 'to', fates.length !== 1 && `A rule needs exactly one of ${FATES.join(':, ')}:.`);

  const location = document.locate([...at, input.bids ? 'bids' : 'match']);
  const patterns = folders.flatMap((folder) =>
    matches.map((match) =>
      patternAt(location, () => (input.bids ? parseEntityPattern : parsePattern)(folder, match, kinds)),
    ),
  );
  const captureNames = unique([
    ...patterns.flatMap(capturesOf).map(({ name }) => name),
    ...Object.keys(naming.fields),
  ]);
  const neighbours = (key: 'beside' | 'unless'): Rule['beside'] =>
    input[key]?.map((text) => ({
      pattern: patternAt(document.locate([...at, key]), () => parsePattern('', text.replace(/^\//, ''))),
      fromRoot: text.startsWith('/'),
    }));
  check('values', unknownPlaceholder(Object.keys(input.values ?? {}), captureNames));
  check('captures', unknownPlaceholder(Object.keys(input.captures ?? {}), captureNames));
  const rule = {
    name: input.id ?? matches.join(', '),
    file: document.input.file,
    location,
    patterns,
    beside: neighbours('beside'),
    unless: neighbours('unless'),
    described,
    captureNames,
    values,
    warn,
  };

  if (input.unchanged !== undefined) return { ...rule, action: { kind: 'path', path: '' } };
  if (input.describes !== undefined) {
    check('describes', unknownPlaceholder(placeholdersIn(input.describes), captureNames));
    return { ...rule, action: { kind: 'describes', suffix: input.describes, edit: naming.edit } };
  }
  if (input.path !== undefined) {
    check(
      'path',
      unknownPlaceholder(placeholdersIn(input.path), captureNames) ?? freePathProblem(input.path),
    );
    return { ...rule, action: { kind: 'path', path: input.path } };
  }
  if (to === undefined) {
    const [kind, reason] =
      input.keep === undefined ? ['skip' as const, input.skip ?? ''] : ['keep' as const, input.keep];
    check(
      kind,
      /^(false|no)$/i.test(reason) && `${kind}: takes a reason. To not ${kind} the files, remove the rule.`,
    );
    return { ...rule, action: { kind, reason } };
  }
  const placed = placeholdersIn([to, naming.entities]);
  const carried = captureNames.filter(
    (name) => isEntity(name) && (name === 'sub' || name === 'ses' || !placed.includes(name)),
  );
  const named: Rule<Naming> = {
    ...rule,
    action: {
      kind: 'name',
      to,
      carried,
      declared,
      columns: input.columns,
      gradients: input.gradients,
      ...naming,
    },
  };
  check('gradients', unknownPlaceholder(placeholdersIn(input.gradients ?? {}), captureNames));
  check('to', namingProblem(named, lookUp(datasets, naming.dataset ?? '')?.path ?? ''));
  return named;
}

/** Flattens groups into the list of rules, in the order in which they are tried. */
function compileRules(
  inputs: RuleInput[],
  context: CompileContext,
  outer: Scope,
  above: KeyPath = [],
): Rule[] {
  return inputs.flatMap((input, position) =>
    collectMistakes(context.mistakes, () => {
      const at = [...above, 'rules', position];
      const scope = enterScope(outer, input, at, context);
      if (!input.rules) return [compileRule(input, scope, at, context)];
      const stray = (
        ['id', 'match', 'bids', 'beside', 'unless', 'columns', 'gradients', ...FATES] as const
      ).find((key) => input[key] !== undefined);
      if (stray)
        throw refusal(
          'bad-mapping',
          context.document.locate([...at, stray], 'key'),
          `A group cannot have ${stray}:.`,
        );
      return compileRules(input.rules, context, scope, at);
    }),
  );
}

function scopeOfDocument(context: CompileContext): Scope {
  return context.document.groups.reduce((outer, group) => enterScope(outer, group, [], context), ROOT);
}

export function compileDocument(context: CompileContext): Rule[] {
  return compileRules(context.document.content.rules ?? [], context, scopeOfDocument(context));
}

export function compileReadOnly(context: CompileContext): Pattern[] {
  const { content, locate } = context.document;
  return (content.readOnly ?? []).flatMap((text, position) =>
    scopeOfDocument(context).folders.map((folder) =>
      // A bare folder name means what lies in it: the safe reading.
      patternAt(locate(['readOnly', position]), () =>
        parsePattern(folder, `${text.replace(/\/(\*\*)?$/, '')}[/**]`),
      ),
    ),
  );
}
