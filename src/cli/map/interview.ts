import { Refusal } from '../../findings/finding.js';
import { formatTo, type Draft, type DraftFate, type DraftName } from '../../infer/propose/draft.js';
import { KEEP, NO_TASK, SKIP } from '../../infer/propose/propose.js';
import type { MapSession, Question } from '../../infer/map-session.js';
import type { Trial } from '../../infer/trial.js';
import { printable } from '../../support/byte-names.js';
import { spread, unique } from '../../support/collections.js';
import { baseName } from '../../support/paths.js';
import { listSome, plural } from '../../support/words.js';
import type { Choice, Prompts } from '../prompts.js';
import { colorsFor } from '../terminal.js';
import { askLabel, askLabelTable, askMissing, askOpenFacts } from './ask-facts.js';
import {
  askAboutNamesakes,
  askAboutSessions,
  askWholeFolder,
  correctIds,
  valuesOf,
  wholeFolders,
} from './ask-pattern.js';
import { editName, suffixesFor } from './edit-name.js';

type Action = 'accept' | 'edit' | 'ids' | 'keep' | 'skip' | 'folder' | 'pass' | 'stop';
const EXAMPLES = 2;
const { bold, dim, red, yellow } = colorsFor(process.stderr);

export function describeFate(fate: DraftFate): string {
  if ('suffix' in fate)
    return `${formatTo(fate)} in ${fate.dataset === undefined ? 'the raw dataset' : `derivatives/${fate.dataset}`}`;
  return 'keep' in fate ? 'keep' : 'skip';
}

function showQuestion(question: Question, session: MapSession, prompts: Prompts): void {
  const { group, voxels, doubts, draft } = question;
  const values = valuesOf(question);
  const facts = [
    ['subjects', listSome(values('sub'), 4)],
    ['sessions', listSome(values('ses'), 4)],
    ['voxels', voxels],
    ['assumed', 'warn' in draft.fate && draft.fate.warn],
    ['unsure', doubts.length > 0 && yellow(doubts.join('; '))],
  ] as const;
  prompts.say([
    '',
    `${bold(printable(group.pattern))}  ${dim(`${plural(session.count(group.paths), 'file')}; ${plural(session.groups.length - 1, 'more pattern')}`)}`,
    ...spread(group.paths, EXAMPLES).map((path) => dim(`  ${printable(path)}`)),
    ...facts.flatMap(([name, text]) => (text ? [`  ${name}: ${text}`] : [])),
  ]);
}

/** A rule that is not valid counts as one whose names cannot be used. */
async function attempt(draft: Draft, { group }: Question, session: MapSession): Promise<Trial> {
  try {
    return await session.try(draft, group);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return {
      renames: [],
      collisions: error.findings.map(({ message }) => message),
      problems: [],
      sampled: 0,
    };
  }
}

function showTrial({ renames, collisions, problems, sampled }: Trial, prompts: Prompts): void {
  const [fault] = problems.filter(({ missing }) => !missing);
  const lines = [
    ...spread(renames, EXAMPLES).map(({ source, target }) => `  ${printable(baseName(source))} → ${target}`),
    ...collisions.slice(0, EXAMPLES).map((message) => red(`  ${printable(message)}`)),
    ...(fault
      ? [
          yellow(
            `  ${problems.length} of ${plural(sampled, 'file')} that were tried would be kept. ${printable(`${fault.source}: ${fault.message}`)}`,
          ),
        ]
      : []),
  ];
  if (lines.length > 0) prompts.say(lines);
}

/** Asks what the rule still lacks. Gives the finished rule, or nothing if the user would rather go back. */
async function complete(proposed: Draft, trial: Trial, context: Context): Promise<Draft | undefined> {
  const { question, session, prompts, mappingFile } = context;
  if (!('suffix' in proposed.fate)) return proposed;
  // To accept a name is to confirm what it assumes, but a neutral label is none.
  const { entities, warn } = proposed.fate;
  const task =
    warn && entities.task === NO_TASK
      ? await askLabel('task', 'Which task was it, such as rest?', NO_TASK, prompts)
      : undefined;
  const draft: Draft & { fate: DraftName } = {
    ...proposed,
    fate: {
      ...proposed.fate,
      entities: { ...entities, ...(task && { task }) },
      warn: task === '' ? warn : undefined,
    },
  };
  const missing = unique(trial.problems.flatMap((problem) => problem.missing ?? []));
  const labels = draft.fate.suffix === 'dseg' ? await askLabelTable(mappingFile, prompts) : undefined;
  const finished = { ...draft, fate: { ...(await askMissing(draft.fate, missing, prompts)), labels } };
  if (missing.length === 0) return finished;
  const second = await attempt(finished, question, session);
  const [problem] = second.problems;
  if (second.collisions.length > 0 || finished.fate.entities.space !== draft.fate.entities.space)
    showTrial(second, prompts);
  if (second.collisions.length > 0) return undefined;
  return !problem ||
    (await prompts.confirm(
      `${printable(problem.message)} Such files will be kept under sourcedata/. Save the rule anyway?`,
      false,
    ))
    ? finished
    : undefined;
}

interface Context {
  question: Question;
  session: MapSession;
  prompts: Prompts;
  mappingFile: string;
}

function actionsFor(draft: Draft, trial: Trial, hasFolders: boolean): Choice<Action>[] {
  const isNamed = 'suffix' in draft.fate;
  const canBeNamed = suffixesFor(draft.match).length > 0;
  const hasSubject = /\{sub[:}]/.test(draft.match);
  const actions: (Choice<Action> | false)[] = [
    isNamed &&
      trial.collisions.length === 0 && { name: `Accept: ${describeFate(draft.fate)}`, value: 'accept' },
    isNamed && { name: 'Edit the name', value: 'edit' },
    { name: 'Keep them as they are, under sourcedata/', value: 'keep' },
    !isNamed && canBeNamed && hasSubject && { name: 'Give them a BIDS name', value: 'edit' },
    { name: 'Correct the subject or session', value: 'ids' },
    { name: 'Skip them: leave them out of the migration', value: 'skip' },
    hasFolders && { name: 'Keep or skip a whole folder', value: 'folder' },
    { name: 'Pass: decide later', value: 'pass' },
    { name: 'Stop here', value: 'stop' },
  ];
  return actions.filter((action) => action !== false);
}

/** Enter never saves a name before what is in doubt has been asked. */
function usualAction(draft: Draft, { draft: proposed, doubts, doubtsIds }: Question): Action | undefined {
  if (doubtsIds) return 'pass';
  return draft === proposed && 'suffix' in draft.fate && doubts.length > 0 ? 'edit' : undefined;
}

async function settle(context: Context): Promise<'saved' | 'open' | 'stop'> {
  const { question, session, prompts } = context;
  const folders = wholeFolders(question, session);
  let { draft } = question;
  for (;;) {
    const trial = await attempt(draft, question, session);
    showTrial(trial, prompts);
    const action = await prompts.select(
      'What should happen to them?',
      actionsFor(draft, trial, folders.length > 0),
      usualAction(draft, question),
    );
    let finished: Draft | undefined;
    if (action === 'stop') return action;
    if (action === 'pass' || action === 'ids') {
      await (action === 'pass' ? session.pass(question) : correctIds(question, session, prompts));
      return 'open';
    }
    if (action === 'edit')
      draft = {
        ...draft,
        fate: await editName(
          draft,
          {
            datasets: unique([session.dataset, ...Object.keys(session.mapping.datasets)]),
            textsOf: valuesOf(question),
          },
          prompts,
        ),
      };
    else if (action === 'accept') finished = await complete(draft, trial, context);
    else if (action === 'folder') finished = await askWholeFolder(folders, session, prompts);
    else finished = { ...draft, fate: action === 'keep' ? KEEP : SKIP };
    if (finished) {
      await session.accept(finished);
      return 'saved';
    }
  }
}

/** Asks about each pattern in turn, and saves each answer at once. Returns how many rules it saved. */
export async function interview(session: MapSession, mappingFile: string, prompts: Prompts): Promise<number> {
  let saved = 0;
  await askAboutNamesakes(session, prompts);
  await askAboutSessions(session, prompts);
  for (let [group] = session.groups; group; [group] = session.groups) {
    const question = await session.question(group);
    showQuestion(question, session, prompts);
    const outcome = await settle({ question, session, prompts, mappingFile });
    if (outcome === 'stop') return saved;
    if (outcome === 'saved') saved++;
  }
  return saved + (await askOpenFacts(session, prompts));
}
