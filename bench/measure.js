import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

const here = (name) => fileURLToPath(new URL(name, import.meta.url));
export const BIN = here('../bin/migrate.js');

/** Runs a command that must succeed. */
export function run([command, ...args], env) {
  const started = performance.now();
  const { status, error, output } = spawnSync(command, args, {
    // Loading extra certificates would add a twentieth of a second to each start of Node, and to no rival.
    env: { ...process.env, NODE_EXTRA_CA_CERTS: undefined, ...env },
    stdio: ['ignore', 'pipe', 'pipe', 'pipe'],
    encoding: 'utf8',
    maxBuffer: 1 << 30,
  });
  const seconds = (performance.now() - started) / 1000;
  if (status !== 0) throw error ?? new Error(`${command} ${args.join(' ')} failed:\n${output[2]}`);
  return { seconds, stdout: output[1], ...(output[3] && JSON.parse(output[3])) };
}

export const migrate = (...args) => [process.execPath, '--require', here('probe.cjs'), BIN, ...args];

/** One run, in the form that `race` gives. */
export function single(command, env) {
  run(['sync']);
  return run(command, env);
}

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/**
 * Runs the contenders in turn, `rounds` times after one round that warms the cache. Gives each one's median
 * and range of seconds, and its greatest memory. `before` is not timed, nor is writing back what others left.
 */
export function race(contenders, rounds) {
  const results = contenders.map(() => []);
  for (let round = 0; round <= rounds; round++) {
    for (const [position, { before, command, env }] of contenders.entries()) {
      before?.(round);
      run(['sync']);
      const result = run(command, env);
      if (round > 0) results[position].push(result);
    }
  }
  return results.map((runs) => {
    const times = runs.map(({ seconds }) => seconds);
    return {
      seconds: median(times),
      range: [Math.min(...times), Math.max(...times)],
      memory: Math.max(...runs.map(({ memory = 0 }) => memory)),
      read: runs[0].read,
      cpu: median(runs.map(({ cpu = 0 }) => cpu)),
    };
  });
}
