import { looksLikeSecret } from '../system/secrets.js';

export interface Partition {
  name: string;
  regionPrefix: string;
  defaultRegion: string;
  domain: string;
  signInHost: (region: string) => string;
  consoleHost: string;
  /** The only host that goes on to a sign-in after a sign-out. */
  signOutHost?: string;
}

const COMMERCIAL: Partition = {
  name: 'aws',
  regionPrefix: '',
  defaultRegion: 'us-east-1',
  domain: 'amazonaws.com',
  signInHost: () => 'signin.aws.amazon.com',
  consoleHost: 'console.aws.amazon.com',
  signOutHost: 'us-east-1.signin.aws.amazon.com',
};

const OTHERS: Partition[] = [
  {
    name: 'aws-cn',
    regionPrefix: 'cn-',
    defaultRegion: 'cn-north-1',
    domain: 'amazonaws.com.cn',
    signInHost: () => 'signin.amazonaws.cn',
    consoleHost: 'console.amazonaws.cn',
  },
  {
    name: 'aws-us-gov',
    regionPrefix: 'us-gov-',
    defaultRegion: 'us-gov-west-1',
    domain: 'amazonaws.com',
    signInHost: () => 'signin.amazonaws-us-gov.com',
    consoleHost: 'console.amazonaws-us-gov.com',
  },
  {
    name: 'aws-eusc',
    regionPrefix: 'eusc-',
    defaultRegion: 'eusc-de-east-1',
    domain: 'amazonaws.eu',
    signInHost: (region) => `${region}.signin.amazonaws-eusc.eu`,
    consoleHost: 'console.amazonaws-eusc.eu',
  },
];

export function partitionOfRegion(region = ''): Partition {
  return OTHERS.find(({ regionPrefix }) => region.startsWith(regionPrefix)) ?? COMMERCIAL;
}

export function partitionOfArn(arn: string): Partition {
  return OTHERS.find(({ name }) => arn.startsWith(`arn:${name}:`)) ?? COMMERCIAL;
}

/** A region becomes part of a host name, so it must be no more than one label of one. */
export function isRegionName(text: string): boolean {
  if (ALWAYS_ON.includes(text)) return true;
  return /^[a-z0-9][a-z0-9_-]{0,62}$/i.test(text) && !looksLikeSecret(text) && !/^A[KS]IA\w{16}$/.test(text);
}

/** The commercial regions that every account has. Each later one must be turned on, account by account. */
const ALWAYS_ON = [
  ...['us-east-1', 'us-east-2', 'us-west-1', 'us-west-2', 'ca-central-1', 'sa-east-1'],
  ...['eu-west-1', 'eu-west-2', 'eu-west-3', 'eu-central-1', 'eu-north-1'],
  ...['ap-northeast-1', 'ap-northeast-2', 'ap-northeast-3', 'ap-southeast-1', 'ap-southeast-2', 'ap-south-1'],
];

export function isOptIn(region: string): boolean {
  return !ALWAYS_ON.includes(region) && /^(af|ap|ca|eu|il|me|mx|sa|us)-[a-z]+-\d+$/.test(region);
}
