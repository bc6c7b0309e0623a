// What a file system can store is found out by trying it, in a scratch folder beside the journals.
import { randomBytes } from 'node:crypto';
import path from 'node:path';
import fs from 'fs-extra';
import { finding, type Finding } from '../../findings/finding.js';
import { placementsOf, TRIAL_PREFIX } from '../../plan-file/operations.js';
import { decodeName } from '../../support/byte-names.js';
import { cached, groupBy, unique } from '../../support/collections.js';
import { fileCalls } from '../../support/file-calls.js';
import { baseName, below, folderOf } from '../../support/paths.js';
import { systemCause } from '../../support/system-errors.js';
import type { Disk } from '../disk/disk.js';
import type { Outlook } from '../journal/workspace.js';
import type { Agenda } from './agenda.js';
import type { Step } from './steps.js';

/** Every file system takes a name of these characters and this length. */
const PLAIN_NAME = /^[\w.+-]{0,99}[\w+-]$/;
const DEVICE_NAME = /^(con|prn|aux|nul|com\d|lpt\d)(\.|$)/i;

/** A path as a file system sees it that ignores letter case and the two ways to spell an accent. */
export const folded = (file: string): string => file.normalize('NFC').toLowerCase();

async function inScratch<T>(disk: Disk, out: string, run: (folder: string) => Promise<T>): Promise<T> {
  const folder = path.join(out, TRIAL_PREFIX + randomBytes(4).toString('hex'));
  await disk.ensureFolder(folder);
  try {
    return await run(folder);
  } finally {
    await fs.remove(folder);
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

async function checkNames(targets: readonly string[], { disk, out }: Outlook): Promise<Finding[]> {
  const [causes, refusals] = [new Map<string, Promise<string | undefined>>(), [] as Finding[]];
  for (const target of targets) {
    const odd = target.split('/').filter((name) => !PLAIN_NAME.test(name) || DEVICE_NAME.test(name));
    for (const [trial, trait] of odd.flatMap(traitsOf)) {
      if (await cached(causes, trial, () => whyNotStored(disk, out, trial)))
        refusals.push(finding('unstorable-name', target, `The output's file system does not take ${trait}.`));
    }
  }
  return refusals;
}

/** The planner has ruled out files that differ only so; folders may. */
async function checkTwins({ disk, out, plan, history }: Outlook): Promise<Finding[]> {
  const folders = new Set<string>();
  for (const file of [...placementsOf(plan).map(({ target }) => target), ...history.found])
    for (let folder = folderOf(file); folder && !folders.has(folder); folder = folderOf(folder))
      folders.add(folder);
  const refusals: Finding[] = [];
  const answers = new Map<string, Promise<boolean>>();
  for (const [first, ...others] of groupBy(
    folders,
    (folder) => `${folderOf(folder)}/${folded(baseName(folder))}`,
  ).values()) {
    for (const other of others) {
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

async function checkLinks(steps: readonly Step[], { disk, archive, out }: Outlook): Promise<Finding[]> {
  const { intent } =
    steps.find(({ kind, intent: { method } }) => kind === 'create' && method.endsWith('link')) ?? {};
  if (!intent) return [];
  const source = below(archive, intent.source ?? '');
  const cause = await inScratch(disk, out, (folder) =>
    failureOf(() => disk[intent.method === 'symlink' ? 'symlink' : 'link'](source, path.join(folder, 'a'))),
  );
  return cause ? [finding('cannot-link', intent.source ?? '', `Cannot make a link to it: ${cause}.`)] : [];
}

/** Refusals for what the output's file system cannot hold. An ordinary migration needs no trial. */
export async function tryFileSystem({ steps, renames }: Agenda, context: Outlook): Promise<Finding[]> {
  const targets = [
    ...steps.flatMap(({ kind, intent }) => (kind === 'create' ? intent.target : [])),
    ...renames.map(({ target }) => target),
  ];
  if (targets.length === 0) return [];
  return [
    ...(await checkNames(targets, context)),
    ...(await checkTwins(context)),
    ...(await checkLinks(steps, context)),
  ];
}
