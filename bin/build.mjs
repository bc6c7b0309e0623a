// Compiles src/ to dist/. It installs the build tools itself, because neither a fresh clone
// nor `npm install --global <git URL>` has them.
import { spawnSync } from 'node:child_process';
import { existsSync, rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const compiler = `${root}node_modules/typescript/bin/tsc`;

function run(command, args, shell = false) {
  // Everything goes to stderr: `npm pack` prints the tarball's name on stdout.
  const { status } = spawnSync(command, args, { cwd: root, stdio: ['ignore', 2, 2], shell });
  if (status !== 0) process.exit(status ?? 1);
}

if (!existsSync(compiler)) {
  const local = ['--global=false', '--location=project', '--prefix=.'];
  run(
    'npm',
    ['ci', '--include=dev', '--ignore-scripts', '--no-audit', ...local],
    process.platform === 'win32',
  );
}
rmSync(`${root}dist`, { recursive: true, force: true });
run(process.execPath, [compiler]);
