import { quote } from 'shlex';
import { borrowedRegion } from '../../credentials/plan/alias.js';
import { isNarrowed } from '../../credentials/plan/policies.js';
import type { Credentials, Plan } from '../../credentials/types.js';
import type { Catalogue } from '../../profiles/catalogue.js';
import { formatSetting } from '../../profiles/formats/aws-ini.js';
import { kindOf } from '../../profiles/settings.js';
import { defined, type Variables } from '../../system/context.js';
import { encodeWord } from '../../system/files/text.js';
import { notice } from '../../system/terminal/output.js';
import { formatTime } from '../../system/time.js';
import { exportChange } from './export-change.js';
import { labelEnv } from './label-env.js';
import type { Notes } from './layers.js';
import { wantsLegacy } from './legacy-file.js';
import { EMPTY_RECORD } from './undo-record.js';
import { keyVariables, labelVariables, notesOf, type Change } from './variables.js';
import { againstDefaultEndpoint, settingVariables, settingsWithoutEnvVar } from './setting-variables.js';
import { cannotHold, renderCmd, renderFish, renderPowerShell, renderSh } from '../shell/syntax.js';

type Format = (credentials: Credentials, plan: Plan, catalogue: Catalogue) => string[] | Promise<string[]>;

const forShell =
  (render: (change: Change) => string[]): Format =>
  async (credentials, plan, catalogue) => {
    const { keys, settings } = await exportedVariables(credentials, plan, catalogue);
    const notes = { ...notesOf(catalogue, plan, settings), exported: exportNote(plan, credentials) };
    return render(exportChange(plan.context, labelVariables(plan, keys, settings), notes));
  };

function exportNote(plan: Plan, { accessKeyId: keyId }: Credentials): Notes['exported'] {
  const { roleArn, policyArns } = plan.request;
  return roleArn || isNarrowed(plan) ? { label: plan.label, request: { roleArn, policyArns }, keyId } : undefined;
}

async function exportedVariables(
  credentials: Credentials,
  plan: Plan,
  catalogue: Catalogue,
): Promise<{ keys: Variables; settings: Variables }> {
  const [set, withoutVariable] = [settingVariables(plan), settingsWithoutEnvVar(plan)];
  const lost = withoutVariable.filter((key) => kindOf(key) !== 'endpoint');
  if (lost.length > 0) {
    notice(`no variable can say ${lost.join(', ')} of ${plan.label}; a launch delivers every setting`);
  }
  const ownEnv = await labelEnv(catalogue, plan, credentials);
  return {
    keys: keyVariables(credentials, wantsLegacy(catalogue, plan)),
    settings: { ...ownEnv, ...set, ...againstDefaultEndpoint(plan, withoutVariable, set) },
  };
}

/** The bare `$(awsenv export …)` cannot unset, and awsenv cannot tell whether it is being run that way. */
const renderShWithWarning: Format = (credentials, plan, catalogue) =>
  forShell((change) => {
    const isDeciding = (name: string) =>
      /PROFILE$|TOKEN|^AWS_(ENDPOINT_URL|CONFIG_FILE|IGNORE_|CREDENTIAL_EXP)/.test(name);
    const left = change.unset.filter(
      (name) => plan.context.rawEnv[name] && name.startsWith('AWS_') && isDeciding(name),
    );
    if (left.length > 0) {
      notice(`warning: only the quoted form, eval "$(awsenv export ${quote(plan.label)})", removes ${left.join(', ')}`);
    }
    return renderSh(change);
  })(credentials, plan, catalogue);

export const EXPORT_FORMATS = {
  sh: renderShWithWarning,
  fish: forShell(renderFish),
  powershell: forShell(renderPowerShell),
  cmd: forShell(renderCmd),
  dotenv: renderDotenv,
  ini: renderIni,
  process: renderProcess,
} satisfies Record<string, Format>;

export type ExportFormat = keyof typeof EXPORT_FORMATS;

export function renderProcess({ accessKeyId, secretAccessKey, sessionToken, expiresAt }: Credentials): string[] {
  const Expiration = expiresAt === undefined ? undefined : formatTime(expiresAt);
  const keys = { AccessKeyId: accessKeyId, SecretAccessKey: secretAccessKey, SessionToken: sessionToken };
  return [JSON.stringify({ Version: 1, ...keys, Expiration })];
}

/** Docker keeps quotes as part of a value, so they are used only where other readers would run or cut it. */
async function renderDotenv(credentials: Credentials, plan: Plan, catalogue: Catalogue): Promise<string[]> {
  const { keys, settings } = await exportedVariables(credentials, plan, catalogue);
  const exported = exportNote(plan, credentials);
  const AWSENV_UNDO = exported && encodeWord({ ...EMPTY_RECORD, exported });
  const variables = defined({ ...keys, ...settings, AWSENV_LABEL: plan.title, AWS_KEY_NAME: plan.title, AWSENV_UNDO });
  return Object.entries(variables).map(([name, value]) => {
    if (/['\p{Cc}]|\\$/u.test(value)) throw cannotHold('dotenv', name);
    return /^[\w+/:.,@=-]*$/.test(value) ? `${name}=${value}` : `${name}='${value}'`;
  });
}

/** In the AWS dialect, which has no quoting. `ini` would quote a token that ends in `=`. */
function renderIni({ accessKeyId, secretAccessKey, sessionToken }: Credentials, plan: Plan): string[] {
  const { profile, region = borrowedRegion(plan), request, title } = plan;
  const name = request.roleArn ? title : profile.name;
  const settings = defined({
    aws_access_key_id: accessKeyId,
    aws_secret_access_key: secretAccessKey,
    aws_session_token: sessionToken,
    region,
  });
  const unfit = Object.entries({ ...settings, 'the label': name }).find(([, value]) => /\p{Cc}/u.test(value));
  if (unfit) throw cannotHold('ini', unfit[0]);
  return [`[${name}]`, ...Object.entries(settings).flatMap(([key, value]) => formatSetting(key, value))];
}
