import path from 'node:path';
import { realDisk } from '../../src/apply/disk/disk.ts';
import { verifyMigration } from '../../src/apply/verify/verify.ts';
import { openMigration } from '../../src/migration/plan-store.ts';
import { diskWithBorder, diskWithout, failingDisk, watchedDisk } from '../helpers/faults.js';
import { outputOnDisk, snapshot } from '../helpers/folders.js';
import { codesOf, refusalOf } from '../helpers/lab.js';
import { NO_SETUP, renaming, SCANS, study } from '../helpers/study.js';

describe.each([true, false])('with a flush of the whole file system: %s', (flushesAll) => {
  test.each([...['copy', 'move', 'hardlink', 'symlink'].map((mode) => [mode, 1]), ['move', 2]])(
    'a %s on %i device(s) leaves nothing unflushed, and deletes a source only after its copy is flushed',
    async (mode, devices) => {
      const lab = await study().plan({ mode });
      const atRisk = [];
      const onUnlink = (file) => {
        if (file.startsWith(lab.archive))
          atRisk.push(
            unflushed().filter((each) => !each.startsWith(lab.archive) && !each.includes('.migrate/')),
          );
      };
      const { disk, unflushed } = watchedDisk(devices === 2 ? diskWithBorder(lab.out) : realDisk, {
        flushesAll,
        onUnlink,
      });
      await lab.apply({ disk });
      expect([unflushed(), atRisk]).toEqual([[], Array(devices === 2 ? 4 : 0).fill([])]);
      await lab.plan({ mode, ...renaming(lab, { A: 'B', B: 'A', C: 'D' }) });
      await lab.apply({ disk });
      expect(unflushed()).toEqual([]);
    },
  );
});

test('a move keeps its sources where their copies cannot be flushed', async () => {
  const lab = await study().plan({ mode: 'move' });
  const before = snapshot(lab.archive);
  const disk = diskWithout({ flush: 'EINVAL' }, diskWithBorder(lab.out));
  const [refusal] = await refusalOf(lab.apply({ disk }));
  expect(refusal.message).toContain('cannot flush');
  expect(snapshot(lab.archive)).toEqual(before);
});

test('a flush that fails stops a move before it deletes anything', async () => {
  const lab = await study().plan({ mode: 'move' });
  const before = snapshot(lab.archive);
  const base = { ...diskWithBorder(lab.out), flushFileSystem: async () => false };
  const broken = diskWithout({ flush: 'EIO' }, base);
  const flush = (descriptor) => (lab.has('sub-A') ? broken : base).flush(descriptor);
  expect(codesOf(await refusalOf(lab.apply({ disk: { ...base, flush } })))).toEqual(['io-error']);
  expect(snapshot(lab.archive)).toEqual(before);
});

test('verify --sources flushes the output, and says no where it cannot', async () => {
  const lab = await study(SCANS, { out: outputOnDisk() }).migrate();
  const migration = await openMigration(lab.planFile);
  const { disk, calls } = failingDisk({}, { ...realDisk, flushFileSystem: async () => false });
  expect((await verifyMigration(migration, { sources: NO_SETUP, disk })).archive.deletable).toBe(true);
  expect(calls.filter(([name]) => name === 'open').map(([, file]) => path.relative(lab.out, file))).toEqual(
    expect.arrayContaining(Object.keys(snapshot(lab.out))),
  );
  const unable = await verifyMigration(migration, {
    sources: NO_SETUP,
    disk: diskWithout({ flush: 'EINVAL' }),
  });
  expect([unable.archive.deletable, codesOf(unable.findings)]).toEqual([false, ['not-flushed']]);
});
