import { spawn, spawnSync } from 'node:child_process';
import path from 'node:path';
import { ROOT } from './folders.js';

export const BIN = path.join(ROOT, 'bin/migrate.js');

/** Root reads and writes anything; without these capabilities it obeys permissions like any owner. */
const AS_USER = process.getuid?.() === 0 ? ['setpriv', '--bounding-set=-dac_override,-dac_read_search'] : [];

export function run(command, args, options = {}) {
  const { status, stdout, stderr, error } = spawnSync(command, args, {
    encoding: 'utf8',
    maxBuffer: 1 << 28,
    timeout: 900_000,
    env: process.env,
    ...options,
  });
  if (error) throw error;
  return { status, stdout, stderr };
}

/** Runs a command that must succeed, and shows its output if it does not. */
export function succeed(command, args, options) {
  const { status, stdout, stderr } = run(command, args, options);
  if (status !== 0)
    throw new Error(`${command} ${args.join(' ')} exited with ${status}\n${stdout}\n${stderr}`);
  return stdout;
}

export function migrate(cwd, args, { env, asUser = false } = {}) {
  const [command, ...rest] = [...(asUser ? AS_USER : []), process.execPath, BIN, ...args];
  return run(command, rest, { cwd, env: { ...process.env, ...env } });
}

export function start(cwd, args) {
  const child = spawn(process.execPath, [BIN, ...args], {
    cwd,
    env: process.env,
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) child[name].on('data', (text) => (output[name] += text));
  const ended = new Promise((resolve) =>
    child.on('close', (status, signal) => resolve({ status, signal, ...output })),
  );
  const printed = (text) =>
    new Promise((resolve) => {
      child.stderr.on('data', () => output.stderr.includes(text) && resolve());
      ended.then(resolve);
    });
  return { child, ended, printed };
}
