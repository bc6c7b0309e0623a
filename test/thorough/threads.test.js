// From 500 files on, worker threads inspect, copy and verify. `--jobs 1` keeps all that in one thread.
import fs from 'node:fs';
import path from 'node:path';
import { start } from '../helpers/cli.js';
import { partialFiles } from '../helpers/faults.js';
import { snapshot } from '../helpers/folders.js';
import { codesOf, image, Lab, refusalOf, session } from '../helpers/lab.js';

const sessions = Array.from({ length: 550 }, (_, at) => session(String(100 + at)));
const FILES = Object.fromEntries([
  ...sessions.flatMap((s, at) => [
    [s.raw('anat', 'T1w.nii.gz'), image([at % 256, 1])],
    [s.native('T1w_mask-brain.nii.gz'), image([0, 1])],
    [s.baw('WarpedAtlas2Subject/hncma_atlas.nii.gz'), image([0, at % 7])],
  ]),
  [sessions[9].raw('anat', 'T2w.nii.gz'), image().subarray(0, 40)],
  [sessions[9].native('T1w_mask-head.nii.gz'), image([0, 255])],
]);

let lab, planText, expected;
beforeAll(async () => {
  lab = await new Lab(FILES).plan({}, { jobs: 1 });
  planText = fs.readFileSync(lab.planFile, 'utf8');
  await lab.apply({ jobs: 1 });
  expected = snapshot(lab.out);
});
beforeEach(() => fs.renameSync(lab.out, fs.mkdtempSync(lab.path('earlier-'))));

/** Calls `act` once a task has begun. */
const during = (task, act) => ({ start: (name) => name === task && act(), advance() {}, finish() {} });

test('threads give the same plan and output, and verify names what has changed', async () => {
  await lab.plan();
  expect(fs.readFileSync(lab.planFile, 'utf8')).toBe(planText);
  await lab.apply();
  expect(snapshot(lab.out)).toEqual(expected);
  const [changed, missing] = [3, 400].map((at) => sessions[at].bids('T1w.nii.gz'));
  fs.writeFileSync(path.join(lab.out, changed), lab.bytes(changed).reverse());
  fs.rmSync(path.join(lab.out, missing));
  expect((await lab.verify()).findings.map(({ code, path: file }) => [code, file])).toEqual([
    ['file-changed', changed],
    ['file-missing', missing],
  ]);
});

test('a file that appears at a target is not overwritten', async () => {
  const target = path.join(lab.out, sessions[300].bids('T1w.nii.gz'));
  const intrude = () => {
    fs.mkdirSync(path.dirname(target), { recursive: true });
    fs.writeFileSync(target, 'mine');
  };
  expect(codesOf(await refusalOf(lab.apply({ progress: during('Transferring', intrude) })))).toEqual([
    'target-exists',
  ]);
  expect(fs.readFileSync(target, 'utf8')).toBe('mine');
  fs.rmSync(target);
  await lab.apply();
  expect(snapshot(lab.out)).toEqual(expected);
});

test('a source that has changed, or is reached through a new link, is refused before anything is written', async () => {
  const [changed, relinked] = [sessions[5], sessions[6]].map((s) => s.raw('anat', 'T1w.nii.gz'));
  const folder = path.dirname(path.join(lab.archive, relinked));
  lab.add({ [changed]: image([9, 9]) });
  fs.renameSync(folder, lab.path('elsewhere'));
  fs.symlinkSync(lab.path('elsewhere'), folder);
  const refused = await refusalOf(lab.apply());
  expect([refused.map((each) => each.path), fs.existsSync(lab.out)]).toEqual([[changed, relinked], false]);
  fs.unlinkSync(folder);
  lab.add({ [changed]: FILES[changed], [relinked]: FILES[relinked] });
  fs.mkdirSync(lab.out);
});

test('a source that grows during the run stops it', async () => {
  const source = sessions[200].raw('anat', 'T1w.nii.gz');
  const grow = () => fs.appendFileSync(path.join(lab.archive, source), 'more');
  const [{ message }] = await refusalOf(lab.apply({ progress: during('Transferring', grow) }));
  lab.add({ [source]: FILES[source] });
  expect(message).toBe('Its source has changed since the run began.');
});

test.each(['SIGINT', 'SIGKILL'])(
  'after %s no file is partial, and the same command finishes',
  async (signal) => {
    const { child, ended } = start(lab.folder, ['apply']);
    const watch = setInterval(() => {
      if (!fs.existsSync(path.join(lab.out, 'sub-100'))) return;
      clearInterval(watch);
      child.kill(signal);
    }, 1);
    await ended;
    clearInterval(watch);
    expect(partialFiles(snapshot(lab.out), expected)).toEqual([]);
    await lab.apply();
    expect(snapshot(lab.out)).toEqual(expected);
  },
);
