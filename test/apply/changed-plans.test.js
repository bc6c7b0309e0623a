import fs from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { realDisk } from '../../src/apply/disk/disk.ts';
import { verify } from '../../src/index.ts';
import { systemError } from '../helpers/faults.js';
import { sha256, snapshot, writeFiles } from '../helpers/folders.js';
import { codesOf, refusalOf } from '../helpers/lab.js';
import { flipBit, lesion, listed, renaming, scan, scanOf, SCANS, study } from '../helpers/study.js';

const earlier = (source, number = 1) => `sourcedata/earlier-versions/${number}/${source}`;
const MODES = ['copy', 'move', 'hardlink', 'symlink'];

async function expectPending(lab) {
  expect((await lab.status()).state).toBe('incomplete');
  expect((await lab.verify()).findings).not.toEqual([]);
}

async function expectSettled(lab, fresh) {
  expect([(await lab.status()).state, listed(await lab.verify())]).toEqual(['complete', []]);
  expect([snapshot(lab.out), snapshot(lab.archive)]).toEqual([snapshot(fresh.out), snapshot(fresh.archive)]);
}

test.each(
  MODES.filter((from) => from !== 'move').flatMap((from) =>
    MODES.filter((to) => to !== from).map((to) => [from, to]),
  ),
)('a plan to %s that becomes one to %s is pending until it is carried out', async (from, mode) => {
  const lab = await study().migrate({ mode: from });
  await expectPending(await lab.plan({ mode }));
  await lab.apply();
  await expectSettled(lab, await study().migrate({ mode }));
  expect(fs.lstatSync(path.join(lab.out, scanOf('A'))).nlink).toBe(mode === 'hardlink' ? 2 : 1);
  expect([listed(await lab.undo()), snapshot(lab.archive)]).toEqual([[], snapshot(study().archive)]);
});

test('a copy that gives way to a link is kept if its source is not the same, byte for byte', async () => {
  const lab = await study().migrate();
  flipBit(lab.archive, 'A/t1.nii');
  await lab.migrate({ mode: 'symlink' });
  expect(lab.bytes(earlier('A/t1.nii'))).toEqual(scan(1));
});

describe.each(MODES)('after a %s', (mode) => {
  test.each([
    ['exchanged', { A: 'B', B: 'A', C: 'C' }],
    ['rotated', { A: 'B', B: 'C', C: 'A' }],
  ])('%s IDs are pending until every scan is under its new subject', async (_, labels) => {
    const lab = await study().migrate({ mode });
    await expectPending(await lab.plan({ mode, ...renaming(lab, labels) }));
    await lab.apply();
    const fresh = study();
    await expectSettled(lab, await fresh.migrate({ mode, ...renaming(fresh, labels) }));
    expect(lab.bytes(scanOf('B'))).toEqual(scan(1));
    expect([listed(await lab.undo()), snapshot(lab.archive)]).toEqual([[], snapshot(study().archive)]);
  });
});

function exchangeFolders({ archive }) {
  for (const [from, to] of ['Ax', 'BA', 'xB'])
    fs.renameSync(path.join(archive, from), path.join(archive, to));
}

test('folders that are exchanged in the archive after a copy are followed, with a warning', async () => {
  const lab = await study().migrate();
  // One clock tick may have stamped both scans.
  fs.utimesSync(path.join(lab.archive, 'A/t1.nii'), 1e9, 1e9);
  await lab.apply();
  exchangeFolders(lab);
  await expectPending(await lab.plan());
  expect(lab.findings('earlier-version').map((each) => each.path)).toEqual(['A/t1.nii', 'B/t1.nii']);
  expect(listed(await lab.apply())).toEqual(['earlier-version A/t1.nii', 'earlier-version B/t1.nii']);
  expect(lab.bytes(scanOf('A'))).toEqual(scan(2));
  expect(lab.bytes(earlier('A/t1.nii'))).toEqual(scan(1));
});

test('links follow a folder that is renamed in the archive', async () => {
  const lab = await study().migrate({ mode: 'symlink' });
  fs.renameSync(path.join(lab.archive, 'C'), path.join(lab.archive, 'D'));
  await lab.migrate({ mode: 'symlink' });
  expect([lab.has('sub-C'), lab.bytes(scanOf('D')), listed(await lab.verify())]).toEqual([
    false,
    scan(3),
    [],
  ]);
});

describe.each(['copy', 'move'])('a source that changes after a %s', (mode) => {
  const withLesion = (width) => ({ ...SCANS, 'A/lesion.nii': lesion(width) });
  async function corrected(...widths) {
    const lab = await study(withLesion(50)).migrate({ mode });
    for (const width of widths) {
      lab.add({ 'A/lesion.nii': lesion(width) });
      await expectPending(await lab.plan({ mode }));
      expect(listed(await lab.apply())).toEqual(['earlier-version A/lesion.nii']);
    }
    return lab;
  }

  test('is converted anew, and every earlier version is kept and verified', async () => {
    const lab = await corrected(90, 50);
    expect(lab.bytes(earlier('A/lesion.nii', 1))).toEqual(lesion(50));
    expect(lab.bytes(earlier('A/lesion.nii', 2))).toEqual(lesion(90));
    expect(listed(await lab.verify())).toEqual([]);
    expect(listed(await verify(lab.out))).toEqual([]);
    flipBit(lab.out, earlier('A/lesion.nii', 2));
    expect(listed(await lab.verify())).toEqual([`file-changed ${earlier('A/lesion.nii', 2)}`]);
  });

  test('leaves what a fresh migration gives, once the earlier version is deleted', async () => {
    const lab = await corrected(90);
    fs.rmSync(path.join(lab.out, 'sourcedata/earlier-versions'), { recursive: true });
    await lab.apply();
    await expectSettled(lab, await study(withLesion(90)).migrate({ mode }));
  });

  test('is back in its last version after undo, which leaves the earlier one', async () => {
    const lab = await corrected(90);
    expect(listed(await lab.undo())).toEqual([`left-alone ${earlier('A/lesion.nii')}`]);
    expect(snapshot(lab.archive)).toEqual(snapshot(study(withLesion(90)).archive));
  });

  test('is refused until it has been planned', async () => {
    const lab = await corrected();
    lab.add({ 'A/lesion.nii': lesion(90) });
    expect(codesOf(await refusalOf(lab.apply()))).toEqual(['stale-source']);
  });
});

test('a file that a stopped move had renamed is not taken for a partial copy of its next version', async () => {
  const lab = study({ 'A/notes.txt': 'One\n' });
  fs.utimesSync(path.join(lab.archive, 'A/notes.txt'), 1e9, 1e9);
  const rename = (from, to) => realDisk.rename(from, to).then(() => Promise.reject(systemError('EIO')));
  await refusalOf((await lab.plan({ mode: 'move' })).apply({ disk: { ...realDisk, rename } }));
  lab.add({ 'A/notes.txt': 'One\nTwo\n' });
  await lab.migrate({ mode: 'move' });
  expect(lab.text(earlier('A/notes.txt'))).toBe('One\n');
});

test('where only a link stood for a changed source, what was converted from it is kept', async () => {
  const lab = await study({ 'A/lesion.nii': lesion(50) }).migrate({ mode: 'symlink' });
  const mask = lab.targetOf('A/lesion.nii');
  const before = lab.bytes(mask);
  lab.add({ 'A/lesion.nii': lesion(6000) });
  await lab.migrate({ mode: 'symlink' });
  expect(lab.bytes(earlier(mask))).toEqual(before);
  expect(lab.bytes(mask)).not.toEqual(before);
  expect(listed(await lab.verify())).toEqual([]);
});

test('a change that verify finds in a source with its old time is migrated by the next apply', async () => {
  const lab = await study().migrate();
  await new Promise((resolve) => setTimeout(resolve, 20));
  flipBit(lab.archive, 'A/t1.nii');
  expect(listed(await lab.verify())).toEqual(['source-replaced A/t1.nii']);
  await lab.migrate();
  expect(listed(await lab.verify())).toEqual([]);
});

test('a mask that is edited in the middle between plan and apply is refused', async () => {
  const lab = await study({ 'A/lesion.nii': lesion(50) }).plan();
  lab.add({ 'A/lesion.nii': lesion(90) });
  expect(listed({ findings: await refusalOf(lab.apply()) })).toEqual(['stale-source A/lesion.nii']);
});

test('a source that is only touched is read once, and is no change', async () => {
  const lab = await study().migrate();
  fs.utimesSync(path.join(lab.archive, 'A/t1.nii'), 1e9, 1e9);
  expect([(await lab.status()).state, await lab.apply()]).toMatchObject([
    'complete',
    { written: 0, findings: [] },
  ]);
});

test.each([
  [scanOf('A'), 0],
  [scanOf('A'), 5000],
  ['sub-A/anat/sub-A_T1w.json', 0],
])('%s, cut to %i bytes, is written again', async (file, size) => {
  const lab = await study().migrate();
  fs.truncateSync(path.join(lab.out, file), size);
  await expectPending(lab);
  expect((await lab.apply()).written).toBe(1);
  await expectSettled(lab, await study().migrate());
});

test('a moved scan that has been emptied is refused, also by a new plan', async () => {
  const lab = await study().migrate({ mode: 'move' });
  fs.truncateSync(path.join(lab.out, scanOf('A')));
  expect(listed({ findings: await refusalOf(lab.migrate({ mode: 'move' })) })).toContain(
    `file-changed ${scanOf('A')}`,
  );
});

test('a copy from which the lab has deleted lines stays, with a warning', async () => {
  const lab = await study({ ...SCANS, 'A/notes.txt': 'One\nTwo\n' }).migrate();
  writeFiles(lab.out, { 'sourcedata/A/notes.txt': 'One' });
  expect(listed(await lab.apply())).toEqual(['edited-file sourcedata/A/notes.txt']);
  expect(lab.text('sourcedata/A/notes.txt')).toBe('One');
});

test('a flipped bit in a renamed scan is found, and no later checksum covers it up', async () => {
  const lab = await study().migrate({ mode: 'move' });
  flipBit(lab.out, scanOf('A'));
  await lab.apply({ checksums: true });
  expect(listed(await lab.verify())).toEqual([`file-changed ${scanOf('A')}`]);
});

describe('a move without checksums', () => {
  const checksumOf = (lab, file) =>
    lab.rows('code/migrate/manifest.tsv').find(({ source }) => source === file).sha256;
  async function moved(files) {
    const lab = await study(files).plan({ mode: 'move' });
    await lab.apply({ checksums: false });
    return lab;
  }

  test('is counted by verify, and gets them later only for files that cannot have changed', async () => {
    const lab = await moved();
    expect(await lab.verify()).toMatchObject({ withoutChecksum: 4, findings: [] });
    await new Promise((resolve) => setTimeout(resolve, 20));
    flipBit(lab.out, scanOf('A'));
    fs.utimesSync(path.join(lab.out, scanOf('B')), 2e9, 2e9);
    expect(listed(await lab.apply({ checksums: true }))).toEqual([
      `time-changed ${scanOf('A')}`,
      `edited-file ${scanOf('B')}`,
      `time-changed ${scanOf('B')}`,
    ]);
    expect(['A', 'B', 'C'].map((each) => checksumOf(lab, `${each}/t1.nii`))).toEqual([
      'n/a',
      'n/a',
      sha256(scan(3)),
    ]);

    lab.add({ 'B/t1.nii': scan(2) });
    await lab.apply();
    expect([checksumOf(lab, 'B/t1.nii'), snapshot(lab.archive)]).toEqual([sha256(scan(2)), {}]);
  });

  test("takes the lab's word for a file that has lost its time", async () => {
    const lab = await moved();
    fs.utimesSync(path.join(lab.out, scanOf('A')), 2e9, 2e9);
    expect((await lab.verify()).findings[0].message).toContain('apply --accept-times');
    expect(listed(await lab.apply({ acceptTimes: true }))).toContain(`time-changed ${scanOf('A')}`);
    expect(await lab.verify()).toMatchObject({ withoutChecksum: 0, findings: [] });
    expect([listed(await lab.undo()), snapshot(lab.archive)]).toEqual([[], snapshot(study().archive)]);
  });

  test('whose times are lost still verifies and goes back, where the files vouch for themselves', async () => {
    const noise = Buffer.concat(Array.from({ length: 999 }, (_, n) => Buffer.from(sha256(String(n)), 'hex')));
    const files = { 'a.txt': gzipSync(noise), 'b.txt': gzipSync(noise), 'c.txt': 'small' };
    const lab = await moved(files);
    for (const name of Object.keys(files)) fs.utimesSync(path.join(lab.out, 'sourcedata', name), 2e9, 2e9);
    flipBit(lab.out, 'sourcedata/b.txt');
    await lab.apply({ checksums: true });
    const verified = await lab.verify();
    expect([listed(verified), verified.withoutChecksum]).toEqual([['file-changed sourcedata/b.txt'], 0]);
    flipBit(lab.out, 'sourcedata/b.txt');
    expect([listed(await lab.undo()), snapshot(lab.archive)]).toEqual([[], snapshot(study(files).archive)]);
  });
});

test('an edit that keeps the size and the time is not deleted with an outdated file', async () => {
  const lab = await study().migrate();
  const sidecar = 'sub-A/anat/sub-A_T1w.json';
  for (const file of [sidecar, scanOf('B')]) flipBit(lab.out, file);
  const edited = [lab.bytes(sidecar), lab.bytes(scanOf('B'))];
  await lab.migrate({ mode: 'symlink', ...renaming(lab, { A: 'Q', B: 'B', C: 'C' }) });
  expect([lab.bytes(sidecar), lab.bytes(scanOf('B'))]).toEqual(edited);
});
