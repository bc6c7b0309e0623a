import { FormatError } from '../../findings/finding.js';
import { IMAGE_EXTENSIONS } from '../../formats/nifti/format.js';
import type { SessionRole } from '../../infer/group/group-paths.js';
import { partsOf, type Part } from '../../infer/group/reassign.js';
import { capturesIn } from '../../infer/group/tighten.js';
import type { MapSession, Question } from '../../infer/map-session.js';
import { withPattern, withRoles } from '../../infer/propose/corrections.js';
import type { Draft } from '../../infer/propose/draft.js';
import { KEEP, SKIP } from '../../infer/propose/propose.js';
import { printable } from '../../support/byte-names.js';
import { unique } from '../../support/collections.js';
import { extensionOf, foldersAbove } from '../../support/paths.js';
import { listSome, plural } from '../../support/words.js';
import type { Choice, Prompts } from '../prompts.js';

export function valuesOf({ draft, group }: Question): (capture: string) => string[] {
  const captures = capturesIn(draft.match, draft.captures, group.paths);
  return (capture) => unique(captures.flatMap((each) => each[capture] ?? [])).map(printable);
}

async function typePattern({ group }: Question, session: MapSession, prompts: Prompts): Promise<void> {
  const check = (match: string): string | undefined => {
    try {
      return capturesIn(match, {}, group.paths).length > 0
        ? undefined
        : `It does not match ${printable(group.paths[0] ?? '')}.`;
    } catch (error) {
      if (!(error instanceof FormatError)) throw error;
      return error.message;
    }
  };
  const typed = await prompts.text('The pattern, with {sub} and {ses}:', {
    usual: group.pattern,
    edit: true,
    check,
  });
  session.groups = withPattern(session.groups, group, typed);
}

/** Asks whether an ID that recurs in several places is one person. Without an answer, the doubt stays. */
export async function askAboutNamesakes(session: MapSession, prompts: Prompts): Promise<void> {
  for (const namesakes of session.namesakes) {
    const { id, places, areGroups } = namesakes;
    const answer = await prompts.select(
      printable(`The ID ${id} recurs among ${listSome(places)}. Is that one person?`),
      [
        { name: 'Yes: they hold files of the same people', value: 'same' },
        { name: 'No: each counts its own people, so its name goes into the ID', value: 'apart' },
        { name: "I don't know", value: 'unknown' },
      ],
      areGroups ? 'apart' : 'unknown',
    );
    if (answer === 'apart') session.tellApart(namesakes);
    if (answer !== 'unknown') session.namesakes = session.namesakes.filter((each) => each !== namesakes);
  }
}

/** Asks what the words are that stand where visits would. Without an answer, the doubt stays. */
export async function askAboutSessions(session: MapSession, prompts: Prompts): Promise<void> {
  const asked = new Set<string>();
  for (;;) {
    const open = session.groups.filter(({ pattern }) => IMAGE_EXTENSIONS.includes(extensionOf(pattern)));
    const group = open.find(({ doubtfulSessions }) => doubtfulSessions.some((text) => !asked.has(text)));
    if (!group) return;
    const texts = group.doubtfulSessions.filter((text) => !asked.has(text));
    const role = await prompts.select<SessionRole | 'unknown'>(
      printable(`What do ${listSome(texts)} stand for, in paths like ${group.paths[0] ?? ''}?`),
      [
        { name: 'Visits of one person', value: 'visit' },
        { name: 'Different people, so they go into the ID', value: 'person' },
        { name: 'Something else, such as a rater or a contrast agent', value: 'other' },
        { name: "I don't know", value: 'unknown' },
      ],
      'unknown',
    );
    for (const text of texts) asked.add(text);
    if (role !== 'unknown') session.settleSessions(texts, role);
  }
}

/** Asks which part of the path is the subject, and which the session. */
export async function correctIds(question: Question, session: MapSession, prompts: Prompts): Promise<void> {
  const values = valuesOf(question);
  const all = partsOf(question.group.pattern).map((part): Choice<Part | undefined> => ({
    name: 'capture' in part ? listSome(values(part.capture), 4) : `the folder ${printable(part.folder)}`,
    value: part,
  }));
  const choices = all.filter(({ name }, at) => all.findIndex((other) => other.name === name) === at);
  const sub = await prompts.select('Which part is the subject?', [
    ...choices,
    { name: 'None of these: let me type the pattern', value: undefined },
  ]);
  if (!sub) return typePattern(question, session, prompts);
  const ses = await prompts.select('Which part is the session?', [
    ...choices.filter(({ value }) => value !== sub),
    { name: 'There is none', value: undefined },
  ]);
  session.groups = withRoles(session.groups, question.group, { sub, ses });
}

/** The folders around a pattern that one rule could take whole, without taking files from an included mapping. */
export function wholeFolders({ group }: Question, session: MapSession): string[] {
  return [...foldersAbove(group.pattern).map((folder) => `${folder}/**`), '**'].filter((match) => {
    try {
      return !session.wouldShadow(match);
    } catch (error) {
      // A typed pattern may have a slash within its brackets.
      if (error instanceof FormatError) return false;
      throw error;
    }
  });
}

export async function askWholeFolder(
  folders: readonly string[],
  session: MapSession,
  prompts: Prompts,
): Promise<Draft | undefined> {
  const describe = (match: string): string =>
    `${printable(match)}  (${plural(session.count(session.matching({ match, captures: {} })), 'file')})`;
  const match = await prompts.select('Which folder?', [
    ...folders.map((value) => ({ name: describe(value), value })),
    { name: 'Back', value: '' },
  ]);
  if (!match) return undefined;
  const choices = [
    { name: 'Keep them, under sourcedata/', value: KEEP },
    { name: 'Skip them', value: SKIP },
  ];
  return { match, captures: {}, fate: await prompts.select<Draft['fate']>('Its unmatched files:', choices) };
}
