import path from 'node:path';
import fs from 'fs-extra';
import { History } from '../apply/journal/history.js';
import { readHistory } from '../apply/journal/read-history.js';
import { asRefusal } from '../apply/journal/workspace.js';
import { openArchive, type Archive, type Migrated } from '../archive/archive.js';
import { refusal, sortFindings } from '../findings/finding.js';
import { sha256Of } from '../formats/bytes/file-bytes.js';
import { isBuiltInName } from '../mapping/load/input-files.js';
import type { InputFile } from '../mapping/types.js';
import {
  DEFAULT_INSPECT_LEVEL,
  DEFAULT_MAPPING,
  DEFAULT_PLAN_FILE,
  SETTINGS_FILE,
  type InspectLevel,
  type Mode,
  type UnmatchedPolicy,
} from '../plan-file/choices.js';
import { Operations, type Plan } from '../plan-file/operation-list.js';
import { STATE_FOLDER, type PlanHeader } from '../plan-file/operations.js';
import type { Checked } from '../plan-file/summary.js';
import { inputFindings, inputNames } from '../plan/place/mapping-record.js';
import { planArchive } from '../plan/planner.js';
import { sortedBy, unique } from '../support/collections.js';
import { below, isWithin, relativePath, shownPath } from '../support/paths.js';
import { futureRealPath } from '../support/real-path.js';
import { unlessMissing } from '../support/system-errors.js';
import type { WorkOptions } from '../support/work.js';
import { isTable, loadInputs, type InputNames } from './inputs.js';
import { locateArchive, locateOutput, portablePath } from './locations.js';
import { forgottenMoves } from './review-output.js';

/** The arguments of `migrate plan`. Paths are relative to the working folder. */
export interface PlanRequest extends InputNames {
  archive: string;
  out: string;
  planFile?: string | undefined;
  mode?: Mode | undefined;
  subjects?: readonly string[] | undefined;
  exclude?: readonly string[] | undefined;
  unmatched?: UnmatchedPolicy | undefined;
  inspect?: InspectLevel | undefined;
}

/** Enough to look at an archive. */
export type ArchiveRequest = Partial<PlanRequest> & Pick<PlanRequest, 'archive'>;

export interface PlanResult {
  plan: Plan;
  /** Of the output. */
  history: History;
  /** System files are counted, but not listed in the plan: they come and go. */
  litter: number;
  /** The layouts that were recognised. */
  layouts: string[];
  checked: Checked;
  unchecked: number;
}

async function describeRequest(request: PlanRequest, inputs: readonly InputFile[]): Promise<PlanHeader> {
  const {
    mappings = [DEFAULT_MAPPING],
    mode = 'copy',
    unmatched = 'leave',
    inspect = DEFAULT_INSPECT_LEVEL,
    labels = {},
    subjects = [],
  } = request;
  const exclude = request.exclude?.length ? unique(request.exclude) : undefined;
  const relative = (file: string): Promise<string> =>
    portablePath(path.dirname(request.planFile ?? DEFAULT_PLAN_FILE), file);
  const input = async (name: string): Promise<string> => {
    const file = isBuiltInName(name) ? undefined : await relative(name);
    return file === undefined ? name : isBuiltInName(file) ? `./${file}` : file;
  };
  const tables = await Promise.all(
    Object.entries(labels).map(async ([selector, name]) => [selector, await input(name)] as const),
  );
  return {
    mode,
    archive: await relative(request.archive),
    out: await relative(request.out),
    settings: {
      mappings: await Promise.all(mappings.map(input)),
      labels: Object.fromEntries(tables),
      ids: request.ids === undefined ? undefined : await relative(request.ids),
      participants: request.participants === undefined ? undefined : await relative(request.participants),
      subjects: unique(subjects).sort(),
      unmatched,
      inspect,
      exclude,
    },
    digests: Object.fromEntries(
      sortedBy(inputNames(inputs), ([, name]) => name).map(([{ text }, name]) => [name, sha256Of(text)]),
    ),
  };
}

/** An output within the archive is not scanned, so one that holds the lab's files would hide them. */
async function checkHidesNothing(out: string, archive: string, own: readonly string[]): Promise<void> {
  const names = isWithin(archive, out) ? ((await unlessMissing(fs.readdir(out))) ?? []) : [];
  if (names.includes(STATE_FOLDER)) return;
  const other = names.find(
    (name) => !name.startsWith('.') && !own.some((file) => isWithin(path.join(out, name), file)),
  );
  if (other)
    throw refusal(
      'bad-output',
      shownPath(out),
      `It lies in the archive and already holds ${other}, which would not be migrated.`,
    );
}

function migratedTo(out: string, history: History): Migrated {
  return {
    all: history.transfers.map(({ source, target, method }) => ({
      source,
      copy: below(out, target),
      isMoved: method === 'move',
    })),
    has: (source) => history.copyOf(source) !== undefined,
  };
}

/** The real paths of the migration's own files, which may lie in the archive. A table there is the archive's, and gets a fate. */
export function ownFiles(planFile: string, inputs: readonly InputFile[]): Promise<string[]> {
  const mappings = inputs.filter((input) => !isTable(input)).map(({ file }) => file);
  return Promise.all([planFile, SETTINGS_FILE, ...mappings].map(futureRealPath));
}

/** The archive as the planner sees it: without the migration's own files, and with what has already left it. */
export async function viewArchive(
  request: ArchiveRequest,
  inputs: readonly InputFile[],
  work: WorkOptions,
): Promise<{ archive: Archive; history: History }> {
  const [root, { exclude }] = [await locateArchive(request.archive), request];
  const own = await ownFiles(request.planFile ?? DEFAULT_PLAN_FILE, inputs);
  if (request.out === undefined)
    return { archive: await openArchive(root, { ...work, exclude, hidden: own }), history: new History() };
  const out = await locateOutput(request.out, root);
  await checkHidesNothing(out, root, own);
  const history = await readHistory(out, work);
  const options = { ...work, exclude, hidden: [out, ...own], migrated: migratedTo(out, history) };
  return { archive: await openArchive(root, options), history };
}

/** The next plan reads these tables again, so a move must leave them. */
async function neededInArchive(inputs: readonly InputFile[], archive: string): Promise<string[]> {
  const root = await futureRealPath(archive);
  const files = await Promise.all(inputs.filter(isTable).map(({ file }) => futureRealPath(file)));
  return files.filter((file) => isWithin(root, file)).map((file) => relativePath(root, file));
}

/** Plans a migration. Nothing is saved. */
export async function makePlan(request: PlanRequest, work: WorkOptions = {}): Promise<PlanResult> {
  const { mapping, ids, sheet, inputs } = loadInputs(request);
  const { archive, history } = await viewArchive(request, inputs, work);
  if (archive.files.length === 0 && archive.unreadable.length + archive.excluded.size === 0) {
    const out = await futureRealPath(request.out);
    await forgottenMoves(request.planFile ?? DEFAULT_PLAN_FILE, { out, history }, new Operations());
    throw refusal('bad-archive', shownPath(request.archive), 'It holds no files.');
  }
  const { subjects, unmatched, inspect } = request;
  const toArchive = await portablePath(request.out, request.archive);
  const { layouts, checked, unchecked, operations, findings } = await planArchive(archive, mapping, {
    ...work,
    ids,
    sheet,
    needed: await neededInArchive(inputs, request.archive),
    subjects,
    unmatched,
    inspect,
    exclude: request.exclude,
    toArchive,
  }).catch((error: unknown) => {
    throw asRefusal(error, shownPath(request.archive));
  });
  return {
    plan: {
      header: await describeRequest(request, inputs),
      operations,
      findings: sortFindings([...findings, ...inputFindings(inputs)]),
    },
    history,
    layouts,
    checked,
    unchecked,
    litter: archive.litter,
  };
}
