import cliProgress from 'cli-progress';
import { formatBytes, formatCount, plural } from '../support/words.js';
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
    Math.min(files, task.files) * WEIGHT_OF_A_FILE + Math.min(bytes, task.bytes);
  const shown = (format: (amount: number) => string, amount: number, total: number): string =>
    total > 0 ? `${format(Math.min(amount, total))}/${format(total)}` : format(amount);

  function describe(): string {
    const [fraction, elapsed] = [weight(done) / weight(task), (Date.now() - task.started) / 1000];
    const rate =
      task.bytes > 0
        ? formatBytes(done.bytes / elapsed)
        : `${formatCount(Math.round(done.files / elapsed))} files`;
    return [
      (task.files > 0 || task.bytes === 0) && `${shown(formatCount, done.files, task.files)} files`,
      task.bytes > 0 && shown(formatBytes, done.bytes, task.bytes),
      elapsed >= 1 && `${rate}/s`,
      elapsed >= 1 &&
        fraction > 0 &&
        (fraction < 1 ? `${formatDuration((elapsed * (1 - fraction)) / fraction)} left` : 'finishing'),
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
            [task.name, weight(task) > 0 && cliProgress.Format.BarFormat(progress, options), describe()]
              .filter(Boolean)
              .join(' '),
        },
        cliProgress.Presets.shades_classic,
      )
    : undefined;

  return {
    start(name, total) {
      [logged, isRunning] = [Date.now(), true];
      task = { name, ...total, started: logged };
      done = { files: 0, bytes: 0 };
      const amounts = [
        total.files > 0 && plural(total.files, 'file'),
        total.bytes > 0 && formatBytes(total.bytes),
      ];
      if (bar) bar.start(weight(task) || 1, 0);
      else stream.write(`${[name, amounts.filter(Boolean).join(', ')].filter(Boolean).join(': ')}\n`);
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
