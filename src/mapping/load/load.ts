import { declarationProblem, declaredRules, type Declaration } from '../../bids/declared.js';
import { entityValueProblem } from '../../bids/entities.js';
import { fieldProblem } from '../../bids/fields/field-types.js';
import { STANDARD_TEMPLATES } from '../../bids/standard.js';
import { finding, Refusal, type Finding } from '../../findings/finding.js';
import { groupBy } from '../../support/collections.js';
import type { DatasetInput, MappingInput, RuleInput } from '../schema.js';
import type { Fact, InputFile, Mapping } from '../types.js';
import { collectMistakes, compileDocument, compileReadOnly, compileSigns } from './compile-rules.js';
import { readDocuments, type MappingDocument } from './documents.js';
import { builtInNames, type StandIn } from './input-files.js';
import { TableShelf } from './label-sources.js';
import type { KeyPath } from './yaml-source.js';

export interface LoadOptions {
  /** Label tables by selector, as `--labels` gives them. They outrank those in the mappings. */
  labels?: Readonly<Record<string, string>> | undefined;
  standIn?: StandIn | undefined;
  /** Text to take for one mapping file, instead of what is on disk. */
  unsaved?: InputFile | undefined;
  /** Try the built-in rules on sample names too. That is slow, so it is left to their tests. */
  triesBuiltIn?: boolean;
}

function idsIn(rules: RuleInput[], above: KeyPath = []): { id: string; at: KeyPath }[] {
  return rules.flatMap(({ id, rules: inner = [] }, position) => {
    const at = [...above, 'rules', position];
    return [...(id === undefined ? [] : [{ id, at: [...at, 'id'] }]), ...idsIn(inner, at)];
  });
}

function* mistakesInFacts({ content, locate }: MappingDocument): Generator<Finding> {
  const mistake = (at: KeyPath, message: string): Finding => finding('bad-mapping', locate(at), message);
  for (const [id, [, second]] of groupBy(idsIn(content.rules ?? []), (rule) => rule.id)) {
    if (second) yield mistake(second.at, `Another rule in this file has the id "${id}".`);
  }
  for (const [name, { path }] of Object.entries(content.datasets ?? {})) {
    if (name === 'raw')
      yield mistake(['datasets', name], 'The raw dataset needs no entry; describe it under about:.');
    else if (path !== '.' && !/^derivatives\/[\w{[][\w{}[\].+-]*$/.test(path ?? `derivatives/${name}`)) {
      yield mistake(
        ['datasets', name, 'path'],
        'A dataset lies in "." or in derivatives/NAME, with a NAME of letters, digits, "-", "_" and ".".',
      );
    }
  }
  for (const suffix of Object.keys(content.suffixes ?? {})) {
    const problem = declarationProblem(suffix);
    if (problem) yield finding('bad-mapping', locate(['suffixes', suffix], 'key'), problem);
  }
  for (const [old, space] of Object.entries(content.spaces ?? {})) {
    const meant = STANDARD_TEMPLATES.find(
      (known) => known !== space && known.toLowerCase() === space.toLowerCase(),
    );
    const problem = meant ? `BIDS spells this template ${meant}.` : entityValueProblem('space', space);
    if (problem) yield mistake(['spaces', old], problem);
  }
  for (const [selector, fields] of Object.entries(content.metadata ?? {})) {
    for (const [field, value] of Object.entries(fields)) {
      const problem = value === null ? undefined : fieldProblem(field, value);
      if (problem) yield mistake(['metadata', selector, field], problem);
    }
  }
}

/** Merges one record from each document. Earlier documents win, key by key. */
function merged<T>(
  records: (Record<string, T> | undefined)[],
  combine: (own: T, included: T) => T = (own) => own,
): Record<string, T> {
  const entries = records.flatMap((record) => Object.entries(record ?? {}));
  return Object.fromEntries(
    [...groupBy(entries, ([key]) => key)].map(([key, all]) => [
      key,
      all.map(([, value]) => value).reduce(combine),
    ]),
  );
}

function mergeDatasets(contents: MappingInput[]): Record<string, DatasetInput> {
  return merged(
    contents.map(({ datasets }) => datasets),
    (own, included) => ({
      ...included,
      ...own,
      generatedBy: { ...included.generatedBy, ...own.generatedBy },
    }),
  );
}

/** Loads mappings by built-in name or by path. Refuses with every mistake, each at its line. */
export function loadMapping(
  names: readonly string[],
  { labels = {}, standIn, unsaved, triesBuiltIn = false }: LoadOptions = {},
): Mapping {
  const documents = readDocuments(names, unsaved);
  const contents = documents.map(({ content }) => content);
  const mistakes = documents.flatMap((document) => [...mistakesInFacts(document)]);
  const shelf = new TableShelf(standIn);
  const datasets = mergeDatasets(contents);
  const ruleIds = new Set(contents.flatMap(({ rules }) => idsIn(rules ?? []).map(({ id }) => id)));
  const declared = declaredRules(merged<Declaration>(contents.map(({ suffixes }) => suffixes)));
  const terms = merged(contents.map((content) => content.terms));
  const shared = { triesBuiltIn, terms, datasets, declared, ruleIds, shelf, mistakes };
  const fromEach = <T>(compile: (document: MappingDocument) => T[]): T[] =>
    documents.flatMap((document) => collectMistakes(mistakes, () => compile(document)));

  const facts = <T>(key: string, of: (content: MappingInput) => Record<string, T> | undefined): Fact<T>[] =>
    documents.flatMap(({ content, locate }) =>
      Object.entries(of(content) ?? {}).map(([selector, value]) => ({
        selector,
        location: locate([key, selector], 'key'),
        value,
      })),
    );

  const givenLabels = Object.entries(labels).map(([selector, name]) => {
    const location = `--labels ${selector}`;
    return { selector, location, value: [{ table: shelf.load(name, { from: '.', citedAt: location }) }] };
  });
  const mapping: Omit<Mapping, 'inputs'> = {
    rules: fromEach((document) => compileDocument({ document, ...shared })),
    signs: fromEach((document) => compileSigns({ document, ...shared })),
    layout: contents[0]?.layout,
    asks: merged(contents.map(({ asks }) => asks)),
    participants: contents.reduce((own, { participants }) => ({ ...participants, ...own }), {}),
    about: contents.reduce((own, { about }) => ({ ...about, ...own }), {}),
    datasets,
    atlases: merged(
      contents.map(({ atlases }) => atlases),
      (own, included) => ({ ...included, ...own }),
    ),
    declared,
    descriptions: merged(contents.map(({ descriptions }) => descriptions)),
    spaces: merged(contents.map(({ spaces }) => spaces)),
    labels: [
      ...givenLabels,
      ...fromEach((document) =>
        Object.entries(document.content.labels ?? {}).map(([selector, sources]) => ({
          selector,
          location: document.locate(['labels', selector], 'key'),
          value: shelf.compile(sources, document, ['labels', selector]),
        })),
      ),
    ],
    metadata: facts('metadata', ({ metadata }) => metadata),
    confirmed: facts('confirmed', ({ confirmed }) => confirmed),
    readOnly: fromEach((document) => compileReadOnly({ document, ...shared })),
  };
  if (mistakes.length > 0) throw new Refusal(mistakes);
  return {
    ...mapping,
    inputs: [...new Map(documents.map(({ input }) => [input.file, input])).values(), ...shelf.inputs],
  };
}

export function builtInMappings(): Map<string, Mapping> {
  return new Map(builtInNames('mapping').map((name) => [name, loadMapping([name])]));
}
