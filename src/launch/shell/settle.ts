import { IDENTITY_VARIABLES } from '../../profiles/identity-variables.js';
import { defined, type Context, type Variables } from '../../system/context.js';
import { attempt } from '../../system/errors.js';
import { decodeWord } from '../../system/files/text.js';
import { variablesAtStart } from '../../system/processes/owners.js';
import { say } from '../../system/terminal/output.js';
import { changeTo } from '../environment/variables.js';
import { quietenTheme, type Answer, type RunningShell } from './answers.js';
import { filePrefixOf, filesOwnedBy } from './owned-files.js';
import { seal, unseal } from './own-keys.js';
import { takeBack, type OwnKeys, type Start } from './take-back.js';

/**
 * Puts a shell's label back on top. The moment is `launch` or `start` when the shell has just started, `reload` when it
 * has read a start-up file again, and `switched` when a switch in one, or after an assignment, may have been undone.
 */
export function settle(context: Context, shell: RunningShell, moment: string): Answer {
  const { rawEnv } = context;
  // The label must come back even where no file can be written.
  const keys: OwnKeys = { unseal, seal: (own) => attempt(() => seal(context, own)) ?? own };
  const { env, takenBack, inDoubt } = takeBack(rawEnv, startOf(rawEnv, shell.pid, moment), keys);

  const lines = [];
  if (takenBack.length > 0 && moment !== 'switched') {
    lines.push(`the label wins here over your start-up files, which set ${takenBack.sort().join(' ')}`);
  }
  if (inDoubt.length > 0) {
    lines.push(
      `cannot tell whether you or a start-up file changed ${inDoubt.join(' ')}; switch gives the label's back`,
    );
  }
  lines.forEach(say);
  // After `exec`, the shell still owns the files of its switch.
  const ownsFiles = attempt(() => filesOwnedBy(context, shell.pid).length > 0);
  return {
    change: changeTo(rawEnv, env, takenBack.length > 0 ? IDENTITY_VARIABLES : []),
    kept: ownsFiles ? defined({ files: filePrefixOf(context, shell.pid) }) : {},
    code: lines.length > 0 ? quietenTheme(shell.kind) : [],
  };
}

function startOf(env: Variables, pid: number, moment: string): Start {
  const ofThisLaunch = (variables?: Variables) =>
    variables && variables.AWSENV_LAUNCH === env.AWSENV_LAUNCH ? variables : undefined;
  const copy = ofThisLaunch(decodeWord(env.AWSENV_START) as Variables | undefined);
  return {
    before: copy ?? (moment === 'start' ? ofThisLaunch(variablesAtStart(pid)) : undefined),
    launchedPid: moment === 'launch' ? pid : undefined,
  };
}
