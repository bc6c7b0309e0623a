// The HDF5 library runs apart from the rest, because a damaged file can make it abort or loop for ever.
import { fork } from 'node:child_process';
import type { EventEmitter } from 'node:events';
import { Worker } from 'node:worker_threads';
import { FormatError } from '../../findings/finding.js';
import { packageFile } from '../../support/package.js';
import { UNREADABLE, type Idd, type IddReply, type IddRequest } from './types.js';

const PATIENCE_MS = 60_000;
const PROGRAM = 'dist/formats/idd/worker.js';

interface Host {
  events: EventEmitter;
  send: (request: IddRequest) => void;
  stop: () => unknown;
  /** Lets this process end while the host is idle. */
  unref: () => void;
}

function inThread(): Host {
  const thread = new Worker(packageFile(PROGRAM), { execArgv: [], resourceLimits: { codeRangeSizeMb: 32 } });
  return {
    events: thread,
    send: (request) => thread.postMessage(request),
    stop: () => thread.terminate(),
    unref: () => thread.unref(),
  };
}

/** WebAssembly reserves 10 GB of address space, more than `ulimit -v` or Grid Engine may allow. Only a new process can be told not to. */
function inProcess(): Host {
  const child = fork(packageFile(PROGRAM), {
    execArgv: ['--disable-wasm-trap-handler'],
    serialization: 'advanced',
    stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
  });
  const unref = (): void => {
    child.unref();
    child.channel?.unref();
  };
  return { events: child, send: (request) => child.send(request), stop: () => child.kill('SIGKILL'), unref };
}

/** Nothing, if the host has failed or has taken too long. */
async function nextReply({ events, unref }: Host): Promise<IddReply | undefined> {
  let timer: NodeJS.Timeout | undefined;
  const reply = await new Promise<IddReply | undefined>((resolve) => {
    const fail = (): void => resolve(undefined);
    timer = setTimeout(fail, PATIENCE_MS);
    events.removeAllListeners('message').removeAllListeners('error').removeAllListeners('exit');
    events.on('message', resolve).on('error', fail).on('exit', fail);
    unref();
  });
  clearTimeout(timer);
  return reply;
}

/** A library that cannot start says nothing about any file, so that is no `FormatError`. */
async function start(): Promise<Host> {
  for (const launch of [inThread, inProcess]) {
    const started = launch();
    if (await nextReply(started)) return started;
    await started.stop();
  }
  throw Object.assign(new Error('The HDF5 library cannot start.'), { code: 'ENOMEM' });
}

let host: Host | undefined;
let queue: Promise<unknown> = Promise.resolve();

async function send(request: IddRequest): Promise<Idd | Float64Array> {
  const current = (host ??= await start());
  const waiting = nextReply(current);
  current.send(request);
  const reply = await waiting;
  if (reply?.kind === 'value') return reply.value;
  // After a failure the library's state cannot be trusted with the next file.
  host = undefined;
  await current.stop();
  throw new FormatError(reply?.kind === 'damage' ? reply.cause : UNREADABLE);
}

/** One request at a time. */
export function ask(request: IddRequest): Promise<Idd | Float64Array> {
  const answer = queue.then(() => send(request));
  queue = answer.catch(() => undefined);
  return answer;
}
