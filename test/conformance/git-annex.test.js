import fs from 'node:fs';
import path from 'node:path';
import { succeed } from '../helpers/cli.js';
import { snapshot } from '../helpers/folders.js';
import { image, Lab, session } from '../helpers/lab.js';

const s = session();
const [LOCKED, DROPPED, UNLOCKED] = ['01-a', '02-b', '03-c'].map((step) =>
  s.native(`T1w_pre-${step}.nii.gz`),
);

test("a move from a real git-annex tree copies content, reports what is not fetched, and leaves the annex's store whole", async () => {
  const lab = new Lab({ [LOCKED]: image([1]), [DROPPED]: image([2]), [UNLOCKED]: image([3]) });
  const git = (...args) => succeed('git', args, { cwd: lab.archive });
  git('init', '-q');
  git('config', 'user.name', 'test');
  git('config', 'user.email', 'test@example.org');
  git('annex', 'init', '-q');
  git('annex', 'add', '-q', '.');
  git('annex', 'unlock', '-q', UNLOCKED);
  git('commit', '-qm', 'Add scans');
  git('annex', 'drop', '-q', '--force', DROPPED, UNLOCKED);
  const before = snapshot(lab.archive);
  try {
    await lab.migrate({ mode: 'move' });
    expect(lab.findings('unfetched-content').map((finding) => finding.path)).toEqual([DROPPED, UNLOCKED]);
    const target = s.derived('iowa', 'desc-a_T1w.nii.gz');
    expect([lab.bytes(target), fs.lstatSync(path.join(lab.out, target)).isFile()]).toEqual([
      image([1]),
      true,
    ]);
    expect(snapshot(lab.archive)).toEqual(before);
  } finally {
    succeed('chmod', ['-R', 'u+w', lab.archive]);
  }
});
