import { setImmediate as nextTurn } from 'node:timers/promises';
import { CommanderError } from 'commander';
import { Refusal } from '../findings/finding.js';
import { errorCode, systemCause } from '../support/system-errors.js';
import { EXIT, UsageError, type ExitCode } from './context.js';
import { buildProgram } from './program.js';
import { print, printJson } from './terminal.js';

/** The first signal asks the work to stop at a safe point. A second does not wait; that is safe too, only less tidy. */
function interruption(): AbortSignal {
  const controller = new AbortController();
  const stop = (): void => {
    if (controller.signal.aborted) process.exit(EXIT.interrupted);
    controller.abort();
  };
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(name, stop);
  return controller.signal;
}

/**
 * A run is not stopped halfway because it cannot print, as under `migrate plan | head`.
 * The result gives any other failure of stdout, such as a full disk, once all has been written.
 */
function watchOutput(): () => Promise<unknown> {
  let failure: unknown;
  process.stderr.on('error', () => undefined);
  process.stdout.on('error', (error) => {
    if (errorCode(error) !== 'EPIPE' && (errorCode(error) !== 'EIO' || !process.stdout.isTTY))
      failure ??= error;
  });
  return async () => {
    await nextTurn();
    return failure;
  };
}

async function report(
  error: unknown,
  { json, signal }: { json: boolean; signal: AbortSignal },
): Promise<ExitCode> {
  if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.done : EXIT.usage;
  if (error instanceof UsageError) {
    print([`error: ${error.message}`, '(add --help for usage)'], process.stderr);
    return EXIT.usage;
  }
  if (signal.aborted || (error instanceof Error && error.name === 'ExitPromptError')) {
    print('Interrupted. Nothing is lost; the same command continues from here.', process.stderr);
    return EXIT.interrupted;
  }
  if (!(error instanceof Refusal)) {
    print(
      [
        'This is a bug in bids-migrate. Please report it with the lines below.',
        error instanceof Error ? (error.stack ?? '') : String(error),
      ],
      process.stderr,
    );
  } else if (json) printJson({ findings: error.findings });
  else (await import('./show-findings.js')).showFindings(error.findings);
  return EXIT.failed;
}

/** The one place that turns an outcome into an exit code. */
export async function main(args: readonly string[]): Promise<ExitCode> {
  const outputFailure = watchOutput();
  const signal = interruption();
  let exit: ExitCode = EXIT.done;
  try {
    await buildProgram(signal, (code) => (exit = code)).parseAsync(args, { from: 'user' });
    const failure = await outputFailure();
    if (failure === undefined) return exit;
    print(
      `error: Cannot write the command's output, so it is incomplete: ${systemCause(failure)}.`,
      process.stderr,
    );
    return EXIT.failed;
  } catch (error) {
    return report(error, { json: args.includes('--json'), signal });
  }
}
