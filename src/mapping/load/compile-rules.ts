import { isEntity } from '../../bids/entities.js';
import { Refusal, refusal, type Finding } from '../../findings/finding.js';
import { isContainer } from '../../formats/list.js';
import { lookUp, unique } from '../../support/collections.js';
import { parseEntityPattern } from '../entity-pattern.js';
import { INHERITED } from '../lineage.js';
import { capturesOf, parsePattern, type Pattern } from '../pattern.js';
import type { RuleInput } from '../schema.js';
import { placeholdersIn } from '../template.js';
import type { Clue, Naming, Rule } from '../types.js';
import { freePathProblem, namingProblem, problemInSamples, unknownPlaceholder } from './check-rule.js';
import { capturesGivenBy, PatternMaker } from './compile-evidence.js';
import { enterScope, scopeOfDocument, type CompileContext, type Scope } from './scope.js';
import type { KeyPath } from './yaml-source.js';

const FATES = ['to', 'path', 'unchanged', 'describes', 'keep', 'skip'] as const;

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

function compileRule(
  input: RuleInput,
  scope: Scope,
  at: KeyPath,
  { document, datasets, declared, terms, triesBuiltIn }: CompileContext,
): Rule {
  const {
    folders,
    kinds,
    values,
    warn,
    described,
    when,
    unless,
    input: madeFrom,
    lost,
    assume,
    given,
    ...naming
  } = scope;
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
  const maker = new PatternMaker(location, terms, kinds);
  const patterns = folders.flatMap((folder) =>
    matches.map((match) => maker.pattern(match, folder, input.bids ? parseEntityPattern : parsePattern)),
  );
  const neighbours = input.beside?.map((beside): Clue => ({
    ...new PatternMaker(document.locate([...at, 'beside']), terms).clue({ beside }),
    isLoose: true,
  }));
  const evidence = neighbours ? [...when, neighbours] : when;
  const ownNames = [
    ...patterns.flatMap(capturesOf).map(({ name }) => name),
    ...[...evidence.flat(), ...lost].flatMap(capturesGivenBy),
  ];
  const inherited = madeFrom ? INHERITED.filter((name) => !ownNames.includes(name)) : [];
  const captureNames = unique([
    ...ownNames,
    ...inherited,
    ...Object.keys({ ...naming.fields, ...assume }),
    // The lab's include has the subject.
    ...(document.isPackage ? ['sub'] : []),
  ]);
  for (const key of ['values', 'captures'] as const)
    check(key, unknownPlaceholder(Object.keys(input[key] ?? {}), captureNames));
  check('join', unknownPlaceholder(input.join ?? [], ownNames));
  const rule = {
    name: input.id ?? matches.join(', '),
    file: document.input.file,
    location,
    patterns,
    when: evidence,
    unless,
    input: madeFrom,
    lost,
    takes: inherited.flatMap((name): Rule['takes'] => {
      const accepts = lookUp(kinds, name);
      return typeof accepts === 'object' && name !== 'sub' && name !== 'ses' ? [[name, accepts]] : [];
    }),
    assume,
    given,
    convert: naming.convert,
    isPackage: document.isPackage,
    isPlain:
      !madeFrom &&
      !input.join &&
      [evidence, unless, described, Object.keys(assume)].every(({ length }) => length === 0),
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
      join: input.join ?? [],
      ...naming,
      sidecar: madeFrom
        ? { Sources: { kind: 'references', references: [{ input: true }] }, ...naming.sidecar }
        : naming.sidecar,
    },
  };
  check('gradients', unknownPlaceholder(placeholdersIn(input.gradients ?? {}), captureNames));
  check('to', namingProblem(named, lookUp(datasets, naming.dataset ?? '')?.path ?? ''));
  if (triesBuiltIn || document.input.builtIn === undefined) check('to', problemInSamples(named));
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
        ['id', 'match', 'bids', 'beside', 'join', 'columns', 'gradients', ...FATES] as const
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

export function compileDocument(context: CompileContext): Rule[] {
  return compileRules(context.document.content.rules ?? [], context, scopeOfDocument(context));
}

/** A sign is a rule that decides nothing. Those of a package that has no place yet are sought everywhere. */
export function compileSigns(context: CompileContext): Rule[] {
  const { content, isPackage, groups } = context.document;
  const outer = scopeOfDocument(context);
  const scope = isPackage && groups.length === 0 ? { ...outer, folders: ['**'] } : outer;
  return (content.layout?.signs ?? []).map(({ name, ...sign }, position) => {
    const [at, input] = [['layout', 'signs', position], { ...sign, id: name, keep: name }];
    return compileRule(input, enterScope(scope, input, at, context), at, context);
  });
}

export function compileReadOnly(context: CompileContext): Pattern[] {
  const { content, locate } = context.document;
  return (content.readOnly ?? []).flatMap((text, position) =>
    scopeOfDocument(context).folders.map((folder) =>
      // A bare folder name means what lies in it: the safe reading.
      new PatternMaker(locate(['readOnly', position]), context.terms).pattern(
        `${text.replace(/\/(\*\*)?$/, '')}[/**]`,
        folder,
      ),
    ),
  );
}
