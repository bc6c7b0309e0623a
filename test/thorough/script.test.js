import { spawn } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { run } from '../helpers/cli.js';
import { lostFiles, partialFiles } from '../helpers/faults.js';
import { FIXTURE, Link, OTHER_DEVICE, snapshot, tempFolder, writeFiles } from '../helpers/folders.js';
import { Lab, migrated, planned } from '../helpers/lab.js';
import { AWKWARD_ARCHIVE, runScript, withMigrate, writeScript } from '../helpers/scripts.js';
import { lesion, study } from '../helpers/study.js';

async function awkward(mode) {
  const lab = new Lab(AWKWARD_ARCHIVE);
  fs.writeFileSync(Buffer.from(path.join(lab.archive, 'summary/M\xfcller'), 'latin1'), 'bytes');
  return lab.plan({ mode });
}

test.each(['copy', 'move', 'hardlink', 'symlink'])(
  'the script for %s gives what apply gives, manifest and all, and can run twice',
  async (mode) => {
    const [scripted, applied] = [await awkward(mode), await awkward(mode)];
    expect(writeScript(scripted)).toBe(writeScript(applied));
    await applied.apply();
    for (let time = 0; time < 2; time++) {
      expect(runScript(scripted)).toMatchObject({ status: 0, stderr: '' });
      expect([snapshot(scripted.out), snapshot(scripted.archive)]).toEqual([
        snapshot(applied.out),
        snapshot(applied.archive),
      ]);
    }
  },
);

test('without conversions it needs no migrate, and takes other folders as arguments', async () => {
  const lab = await new Lab({}).plan({ archive: FIXTURE });
  writeScript(lab);
  const [archive, out] = [path.join(tempFolder(), "it's here"), path.join(tempFolder(), 'new/$out')];
  fs.cpSync(FIXTURE, archive, { recursive: true });
  expect(runScript(lab, [archive, out], { ...process.env, MIGRATE: 'false' })).toMatchObject({
    status: 0,
    stderr: '',
  });
  await lab.apply();
  expect(snapshot(out)).toEqual(snapshot(lab.out));
});

test('it lists what is in the way, and writes nothing', async () => {
  const lab = await planned(
    { 'summary/a': 'a', 'summary/b': 'b', 'summary/c': 'c', 'scripts/d': 'd' },
    {},
    { mode: 'move' },
  );
  writeScript(lab);
  writeFiles(lab.out, { README: 'theirs', 'sourcedata/summary/a': 'A', code: new Link(tempFolder()) });
  lab.add({ 'summary/b': 'longer' });
  const before = snapshot(lab.folder);
  const { status, stderr } = runScript(lab);
  expect([status, snapshot(lab.folder)]).toEqual([1, before]);
  expect(stderr).toMatch(
    /README: already exists.*code\/scripts\/d: a folder above it is a link.*summary\/a: already exists.*summary\/b: has changed/s,
  );
});

test('a move that is killed again and again loses nothing, and ends as apply would', async () => {
  const files = Object.fromEntries(
    Array.from({ length: 60 }, (_, n) => [`summary/${n % 7}/${n}`, `file ${n}`]),
  );
  const lab = await new Lab(
    files,
    {},
    { out: OTHER_DEVICE && path.join(tempFolder(OTHER_DEVICE), 'bids') },
  ).plan({ mode: 'move' });
  const [original, expected] = [
    snapshot(lab.archive),
    snapshot((await migrated(files, {}, { mode: 'move' })).out),
  ];
  writeScript(lab);
  for (const reached of ['code', 'sourcedata/summary/1', 'sourcedata/summary/4']) {
    const child = spawn('/bin/sh', [lab.path('migrate.sh')], { detached: true, stdio: 'ignore' });
    const ended = new Promise((resolve) => child.on('close', (_, signal) => resolve(signal)));
    while (!lab.has(reached) && child.exitCode === null) await sleep(1);
    process.kill(-child.pid, 'SIGKILL');
    expect(await ended).toBe('SIGKILL');
    await sleep(50);
    expect([
      lostFiles(original, snapshot(lab.archive), snapshot(lab.out)),
      partialFiles(snapshot(lab.out), expected),
    ]).toEqual([[], []]);
  }
  expect(runScript(lab).status).toBe(0);
  expect([snapshot(lab.out), snapshot(lab.archive)]).toEqual([expected, {}]);
});

describe('a move across devices', () => {
  /** Runs the script with a `sync` of this text, and an `ln` that always fails as it does between devices. */
  async function moveWithSync(text, more = {}) {
    const lab = await planned({ 'summary/a': 'a' }, {}, { mode: 'move' });
    writeScript(lab);
    const env = withMigrate();
    const [bin] = env.PATH.split(path.delimiter);
    fs.writeFileSync(path.join(bin, 'ln'), '#!/bin/sh\nexit 1\n', { mode: 0o755 });
    fs.writeFileSync(path.join(bin, 'sync'), `#!/bin/sh\n${text}\n`, { mode: 0o755 });
    return { lab, ...runScript(lab, [], { ...env, ...more }) };
  }

  test('keeps the source, and leaves no copy, when a flush fails', async () => {
    const { lab, status } = await moveWithSync('case $1 in *summary* | /dev/null/*) exit 1 ;; esac');
    expect(status).toBe(1);
    expect(snapshot(lab.archive)).toHaveProperty('summary/a');
    expect(fs.readdirSync(path.join(lab.out, 'sourcedata/summary'))).toEqual([]);
  });

  test('flushes through migrate where sync ignores its arguments, and is refused without it', async () => {
    expect(await moveWithSync(':')).toMatchObject({ status: 0, stderr: '' });
    const { lab, status, stderr } = await moveWithSync(':', { MIGRATE: 'no-such-command' });
    expect(status).toBe(1);
    expect(stderr).toContain('cannot flush');
    expect(lab.has('')).toBe(false);
  });
});

test("the Grid Engine script's jobs, run by a stand-in for qsub that resets PATH, give what apply gives", async () => {
  const lab = await new Lab({}).plan({ archive: FIXTURE });
  writeScript(lab, '--sge', '3');
  const env = withMigrate();
  const qsub = `#!/bin/sh
echo "$*" >>calls
cat >job.sh
case $* in
  *'-t 1-3'*) for n in 1 2 3; do PATH=/nowhere SGE_TASK_ID=$n /bin/sh job.sh >&2 || exit; done; echo 42.1-3:1 ;;
  *) PATH=/nowhere /bin/sh job.sh >&2 && echo 43 ;;
esac`;
  fs.writeFileSync(path.join(env.PATH.split(path.delimiter)[0], 'qsub'), qsub, { mode: 0o755 });
  expect(run('/bin/sh', ['migrate.sh', '-q', 'long'], { cwd: lab.folder, env }).status).toBe(0);
  expect(fs.readFileSync(lab.path('calls'), 'utf8')).toMatch(/-q long -t 1-3\n.*-q long -hold_jid 42\n/);
  expect(snapshot(lab.out)).toEqual(snapshot((await new Lab({}).migrate({ archive: FIXTURE })).out));
});

test("the user's options cannot free the last Slurm step, or make it an array", async () => {
  const lab = await planned({ 'summary/a': 'a' });
  writeScript(lab, '--slurm', '2');
  const env = withMigrate();
  const sbatch = path.join(env.PATH.split(path.delimiter)[0], 'sbatch');
  fs.writeFileSync(sbatch, '#!/bin/sh\necho "$*" >>calls\necho 42\n', { mode: 0o755 });
  const submit = (option) => run('/bin/sh', ['migrate.sh', option], { cwd: lab.folder, env });
  expect(submit('--array=1-2%1')).toMatchObject({ status: 2, stderr: expect.stringContaining('array') });
  expect(submit('--dependency=afterok:5').status).toBe(0);
  expect(fs.readFileSync(lab.path('calls'), 'utf8')).toMatch(/^.*afterok:5 --array=1-2\n.*afterany:42\n$/);
});

test('it refuses a mask that has been edited in the middle since the plan', async () => {
  const lab = await study({ 'A/lesion.nii': lesion(50) }).plan();
  writeScript(lab);
  lab.add({ 'A/lesion.nii': lesion(90) });
  expect(runScript(lab)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('A/lesion.nii: has changed'),
  });
});
