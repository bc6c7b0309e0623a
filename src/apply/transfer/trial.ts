// What a file system can store is found out by trying it, in a scratch folder beside the journals.
import { randomBytes } from 'node:crypto';
import path from 'node:path';
import fs from 'fs-extra';
import { finding, type Finding } from '../../findings/finding.js';
import { keptPath, TRIAL_PREFIX } from '../../plan-file/operations.js';
import { decodeName } from '../../support/byte-names.js';
import { cached, unique } from '../../support/collections.js';
import { fileCalls } from '../../support/file-calls.js';
import { FolderSet } from '../../support/packed/folder-set.js';
import { PackedList } from '../../support/packed/list.js';
import { sharingAKey } from '../../support/packed/sort.js';
import { baseName, below, folderOf, shownPath } from '../../support/paths.js';
import { isWider, Readership } from '../../support/readers.js';
import { Sequence } from '../../support/sequence.js';
import { systemCause } from '../../support/system-errors.js';
import { sweep } from '../../support/work.js';
import type { Disk } from '../disk/disk.js';
import { Files } from '../disk/files.js';
import type { Intent } from '../journal/journal-format.js';
import type { RunContext } from '../journal/workspace.js';
import type { Privacy } from './privacy.js';
import type { Step } from './steps.js';

/** Every file system takes a name of these characters and this length. */
const PLAIN_NAME = /^[\w.+-]{0,99}[\w+-]$/;
const DEVICE_NAME = /^(con|prn|aux|nul|com\d|lpt\d)(\.|$)/i;

const oddNamesIn = (target: string): string[] =>
  target.split('/').filter((name) => !PLAIN_NAME.test(name) || DEVICE_NAME.test(name));

/** A path as a file system sees it that ignores letter case and the two ways to spell an accent. */
export const folded = (file: string): string => file.normalize('NFC').toLowerCase();

async function inScratch<T>(disk: Disk, out: string, run: (folder: string) => Promise<T>): Promise<T> {
  const folder = path.join(out, TRIAL_PREFIX + randomBytes(4).toString('hex'));
  await disk.ensureFolder(folder);
  try {
    return await run(folder);
  } finally {
    // A share may refuse for a while. That says nothing about the trial, and undo clears the folder away.
    await fs.remove(folder).catch(systemCause);
  }
}

const touch = async (disk: Disk, file: string): Promise<void> => disk.close(await disk.open(file, 'wx'));

/** Resolves to why the attempt fails. A passing fault is not taken for the rule. */
const failureOf = (attempt: () => Promise<void>): Promise<string | undefined> =>
  attempt()
    .catch(attempt)
    .then(() => undefined, systemCause);

export async function canCreateFiles(disk: Disk, out: string): Promise<boolean> {
  return !(await failureOf(() => inScratch(disk, out, (folder) => touch(disk, path.join(folder, 'a')))));
}

/** Short names with one peculiarity each, so that a million names take a few trials. */
function traitsOf(name: string): [trial: string, trait: string][] {
  const traits: [string, string][] = unique(name.match(/[^\w.+-]/gu) ?? []).map((each) => [
    `a${each}a`,
    `"${each}" in a name`,
  ]);
  if (/[. ]$/.test(name)) traits.push([`a${name.slice(-1)}`, `a name that ends in "${name.slice(-1)}"`]);
  if (name.startsWith(' ')) traits.push([' a', 'a name that starts with a space']);
  if (DEVICE_NAME.test(name)) traits.push([name, `the name "${name}"`]);
  const bytes = Buffer.byteLength(name);
  // Some count bytes, and some characters.
  if (bytes > 100) traits.push([name.replace(/[\w.+-]/g, 'a'), `a name of ${bytes} bytes`]);
  return traits;
}

/** Some file systems take a name without complaint, and store another. */
function whyNotStored(disk: Disk, out: string, name: string): Promise<string | undefined> {
  return inScratch(disk, out, async (folder) => {
    await touch(disk, path.join(folder, 'control'));
    const cause = await failureOf(() => touch(disk, below(folder, name)));
    const names = (await fileCalls.list(folder)).map((entry) => decodeName(entry.name).normalize('NFC'));
    return cause ?? (names.includes(name.normalize('NFC')) ? undefined : 'it stores another name');
  });
}

async function checkNames(targets: Iterable<string>, { disk, out }: RunContext): Promise<Finding[]> {
  const [causes, refusals] = [new Map<string, Promise<string | undefined>>(), [] as Finding[]];
  for (const target of targets) {
    for (const [trial, trait] of oddNamesIn(target).flatMap(traitsOf)) {
      if (await cached(causes, trial, () => whyNotStored(disk, out, trial)))
        refusals.push(finding('unstorable-name', target, `The output's file system does not take ${trait}.`));
    }
  }
  return refusals;
}

/** Folders and kept files may differ only by case or by the spelling of an accent. */
async function checkTwins({ disk, out, plan, history, work }: RunContext): Promise<Finding[]> {
  const folders = new FolderSet();
  const files = Sequence.of(
    plan.operations.placements.map(({ target }) => target),
    history.found,
  );
  const kept = new PackedList<string>();
  await sweep(files, { signal: work.signal }, (file) => {
    folders.addAbove(file);
    if (file.startsWith(keptPath(''))) kept.push(file);
  });
  const refusals: Finding[] = [];
  const answers = new Map<string, Promise<boolean>>();
  for (const [first, ...others] of sharingAKey(
    Sequence.of(folders, kept),
    (each) => `${folderOf(each)}/${folded(baseName(each))}`,
  )) {
    for (const other of others.filter((each) => each !== first)) {
      const [a, b] = [baseName(first), baseName(other)];
      const areOne = await cached(answers, `${a}/${b}`, () =>
        inScratch(disk, out, async (folder) => {
          await touch(disk, below(folder, a));
          return (await disk.lstat(below(folder, b))) !== undefined;
        }),
      );
      if (areOne)
        refusals.push(finding('unstorable-name', other, `The output's file system takes it for ${first}.`));
    }
  }
  return refusals;
}

async function checkLink(intent: Intent, { disk, archive, out }: RunContext): Promise<Finding[]> {
  const source = below(archive, intent.source ?? '');
  const cause = await inScratch(disk, out, (folder) =>
    failureOf(() => disk[intent.method === 'symlink' ? 'symlink' : 'link'](source, path.join(folder, 'a'))),
  );
  return cause ? [finding('cannot-link', intent.source ?? '', `Cannot make a link to it: ${cause}.`)] : [];
}

/** exFAT and many shares give every file the permissions that they were mounted with. */
async function checkPrivacy(
  { all, narrowest }: Privacy,
  { disk, archive, out }: RunContext,
): Promise<Finding[]> {
  if (all === 'everyone') return [];
  const stats = await inScratch(disk, out, async (folder) => {
    const file = path.join(folder, 'a');
    await new Files(disk, {}).write(file, [], { readers: all });
    return disk.lstat(file);
  });
  if (!stats || !isWider(await new Readership(out, archive).ofFile(path.join(out, 'a'), stats), all))
    return [];
  return [
    finding(
      'cannot-keep-private',
      shownPath(out),
      `Its file system would let more people read the files than can read ${shownPath(narrowest)}.`,
    ),
  ];
}

/** Collects what the output's file system may not be able to hold, and tries it. An ordinary migration needs no trial. */
export class Trial {
  readonly #odd = new PackedList<string>();
  #link: Intent | undefined;
  #hasNewNames = false;

  addName(target: string): void {
    this.#hasNewNames = true;
    if (oddNamesIn(target).length > 0) this.#odd.push(target);
  }

  add({ kind, intent }: Step): void {
    if (kind !== 'create') return;
    this.addName(intent.target);
    if (intent.method.endsWith('link')) this.#link ??= intent;
  }

  async refusals(context: RunContext, privacy: Privacy): Promise<Finding[]> {
    if (!this.#hasNewNames) return [];
    return [
      ...(await checkNames(this.#odd, context)),
      ...(await checkTwins(context)),
      ...(await checkPrivacy(privacy, context)),
      ...(this.#link ? await checkLink(this.#link, context) : []),
    ];
  }
}
