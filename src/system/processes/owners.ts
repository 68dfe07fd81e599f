import { readdirSync, readFileSync } from 'node:fs';
import { attempt, errorCode } from '../errors.js';
import { HAS_PROC } from '../platform.js';

interface ProcessFacts {
  name: string;
  state: string;
  group: number;
  startTime: string;
}

/** Linux only: elsewhere there is no /proc, and the answer is undefined. */
export function processFacts(pid: number): ProcessFacts | undefined {
  const stat = HAS_PROC && attempt(() => readFileSync(`/proc/${pid}/stat`, 'utf8'));
  if (!stat) return undefined;
  const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
  const name = stat.slice(stat.indexOf('(') + 1, stat.lastIndexOf(')'));
  return { name, state: fields[0] ?? '', group: Number(fields[2]), startTime: fields[19] ?? '0' };
}

let ownTag: string | undefined;

export function ownerTag(): string {
  return (ownTag ??= tagOf(process.pid));
}

/** Names a process in a file name. The start time tells it from a later process with the same id. */
export function tagOf(pid: number): string {
  return `${pid}-${processFacts(pid)?.startTime ?? 0}`;
}

export function isOwnerAlive(tag: string): boolean {
  const [, id, startTime = ''] = /^([1-9]\d{0,8})-(\d+)$/.exec(tag) ?? [];
  if (!id) return false;
  const facts = processFacts(Number(id));
  if (facts) return [facts.startTime, '0'].includes(startTime) && facts.state !== 'Z';
  try {
    return process.kill(Number(id), 0);
  } catch (error) {
    return errorCode(error) === 'EPERM';
  }
}

/** bubblewrap can hide every process but its own. One that started before it may then be running unseen. */
export function isOutsideSandbox(tag: string): boolean {
  const first = processFacts(1);
  return first?.name === 'bwrap' && Number(tag.split('-')[1]) <= Number(first.startTime);
}

/** What a variable held when each process of this user started. Linux only. */
export function valuesInOtherProcesses(name: string): string[] {
  const pids = ((HAS_PROC && attempt(() => readdirSync('/proc'))) || []).filter((entry) => /^\d+$/.test(entry));
  return pids.flatMap((pid) => new RegExp(`(?:^|\0)${name}=([^\0]*)`).exec(environOf(pid) ?? '')?.[1] ?? []);
}

/** The variables that a process had when it started, or at its last `exec`. Linux only. */
export function variablesAtStart(pid: number): Record<string, string> | undefined {
  const pairs = HAS_PROC ? environOf(pid)?.matchAll(/([^\0=]+)=([^\0]*)/g) : undefined;
  return pairs && Object.fromEntries([...pairs].map(([, name = '', value = '']) => [name, value]));
}

const environOf = (pid: number | string) => attempt(() => readFileSync(`/proc/${pid}/environ`, 'utf8'));
