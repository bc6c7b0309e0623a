// Random histories of one migration, checked against a model that knows only what each source has ever held.
import fs from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { applyMigration } from '../../src/apply/transfer/apply.ts';
import { openMigration } from '../../src/migration/plan-store.ts';
import { diskWithBorder, failingDisk, removeLocks } from './faults.js';
import { sha256, snapshot, tempFolder, writeFiles } from './folders.js';
import { flipBit, lesion, mappingWith, renaming, scan, scanOf, SCANS, study } from './study.js';

const pick = (items, n) => items[n % items.length];
const filesIn = (root) =>
  Object.entries(snapshot(root)).filter(([name, kind]) => kind !== 'folder' && !name.endsWith('.part'));
const someFile = (root, n) => pick(filesIn(root), n)?.[0];
const refused = (error) => expect(error.name).toBe('Refusal');

const EARLIER = 'sourcedata/earlier-versions/';
const TABLES = ['participants.tsv', 'derivatives/lab/participants.tsv'];
const LABELS = ['ABC', 'BAC', 'BCA', '123'];
const THEIRS = {
  'dataset_description.json': { Name: 'Earlier' },
  'participants.tsv': 'participant_id\tage\nsub-Z\t33\n',
  [scanOf('Z')]: scan(200),
};

/** What people do. Each takes the world and a number to choose by. */
const CHANGES = {
  mapping: ({ lab }, n) =>
    writeFiles(lab.folder, { 'lab.yaml': mappingWith(pick(['T1w', 'T2w', 'acq-a_T1w'], n)) }),
  ids: ({ lab, request }, n) =>
    Object.assign(
      request,
      renaming(lab, Object.fromEntries([...pick(LABELS, n)].map((label, at) => ['ABC'[at], label]))),
    ),
  mode: ({ request }, n) => (request.mode = pick(['copy', 'move', 'hardlink', 'symlink'], n)),
  addSubject: ({ lab }, n) => lab.add({ [`${pick('DEF', n)}/t1.nii`]: scan(10 + (n % 3)) }),
  retrace: ({ lab }, n) => lab.add({ 'A/lesion.nii': lesion(10 + n) }),
  deleteSource: ({ lab }, n) =>
    fs.rmSync(path.join(lab.archive, someFile(lab.archive, n) ?? '-'), { force: true }),
  renameFolder({ lab }, n) {
    const [from, to] = [pick('ABC', n), pick('CG', n >> 2)].map((name) => path.join(lab.archive, name));
    if (fs.existsSync(from) && !fs.existsSync(to)) fs.renameSync(from, to);
  },
  damage({ lab }, n) {
    const name = someFile(lab.out, n >> 2);
    if (!name || name in THEIRS || !lab.has(name)) return;
    pick([flipBit, fs.truncateSync, fs.rmSync, fs.rmSync], n)(path.join(lab.out, name));
  },
  addFile: ({ lab }) => lab.has('.migrate') && writeFiles(lab.out, { 'later.txt': 'x' }),
  addColumn({ lab }) {
    if (!lab.has('participants.tsv') || lab.text('participants.tsv').includes('age')) return;
    writeFiles(lab.out, {
      'participants.tsv': lab.text('participants.tsv').replaceAll('\n', '\t7\n').replace('\t7', '\tage'),
    });
  },
  deleteOriginal: ({ lab }) => fs.rmSync(path.join(lab.out, 'sourcedata/A/lesion.nii'), { force: true }),
};

const killed =
  (command) =>
  async ({ lab, disk }, n) => {
    await lab[command]({ disk: failingDisk({ step: 1 + n, fatal: true }, disk).disk, jobs: 1 }).catch(
      refused,
    );
    removeLocks(lab.out);
  };

/** What the tool does. */
const COMMANDS = {
  plan: ({ lab, request }) => lab.plan(request),
  apply: ({ lab, disk }) => lab.apply({ disk, jobs: 1 }),
  migrate: async ({ lab, request, disk }) => (await lab.plan(request)).apply({ disk, jobs: 1 }),
  killApply: async (world, n) => (await COMMANDS.plan(world), killed('apply')(world, n)),
  killUndo: (world, n) => killed('undo')(world, n >> 2),
  undo: ({ lab, disk }) => lab.undo({ disk, jobs: 1 }),
};

function noteVersions({ lab, versions }) {
  for (const [source, sum] of filesIn(lab.archive))
    versions.set(source, (versions.get(source) ?? new Set()).add(sum));
}

function survivingVersions({ lab, versions }) {
  const present = new Set([lab.archive, lab.out].flatMap(filesIn).map(([, sum]) => sum));
  return [...versions.values()].flatMap((sums) => [...sums]).filter((sum) => present.has(sum));
}

/** The lab's own rows and columns aside, and the order of the rows. */
function plannedCells(root, planned, table) {
  const cellsIn = (folder) => {
    const [header, ...rows] = fs
      .readFileSync(path.join(folder, table), 'utf8')
      .trimEnd()
      .split('\n')
      .map((line) => line.split('\t'));
    return rows.map((cells) => `${cells[0]} ${cells[header.indexOf('source_id')]}`).sort();
  };
  const subjects = cellsIn(planned).map((row) => row.split(' ')[0]);
  return cellsIn(root).filter((row) => subjects.includes(row.split(' ')[0]));
}

async function expectAsFresh({ lab, versions, isAdopted }) {
  const migration = await openMigration(lab.planFile);
  const folder = tempFolder();
  const [archive, out] = ['archive', 'bids'].map((name) => path.join(folder, name));
  fs.cpSync(lab.archive, archive, { recursive: true });
  const exempt = [
    ...TABLES,
    'code/migrate/manifest.tsv',
    ...(isAdopted ? [...Object.keys(THEIRS), 'code/migrate/already-there.tsv'] : []),
  ];
  for (const { op, source, target } of migration.plan.operations) {
    if (op !== 'transfer' || fs.existsSync(path.join(archive, source))) continue;
    expect(versions.get(source)).toContain(sha256(lab.bytes(target)));
    writeFiles(archive, { [source]: lab.bytes(target) });
    exempt.push(target);
  }
  await applyMigration({ ...migration, archive, out });
  const comparable = (root) =>
    Object.fromEntries(filesIn(root).filter(([name]) => !exempt.includes(name) && !isFound(name)));
  const isFound = (name) =>
    name.startsWith(EARLIER) ||
    name.endsWith('already-there.tsv') ||
    (lab.has('code/migrate/already-there.tsv') &&
      lab.text('code/migrate/already-there.tsv').includes(`\n${name}\n`));
  expect(comparable(lab.out)).toEqual(comparable(out));
  for (const table of TABLES.filter((name) => fs.existsSync(path.join(out, name))))
    expect(plannedCells(lab.out, out, table)).toEqual(plannedCells(out, out, table));
  const rowsIn = (root) =>
    fs
      .readFileSync(path.join(root, 'code/migrate/manifest.tsv'), 'utf8')
      .split('\n')
      .filter((row) => !row.includes(EARLIER))
      .filter(
        (row) => !/^n\/a\t(.*participants.tsv|README|dataset_description|code\/migrate\/already)/.test(row),
      );
  expect(rowsIn(lab.out)).toEqual(rowsIn(out));
  fs.rmSync(folder, { recursive: true });
}

const numbers = fc.noBias(fc.nat(199));
const stepOf = (names) => fc.tuple(fc.noBias(fc.constantFrom(...names)), numbers);
const round = fc.tuple(
  fc.array(stepOf([...Object.keys(CHANGES), 'mode', 'ids']), { maxLength: 2 }),
  fc.array(stepOf([...Object.keys(COMMANDS), 'migrate', 'migrate', 'killApply']), {
    minLength: 1,
    maxLength: 2,
  }),
);

/** Resolves to how often verify passed and how often it did not. */
export async function checkHistories({ seed, numRuns }) {
  const verdicts = { passed: 0, failed: 0 };
  const property = fc.asyncProperty(
    fc.array(round, { minLength: 4, maxLength: 6 }),
    numbers,
    async (rounds, start) => {
      const lab = study({ ...SCANS, 'A/lesion.nii': lesion(5) });
      const [isAdopted, request] = [start % 5 === 0, {}];
      const world = {
        lab,
        request,
        isAdopted,
        versions: new Map(),
        disk: start % 3 === 0 ? diskWithBorder(lab.out) : undefined,
      };
      if (isAdopted) writeFiles(lab.out, THEIRS);
      CHANGES.mode(world, start);
      noteVersions(world);
      for (const [name, n] of [['migrate'], ...rounds.flat(2)]) {
        if (name in CHANGES) CHANGES[name](world, n);
        else {
          const before = survivingVersions(world);
          await COMMANDS[name](world, n).catch(refused);
          expect(survivingVersions(world)).toEqual(before);
        }
        noteVersions(world);
        const isPassed = (await lab.verify().catch(refused))?.findings.length === 0;
        verdicts[isPassed ? 'passed' : 'failed']++;
        if (isPassed) await expectAsFresh(world);
      }
      fs.rmSync(lab.folder, { recursive: true });
    },
  );
  await fc.assert(property, { seed, numRuns, endOnFailure: true, includeErrorInReport: true });
  return verdicts;
}
