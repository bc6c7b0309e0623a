import type { Readable, Writable } from 'node:stream';

export interface Choice<T> {
  name: string;
  value: T;
  checked?: boolean;
}

/** Returns what is wrong with an answer, or nothing. */
type Check = (answer: string) => string | undefined;

/** The questions that commands ask, each one an inquirer prompt. */
export interface Prompts {
  select: <T>(message: string, choices: Choice<T>[], usual?: T) => Promise<T>;
  tick: <T>(message: string, choices: Choice<T>[]) => Promise<T[]>;
  text: (
    message: string,
    options?: { usual?: string | undefined; edit?: boolean; check?: Check },
  ) => Promise<string>;
  confirm: (message: string, usual: boolean) => Promise<boolean>;
  say: (lines: readonly string[]) => void;
  /** How many have been asked. */
  readonly count: () => number;
}

interface Streams {
  input?: Readable;
  output?: Writable;
  signal?: AbortSignal;
}

/** inquirer takes a while to load, so it is loaded only by a command that asks. */
export async function createPrompts({
  input = process.stdin,
  output = process.stderr,
  signal,
}: Streams = {}): Promise<Prompts> {
  const { default: inquirer } = await import('inquirer');
  const prompt = inquirer.createPromptModule({ input, output, signal });
  let count = 0;
  async function ask<T>(question: object): Promise<T> {
    count++;
    const { answer } = await prompt<{ answer: unknown }>({ name: 'answer', ...question } as never);
    return answer as T;
  }
  return {
    select: (message, choices, usual) =>
      ask({ type: 'select', message, choices, default: usual, pageSize: 12, loop: false }),
    tick: (message, choices) => ask({ type: 'checkbox', message, choices, pageSize: 12, loop: false }),
    async text(message, { usual, edit = false, check } = {}) {
      const validate = (answer: string): string | true => check?.(answer.trim()) ?? true;
      return (
        await ask<string>({
          type: 'input',
          message,
          default: usual,
          prefill: edit ? 'editable' : 'tab',
          validate,
        })
      ).trim();
    },
    confirm: (message, usual) => ask({ type: 'confirm', message, default: usual }),
    say: (lines) => void output.write(`${lines.join('\n')}\n`),
    count: () => count,
  };
}
