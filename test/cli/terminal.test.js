import { spawn } from 'node:child_process';
import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { stripVTControlCharacters } from 'node:util';
import { shellWord } from '../../src/support/words.ts';
import { BIN } from '../helpers/cli.js';
import { Lab } from '../helpers/lab.js';
import { mask, scan } from '../helpers/layouts.js';

/** Runs migrate in a pseudo-terminal, through util-linux's script, and types each answer when its question shows. */
async function inTerminal(cwd, args, ...dialogue) {
  const command = `stty cols 120 rows 40; exec ${[process.execPath, BIN, ...args].map(shellWord).join(' ')}`;
  const child = spawn('script', ['-qec', command, '/dev/null'], {
    cwd,
    env: { ...process.env, TERM: 'xterm', SHELL: '/bin/sh' },
  });
  let [screen, seen] = ['', 0];
  child.stdout.setEncoding('utf8').on('data', (text) => (screen += stripVTControlCharacters(text)));
  const ended = new Promise((resolve) => child.on('close', resolve));
  for (const [question, keys] of dialogue) {
    while (!screen.includes(question, seen)) {
      if (child.exitCode !== null) throw new Error(`"${question}" was never asked:\n${screen}`);
      await sleep(10);
    }
    await sleep(150);
    seen = screen.length;
    child.stdin.write(keys);
  }
  return { status: await ended, screen };
}

const FILES = { 'S01/t1.nii.gz': scan, 'S02/t1.nii.gz': scan, 'S01/brainmask.nii.gz': mask };
const onLinux = process.platform === 'linux' ? test : test.skip;

onLinux('init, then plan with its offer to map, then a move that asks first', async () => {
  const lab = new Lab(FILES);
  const init = await inTerminal(
    lab.folder,
    ['init', 'archive'],
    ['BIDS dataset', '\r'],
    ['name', 'Our study\r'],
    ['authors', 'Doe, J.; Roe, R.\r'],
    ['licence', 'CC0-1.0\r'],
  );
  expect(init).toMatchObject({ status: 0, screen: expect.stringContaining('No built-in mapping fits') });

  const plan = await inTerminal(
    lab.folder,
    ['plan', '--mode', 'move'],
    ['Write rules', '\r'],
    ['Accept: T1w', '\r'],
    ['Accept: label-brain_mask', '\r'],
  );
  expect(plan).toMatchObject({
    status: 0,
    screen: expect.stringMatching(/Saved 2 rules.*Reading [░█]+ .*mapped +3 .*Next: migrate apply/s),
  });

  expect((await inTerminal(lab.folder, ['apply'], ['Go on?', 'n\r'])).status).toBe(1);
  expect(lab.has('')).toBe(false);
  expect((await inTerminal(lab.folder, ['apply'], ['moves 3 files', 'y\r'])).status).toBe(0);
  expect(lab.json('dataset_description.json')).toMatchObject({
    Name: 'Our study',
    Authors: ['Doe, J.', 'Roe, R.'],
    License: 'CC0-1.0',
  });
});

onLinux('Ctrl-C in map exits with 130 and keeps the answers so far', async () => {
  const lab = new Lab(FILES);
  const { status } = await inTerminal(
    lab.folder,
    ['map', 'archive', '--mapping', 'lab.yaml'],
    ['Accept: T1w', '\r'],
    ['Accept: label-brain_mask', '\x03'],
  );
  expect([status, fs.readFileSync(lab.path('lab.yaml'), 'utf8')]).toEqual([
    130,
    expect.stringMatching(/to: T1w\n$/),
  ]);
});
