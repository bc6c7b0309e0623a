import type { FileRule } from '../../bids/file-rules.js';
import { refusal, type Finding } from '../../findings/finding.js';
import { lookUp } from '../../support/collections.js';
import { LIMITS } from '../../support/limits.js';
import { didYouMean } from '../../support/words.js';
import type { Accepts } from '../pattern.js';
import type { DatasetInput, Include, RuleInput } from '../schema.js';
import { compileReferences, compileSidecarValue } from '../sidecar-values.js';
import type { Clue, Naming, Rule } from '../types.js';
import { PatternMaker } from './compile-evidence.js';
import type { MappingDocument } from './documents.js';
import type { TableShelf } from './label-sources.js';
import type { KeyPath } from './yaml-source.js';

export interface CompileContext {
  document: MappingDocument;
  terms: Record<string, string>;
  triesBuiltIn: boolean;
  datasets: Record<string, DatasetInput>;
  declared: readonly FileRule[];
  ruleIds: ReadonlySet<string>;
  shelf: TableShelf;
  mistakes: Finding[];
}

/** What a rule inherits from the groups around it. */
export interface Scope
  extends
    Pick<Rule, 'values' | 'warn' | 'described' | 'when' | 'unless' | 'input' | 'lost' | 'assume' | 'given'>,
    Omit<Naming, 'kind' | 'to' | 'carried' | 'columns' | 'gradients' | 'declared' | 'join'> {
  folders: string[];
  kinds: Record<string, Accepts>;
}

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
  when: [],
  unless: [],
  input: undefined,
  lost: [],
  assume: {},
  given: {},
  ifTaken: undefined,
};

function parseIfTaken(text: string, location: string): Naming['ifTaken'] {
  const [whole, entity = 'desc', template = ''] = /^(?:keep|(desc|run)-(.+))$/.exec(text) ?? [];
  if (whole) return { entity, template };
  throw refusal('bad-mapping', location, 'ifTaken: takes keep, desc- and a text, or run- and a capture.');
}

export function enterScope(
  outer: Scope,
  input: RuleInput & Pick<Include, 'given'>,
  at: KeyPath,
  context: CompileContext,
): Scope {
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
  const kinds = { ...outer.kinds, ...input.captures };
  const maker = (...keys: KeyPath): PatternMaker =>
    new PatternMaker(locate([...at, ...keys]), context.terms, kinds);
  const clues = (key: 'when' | 'unless' | 'lost'): Clue[] | undefined =>
    input[key]?.map((each) => maker(key).clue(each));
  const under = input.under?.map((folder) => maker('under').pattern(folder.replace(/\/$/, '')).text);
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
    kinds,
    when: [...outer.when, ...[clues('when')].filter((each) => each !== undefined)],
    unless: [...outer.unless, ...(clues('unless') ?? [])],
    input: input.input?.map((text) => maker('input').neighbour(text)) ?? outer.input,
    lost: clues('lost') ?? outer.lost,
    assume: { ...outer.assume, ...input.assume },
    // The outermost file is the lab's.
    given: { ...input.given, ...outer.given },
    ifTaken:
      input.ifTaken === undefined ? outer.ifTaken : parseIfTaken(input.ifTaken, locate([...at, 'ifTaken'])),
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
        text === null ? null : maker('described', field).pattern(text),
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

export function scopeOfDocument(context: CompileContext): Scope {
  return context.document.groups.reduce((outer, group) => enterScope(outer, group, [], context), ROOT);
}
