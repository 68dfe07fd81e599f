import type { Request } from '../../credentials/types.js';
import type { PromptMode, Variables } from '../../system/context.js';
import { decodeWord } from '../../system/files/text.js';

/** A label, with the options that it was entered with. */
export interface Destination {
  label: string;
  request: Request;
  refresh?: boolean;
  dialog?: PromptMode['dialog'];
}

/**
 * What a shell keeps for its next `switch`. It may hold the user's own keys, so the snippet has it in a variable that is
 * not exported, and shows it only to `switch`, as AWSENV_MEMORY.
 */
export interface Memory {
  /** The user's own identity variables, which the label has taken away. */
  own?: Variables;
  /** Where `switch -` leads. */
  previous?: Destination;
  /** The legacy file that a launcher has made for this very shell. */
  launcherFile?: string;
}

/** A start file puts its shell's process id in front. A subshell inherits the text, but not the launcher's file. */
export function decodeMemory(text: string, shellPid: number): Memory {
  const [encoded = '', launchedPid] = text.split(':').reverse();
  const memory: Memory = decodeWord(encoded) ?? {};
  return Number(launchedPid) === shellPid ? memory : { ...memory, launcherFile: undefined };
}
