import { hostname } from 'node:os';
import fs from 'fs-extra';
import { sha256Of } from '../../formats/bytes/file-bytes.js';
import { errorCode } from '../../support/system-errors.js';

export interface Owner {
  host: string;
  /** Equal for two processes only if they see the same process IDs, which two containers need not. */
  realm: string;
  pid: number;
  /** Tells the process from a later one with its ID. It is 0 where the system does not say. */
  birth: string;
}

function fromProc(read: () => string): string | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

/** The fields of /proc/PID/stat that follow the command's name: the state first, the start time twentieth. */
function processFields(pid: number): string[] | undefined {
  return fromProc(() => fs.readFileSync(`/proc/${pid}/stat`, 'utf8'))
    ?.replace(/^.*\) /s, '')
    .split(' ');
}

export function thisProcess(): Owner {
  const boot = fromProc(() => fs.readFileSync('/proc/sys/kernel/random/boot_id', 'utf8'));
  const namespace = fromProc(() => fs.readlinkSync('/proc/self/ns/pid'));
  return {
    host: hostname()
      .replace(/[^A-Za-z\d-]/g, '-')
      .slice(0, 64),
    realm: sha256Of([hostname(), boot, namespace].join()).slice(0, 12),
    pid: process.pid,
    birth: processFields(process.pid)?.[19] ?? '0',
  };
}

/** Only for an owner in this process's realm. */
export function isRunning({ pid, birth }: Owner): boolean {
  const fields = processFields(pid);
  if (fields) return fields[0] !== 'Z' && fields[19] === birth;
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return errorCode(error) !== 'ESRCH';
  }
}
