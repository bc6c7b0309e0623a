import cliProgress from 'cli-progress';
import { formatBytes, formatCount } from '../support/words.js';
import type { Progress } from '../support/work.js';

const LOG_INTERVAL_MS = 10_000;
/** Creating a file takes about as long as copying this many bytes; the estimate of time left counts both. */
const WEIGHT_OF_A_FILE = 100_000;

function formatDuration(seconds: number): string {
  if (seconds < 90) return `${Math.ceil(seconds)} s`;
  return seconds < 5400 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

/** A bar on a terminal; elsewhere a plain line when a task starts, and now and then while it lasts. */
export function createProgress(stream: NodeJS.WriteStream = process.stderr): Progress {
  let task = { name: '', files: 0, bytes: 0, started: 0 };
  let done = { files: 0, bytes: 0 };
  let [logged, isRunning] = [0, false];
  const weight = ({ files, bytes }: typeof done): number =>
    files * WEIGHT_OF_A_FILE + Math.min(bytes, task.bytes);

  function describe(): string {
    const [fraction, elapsed] = [weight(done) / weight(task), (Date.now() - task.started) / 1000];
    return [
      `${formatCount(done.files)}/${formatCount(task.files)} files`,
      task.bytes > 0 && `${formatBytes(Math.min(done.bytes, task.bytes))}/${formatBytes(task.bytes)}`,
      fraction > 0 && `${formatDuration((elapsed * (1 - fraction)) / fraction)} left`,
    ]
      .filter(Boolean)
      .join(', ');
  }

  const bar = stream.isTTY
    ? new cliProgress.SingleBar(
        {
          stream,
          barsize: 16,
          clearOnComplete: true,
          linewrap: true,
          format: (options, { progress }) =>
            `${task.name} ${cliProgress.Format.BarFormat(progress, options)} ${describe()}`,
        },
        cliProgress.Presets.shades_classic,
      )
    : undefined;

  return {
    start(name, total) {
      [logged, isRunning] = [Date.now(), true];
      task = { name, ...total, started: logged };
      done = { files: 0, bytes: 0 };
      if (bar) bar.start(weight(task), 0);
      else
        stream.write(
          `${name}: ${formatCount(total.files)} files${total.bytes > 0 ? `, ${formatBytes(total.bytes)}` : ''}\n`,
        );
    },
    advance({ files = 0, bytes = 0 }) {
      if (!isRunning) return;
      done.files += files;
      done.bytes += bytes;
      if (bar) bar.update(weight(done));
      else if (Date.now() - logged >= LOG_INTERVAL_MS) {
        logged = Date.now();
        stream.write(`${task.name}: ${describe()}\n`);
      }
    },
    finish() {
      isRunning = false;
      bar?.stop();
    },
  };
}
