import fs from 'node:fs';
import path from 'node:path';
import { realDisk } from '../../src/apply/disk/disk.ts';
import { undo, verify } from '../../src/index.ts';
import { systemError } from '../helpers/faults.js';
import { snapshot } from '../helpers/folders.js';
import { codesOf, refusalOf } from '../helpers/lab.js';
import { flipBit, listed, scanOf, study } from '../helpers/study.js';

const MANIFEST = 'code/migrate/manifest.tsv';
const journalOf = (lab) => path.join(lab.out, '.migrate/journal-0001-apply.jsonl');
const everything = (lab) => snapshot(lab.folder, { without: /^$/ });
const firstLines = (count) => (bytes) => `${bytes.toString().split('\n').slice(0, count).join('\n')}\n`;

async function movedWithJournal(change) {
  const lab = await study().plan({ mode: 'move' });
  // With checksums each move is announced twice, and either line will do.
  await lab.apply({ checksums: false });
  fs.writeFileSync(journalOf(lab), change(fs.readFileSync(journalOf(lab))));
  return lab;
}

describe('a damaged journal', () => {
  test.each([
    ['one zero byte', (bytes) => bytes.fill(0, 700, 701)],
    ['one zero byte at the end of a sector', (bytes) => bytes.fill(0, 511, 512)],
    ['a sector of zeros', (bytes) => bytes.fill(0, 512, 1024)],
    ['nothing but zeros', (bytes) => bytes.fill(0)],
    ['only its first lines', firstLines(3)],
    ['no line at all', () => ''],
  ])('with %s stops undo and apply, and nothing changes', async (_, change) => {
    const lab = await movedWithJournal(change);
    const before = everything(lab);
    for (const attempt of [() => undo(lab.planFile), () => undo(lab.out), () => lab.apply()])
      expect(codesOf(await refusalOf(attempt))).toEqual(['bad-journal']);
    expect(everything(lab)).toEqual(before);
  });

  test('of a run that wrote no manifest is found out by the plan', async () => {
    const lab = await movedWithJournal(firstLines(2));
    fs.rmSync(path.join(lab.out, MANIFEST));
    expect(codesOf(await refusalOf(lab.undo()))).toEqual(['bad-journal']);
  });

  test('that is gone altogether is not taken for nothing to undo', async () => {
    const lab = await study().migrate({ mode: 'move' });
    fs.rmSync(path.join(lab.out, '.migrate'), { recursive: true });
    expect(codesOf(await refusalOf(lab.undo()))).toEqual(['not-applied']);
  });
});

test.each([
  ['a kill', (bytes) => bytes.subarray(0, -20)],
  ['a power cut', (bytes) => bytes.fill(0, bytes.length - 20)],
])('a last line that %s has torn is no damage', async (_, change) => {
  const lab = await movedWithJournal(change);
  expect(listed(await lab.undo())).toEqual([]);
  expect(snapshot(lab.archive)).toEqual(snapshot(study().archive));
});

test('where the archive has been emptied, the dataset stays whole', async () => {
  const lab = await study().migrate();
  const before = snapshot(lab.out);
  for (const subject of 'ABC') fs.rmSync(path.join(lab.archive, subject), { recursive: true });
  expect(await lab.undo()).toMatchObject({ removed: 0, findings: Array(4).fill({ code: 'left-alone' }) });
  expect(snapshot(lab.out)).toEqual(before);
  expect(listed(await verify(lab.out))).toEqual([]);
});

test('a scan that is left alone keeps its sidecar and the tables, until it is gone too', async () => {
  const lab = await study().migrate();
  flipBit(lab.out, scanOf('A'));
  expect(listed(await lab.undo())).toEqual([`left-alone ${scanOf('A')}`]);
  const files = Object.keys(snapshot(lab.out));
  expect(files).toEqual(expect.arrayContaining(['sub-A/anat/sub-A_T1w.json', 'participants.tsv', MANIFEST]));
  expect(files).not.toContain('sub-B');
  fs.rmSync(path.join(lab.out, scanOf('A')));
  expect(listed(await lab.undo())).toEqual([]);
  expect(lab.has('')).toBe(false);
});

/** A disk with no room for a file or folder, until as many have been removed. */
function fullDisk() {
  let room = 0;
  const takesRoom =
    (name, amount) =>
    async (...args) => {
      const needed = amount(...args);
      if (needed > room) throw systemError('ENOSPC');
      room -= needed;
      return realDisk[name](...args);
    };
  const freesRoom = (name) => (file) => realDisk[name](file).then(() => void room++);
  return {
    ...realDisk,
    open: takesRoom('open', (_, flags) => Number(flags.includes('x'))),
    ensureFolder: takesRoom('ensureFolder', (folder) => Number(!fs.existsSync(folder))),
    unlink: freesRoom('unlink'),
    removeFolder: freesRoom('removeFolder'),
  };
}

test.each(['copy', 'move'])('a %s is undone on a full disk', async (mode) => {
  const lab = await study().migrate({ mode });
  expect(listed(await lab.undo({ disk: fullDisk() }))).toEqual([]);
  expect(snapshot(lab.archive)).toEqual(snapshot(study().archive));
  expect(lab.has('')).toBe(false);
});
