import { run } from '../helpers/cli.js';
import { planned } from '../helpers/lab.js';
import { AWKWARD_ARCHIVE, writeScript } from '../helpers/scripts.js';

test.each([
  ['copy', []],
  ['move', []],
  ['hardlink', []],
  ['symlink', []],
  ['copy', ['--slurm', '4']],
  ['move', ['--sge', '4']],
])('the script for %s %j passes shellcheck', async (mode, flags) => {
  const lab = await planned(AWKWARD_ARCHIVE, {}, { mode });
  writeScript(lab, ...flags);
  expect(run('shellcheck', ['--format=gcc', lab.path('migrate.sh')])).toEqual({
    status: 0,
    stdout: '',
    stderr: '',
  });
});
