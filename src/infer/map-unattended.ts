import { Refusal } from '../findings/finding.js';
import { unique } from '../support/collections.js';
import { plural } from '../support/words.js';
import type { MapSession, Question } from './map-session.js';

export interface Answer {
  question: Question;
  files: number;
  /** Empty where the rule was saved; else why it is only a draft. */
  doubts: string[];
}

async function doubtsOf(session: MapSession, { draft, group, doubts }: Question): Promise<string[]> {
  try {
    const { collisions, problems, sampled } = await session.try(draft, group);
    const missing = unique(problems.flatMap((problem) => problem.missing ?? []));
    // One bad file is the plan's to report; if none is good, the rule is wrong.
    const fault = missing.length === 0 && problems.length >= sampled ? problems[0] : undefined;
    return [
      ...doubts,
      ...(collisions.length > 0 ? ['its names are taken'] : []),
      ...(missing.length > 0 ? [`BIDS requires ${missing.join(' and ')}`] : []),
      ...(fault ? [`its files would be kept (${fault.code})`] : []),
    ];
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return [...doubts, 'no valid name was found'];
  }
}

/** Saves the confident proposals as rules, and the rest as commented drafts. */
export async function mapUnattended(session: MapSession, signal?: AbortSignal): Promise<Answer[]> {
  const answers: Answer[] = [];
  // With no one to ask, this only shapes the drafts.
  for (const namesakes of session.namesakes) if (namesakes.areGroups) session.tellApart(namesakes);
  for (let [group] = session.groups; group; [group] = session.groups) {
    signal?.throwIfAborted();
    const question = await session.question(group);
    const [doubts, files] = [await doubtsOf(session, question), session.count(group.paths)];
    if (doubts.length === 0) await session.accept(question.draft);
    // After a rule, this only makes sure that the pattern is not asked about again.
    await session.pass(
      question,
      doubts.length > 0 ? `${plural(files, 'file')}; ${doubts.join('; ')}.` : undefined,
    );
    answers.push({ question, files, doubts });
  }
  return answers;
}
