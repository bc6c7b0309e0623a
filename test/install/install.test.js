import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { succeed } from '../helpers/cli.js';
import { FIXTURE, ROOT, tempFolder, writeFiles } from '../helpers/folders.js';

// A user's shell has none of the settings that `npm run` exports for this checkout.
const OF_THIS_RUN = /^npm_(package|lifecycle|config_(local_prefix|prefix|global_prefix|loglevel))/;
const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !OF_THIS_RUN.test(name)));

/** A repository with the checkout's files as they are now, and nothing built or installed. */
function freshRepository() {
  const folder = tempFolder();
  const files = succeed('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], {
    cwd: ROOT,
  }).split('\0');
  for (const file of files.filter((name) => name && fs.existsSync(path.join(ROOT, name))))
    fs.cpSync(path.join(ROOT, file), path.join(folder, file));
  const identity = ['-c', 'user.name=test', '-c', 'user.email=test@example.org'];
  for (const args of [
    ['init', '-q'],
    ['add', '.'],
    [...identity, 'commit', '-qm', 'Snapshot'],
  ])
    succeed('git', args, { cwd: folder });
  return folder;
}

function installAndMigrate(...spec) {
  const [prefix, cwd] = [tempFolder(), tempFolder()];
  succeed('npm', ['install', '--global', '--no-audit', '--prefix', prefix, ...spec], { cwd, env });
  succeed(path.join(prefix, 'bin/migrate'), ['plan', FIXTURE, '--out', 'bids'], { cwd });
  succeed(path.join(prefix, 'bin/migrate'), ['apply'], { cwd });
  return succeed(path.join(prefix, 'bin/bids-migrate'), ['verify'], { cwd });
}

test("npm pack's tarball installs and migrates", () => {
  const cwd = freshRepository();
  const tarball = succeed('npm', ['pack', '--silent'], { cwd, env }).trim();
  expect(installAndMigrate(path.join(cwd, tarball))).toContain('0 changed, 0 missing');
}, 900_000);

test('the tarball holds only what users need, and its types need no other package', () => {
  const [source, cwd] = [freshRepository(), writeFiles(tempFolder(), { 'package.json': { type: 'module' } })];
  const [{ filename, files }] = JSON.parse(
    succeed('npm', ['pack', '--silent', '--json'], { cwd: source, env }),
  );
  expect(new Set(files.map((file) => file.path.split('/')[0]))).toEqual(
    new Set([
      'CHANGELOG.md',
      'LICENSE',
      'README.md',
      'bin',
      'dist',
      'docs',
      'mappings',
      'package.json',
      'templates',
    ]),
  );
  succeed('npm', ['install', '--no-audit', path.join(source, filename)], { cwd, env });
  writeFiles(cwd, {
    'use.ts': `import { plan, type Finding } from 'bids-migrate';
export const findings: Finding[] = (await plan({ archive: 'a', out: 'b' })).findings;
// @ts-expect-error There is no such mode.
await plan({ archive: 'a', out: 'b', mode: 'teleport' });`,
  });
  const flags = '--noEmit --strict --module nodenext --target es2022'.split(' ');
  succeed(path.join(ROOT, 'node_modules/.bin/tsc'), [...flags, 'use.ts'], { cwd });
}, 900_000);

test('a git URL installs and migrates', () => {
  expect(installAndMigrate('--install-links', `git+${pathToFileURL(freshRepository())}`)).toContain(
    '0 changed, 0 missing',
  );
}, 900_000);

test('the demo sets itself up in a fresh clone', () => {
  expect(succeed('npm', ['run', 'demo'], { cwd: freshRepository(), env })).toMatch(
    /0 changed, 0 missing.*label-GM_probseg.nii.gz/s,
  );
}, 900_000);
