// What differs between systems stands in this folder, behind the same functions.

export const IS_WINDOWS = process.platform === 'win32';
export const IS_MACOS = process.platform === 'darwin';
export const HAS_PROC = process.platform === 'linux';

/** macOS's Terminal starts bash as a login shell, which reads ~/.bash_profile and not ~/.bashrc. */
export const IS_BASH_A_LOGIN_SHELL = IS_MACOS;

/** Completes "Set the clock …". */
export const WHERE_CLOCK_IS_SET = IS_MACOS
  ? 'in System Settings, under General, Date & Time'
  : IS_WINDOWS
    ? 'in Settings, under Time & language'
    : 'of this machine, or of its host if it is a container or WSL. With systemd: sudo timedatectl set-ntp true';

/** Where the AWS CLI looks for the home. */
export const HOME_VARIABLE = IS_WINDOWS ? 'USERPROFILE' : 'HOME';

/** With this variable set, cmd.exe does not look for a program in the working folder. */
export const NOT_FROM_WORKING_FOLDER = 'NODEFAULTCURRENTDIRECTORYINEXEPATH';

/** The AWS CLI follows the proxy in these systems' own settings, which Node cannot read. */
export const HAS_SYSTEM_PROXY = IS_MACOS || IS_WINDOWS;

const READ_BY_AWSENV =
  /^(aws|amazon_|nodefaultcurrent|(shell|shellstack|path|pathext|comspec|prompt|userprofile|username|temp|tmp|browser|requests_ca_bundle|\w+_proxy)$)/i;

/** Windows ignores the case of a variable's name, so the ones that awsenv reads or removes get one spelling. */
export function usualSpelling(name: string): string {
  return IS_WINDOWS && READ_BY_AWSENV.test(name) ? name.toUpperCase() : name;
}
