// Release 1.0 itself, built from the repository's history, beside this one.
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { BIN, run, succeed } from '../helpers/cli.js';
import { FIXTURE, outputOnDisk, ROOT, snapshot, tempFolder, writeFiles } from '../helpers/folders.js';
import { image, session } from '../helpers/lab.js';
import { combinations, mask, probability, scan } from '../helpers/layouts.js';
import { earlyFmriprep } from '../helpers/old-bids.js';

const COMMIT = '7160c7f';
// A shallow clone or an export has no history. test/compatibility.test.js needs none.
const hasHistory = run('git', ['cat-file', '-e', `${COMMIT}^{commit}`], { cwd: ROOT }).status === 0;

let release;

/** A folder with a copy of the fixture as `study`, and the two releases to run in it. */
function project(files) {
  const cwd = tempFolder();
  if (files) writeFiles(path.join(cwd, 'study'), files);
  else fs.cpSync(FIXTURE, path.join(cwd, 'study'), { recursive: true });
  const using = (bin) => (line) => {
    const { status, stdout } = run(process.execPath, [bin, ...line.split(' ')], { cwd });
    return { status, ...(line.includes('--json') && stdout ? { json: JSON.parse(stdout) } : { stdout }) };
  };
  return { cwd, old: using(path.join(release, 'bin/migrate.js')), now: using(BIN) };
}

/** A value with the type of each of its parts in their place. A list is stood for by its first item. */
function shapeOf(value) {
  if (Array.isArray(value)) return value.slice(0, 1).map(shapeOf);
  if (typeof value !== 'object' || value === null) return typeof value;
  return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, shapeOf(each)]));
}

/** Runs a program with a release's library as `library`, and gives what it prints. */
function withLibrary(root, cwd, program) {
  const start = `import * as library from ${JSON.stringify(pathToFileURL(path.join(root, 'dist/index.js')))};`;
  return run(process.execPath, ['--input-type=module', '-e', start + program], { cwd });
}

(hasHistory ? describe : describe.skip)('beside release 1.0', () => {
  beforeAll(() => {
    release = tempFolder();
    succeed('sh', ['-c', 'git archive "$0" | tar -x -C "$1"', COMMIT, release], { cwd: ROOT });
    fs.symlinkSync(path.join(ROOT, 'node_modules'), path.join(release, 'node_modules'));
    succeed(path.join(ROOT, 'node_modules/.bin/tsc'), ['--noCheck'], { cwd: release });
  });

  test('every command still has its flags and their choices', () => {
    const { old, now } = project({});
    const commands = old('--help')
      .stdout.split('Commands:')[1]
      .match(/(?<=^ {2})(?!help)\w+/gm);
    expect(commands).toHaveLength(10);
    for (const command of commands) {
      const wordsOf = (release) =>
        release(`${command} --help`).stdout.match(/(?<=^ {2}(-\w, )?)--[\w-]+( <)?|"\w+"(?=[,)])/gm);
      expect(wordsOf(now)).toEqual(expect.arrayContaining(wordsOf(old)));
    }
  });

  test('each command ends with the same code, and its JSON has the same keys', () => {
    const [before, after] = [project(), project()];
    // Both releases warn of this file, so that there is a finding to compare.
    for (const { cwd } of [before, after])
      writeFiles(cwd, { [`study/${session('0101', '40001').raw('anat', 'FLAIR.nii.gz')}`]: 'no image' });
    const steps = [
      'status --json',
      'plan --nonsense',
      'plan nowhere --out bids --json',
      'init study --yes --name Study --json',
      'init study --yes --json',
      'map --yes --json',
      'plan --mode move --json',
      'plan --mode move --check --json',
      'plan --check --json',
      'explain participants.tsv --json',
      `explain ${session('0101', '40001').raw('anat', 'T1w.nii.gz')} --json`,
      'explain some/file.txt --json',
      'report --no-images --json',
      'script',
      'script --slurm 2',
      'verify --json',
      'apply --json',
      'apply --yes --shard 1/2 --json',
      'verify --shard 1/2 --json',
      'status --json',
      'apply --yes --jobs 1 --json',
      'verify --json',
      'undo --json',
      'undo --yes --json',
    ];
    for (const step of steps) {
      const [then, now] = [before.old(step), after.now(step)];
      expect({ step, status: now.status, json: shapeOf(now.json) }).toMatchObject({
        step,
        status: then.status,
        json: shapeOf(then.json),
      });
    }
  });

  test('its calls of the library give the same', () => {
    const program = `
      const { rules, match } = library.loadMapping('iowa');
      const progress = { start() {}, advance() {}, finish() {} };
      const planned = await library.plan({ archive: 'study', out: 'bids', mode: 'copy', inspect: 'labels' }, { progress });
      const { planFile, counts, bytes } = planned;
      const shard = await library.apply(planFile, { shard: { index: 1, count: 2 }, jobs: 2 });
      const rest = [await library.apply(planFile, { progress }), await library.verify(planFile), await library.undo(planFile)];
      const refused = await library.apply('none').catch((error) => error instanceof library.Refusal && error.findings[0].code);
      const same = { planFile, counts, bytes, shard, refused, match: match('nifti/7/1/anat/sub-7_ses-1_PD.nii.gz') };
      console.log(JSON.stringify({ same, alike: { rule: rules[0], planned, ...rest } }));`;
    const [then, now] = [release, ROOT].map((root) =>
      JSON.parse(withLibrary(root, project().cwd, program).stdout),
    );
    expect(now.same).toMatchObject(then.same);
    expect(shapeOf(now.alike)).toMatchObject(shapeOf(then.alike));
  });

  const ownLayout = combinations(
    ['AB_034', 'CD_001'],
    ['v1', 'v2'],
    Object.entries({ t1: scan, gm: probability, brainmask: mask }),
  );
  test.each([
    ['the Iowa fixture', undefined],
    ['an early fMRIPrep dataset', earlyFmriprep],
    [
      "a lab's own layout",
      Object.fromEntries(
        ownLayout.map(([id, visit, [kind, bytes]]) => [`${id}_${visit}_${kind}.nii.gz`, bytes]),
      ),
    ],
  ])('with the settings and the mapping that it wrote for %s, each file keeps its name', (_, files) => {
    const { old, now } = project(files);
    const [, , { json }] = ['init study --yes', 'map --yes', 'plan --json'].map(old);
    expect(json.counts.mapped).toBeGreaterThan(3);
    const renamed = now('plan --check --json').json.differences.filter(
      ({ kind, detail }) => kind === 'renamed' && /^(derivatives|sub-).* → /.test(detail),
    );
    // The one name that CHANGELOG.md lists as wrong.
    expect(renamed.filter(({ detail }) => !detail.includes('desc-preprocsmoothAROMAnonaggr'))).toEqual([]);
  });

  test('plan --check tells what the upgrade changes from what only records the release', () => {
    const { cwd, old, now } = project();
    old('plan study --out bids');
    const real = () =>
      now('plan --check --json').json.differences.flatMap(({ path, ofRelease }) => (ofRelease ? [] : path));
    // 1.0 warns that this scan's SkullStripped is assumed.
    const changed = ['derivatives/baw-2018/README', 'deriv/b2/0101/40001/10_AUTO.v020/40001_T1.nii.gz'];
    expect(real()).toEqual(changed);
    writeFiles(cwd, { 'study/summary/new.csv': 'a\n' });
    expect(real()).toEqual(['summary/new.csv', ...changed]);
  });

  test.each(['copy', 'move', 'hardlink', 'symlink'])(
    'its %s, killed halfway, is finished, extended and undone',
    (mode) => {
      const { cwd, old, now } = project();
      const study = path.join(cwd, 'study');
      const added = { [session('0103', '1').raw('anat', 'T1w.nii.gz')]: image() };
      const original = snapshot(study);
      old(`plan study --out bids --mode ${mode}`);
      const killed = withLibrary(
        release,
        cwd,
        `
      let [task, done] = ['', 0];
      const advance = ({ files = 0 }) => task === 'Transferring' && (done += files) > 20 && process.kill(process.pid, 'SIGKILL');
      await library.apply('migration.plan.jsonl', { jobs: 1, progress: { start: (name) => (task = name), advance, finish() {} } });`,
      );
      expect([killed.status, now('status --json').json.state]).toEqual([null, 'incomplete']);
      const passes = (step) => expect({ step, ...now(`${step} --json`) }).toMatchObject({ step, status: 0 });
      for (const step of ['apply --yes', 'verify', 'verify bids']) passes(step);
      writeFiles(study, added);
      for (const step of ['plan', 'apply --yes', 'verify']) passes(step);
      expect(fs.readFileSync(path.join(cwd, 'bids/participants.tsv'), 'utf8')).toContain('sub-0103');
      passes('undo --yes');
      fs.rmSync(path.join(study, 'nifti/0103'), { recursive: true });
      expect([snapshot(study), fs.existsSync(path.join(cwd, 'bids'))]).toEqual([original, false]);
    },
  );

  test('a dataset that it finished is verified by its plan, and by its manifest alone', () => {
    const { old, now } = project();
    const out = outputOnDisk();
    expect(old(`plan study --out ${out} --unmatched keep`).status).toBe(0);
    expect(old('apply').status).toBe(0);
    expect(now('verify --sources --json').json.archive.deletable).toBe(true);
    fs.rmSync(path.join(out, '.migrate'), { recursive: true });
    expect(now(`verify ${out} --json`)).toMatchObject({ status: 0, json: { findings: [] } });
  });
});
