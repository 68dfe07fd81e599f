import { looksLikeSecret } from '../system/secrets.js';

export interface Partition {
  name: string;
  regionPrefix: string;
  defaultRegion: string;
  domain: string;
  /** Absent where AWS does not publish the hosts. */
  console?: ConsoleHosts;
}

export interface ConsoleHosts {
  pages: string;
  signIn: (region: string) => string;
  /** The only host that goes on to a sign-in after a sign-out. */
  signOut?: string;
}

const COMMERCIAL: Partition = {
  name: 'aws',
  regionPrefix: '',
  defaultRegion: 'us-east-1',
  domain: 'amazonaws.com',
  console: {
    pages: 'console.aws.amazon.com',
    signIn: () => 'signin.aws.amazon.com',
    signOut: 'us-east-1.signin.aws.amazon.com',
  },
};

const OTHERS: Partition[] = [
  {
    name: 'aws-cn',
    regionPrefix: 'cn-',
    defaultRegion: 'cn-north-1',
    domain: 'amazonaws.com.cn',
    console: { pages: 'console.amazonaws.cn', signIn: () => 'signin.amazonaws.cn' },
  },
  {
    name: 'aws-us-gov',
    regionPrefix: 'us-gov-',
    defaultRegion: 'us-gov-west-1',
    domain: 'amazonaws.com',
    console: { pages: 'console.amazonaws-us-gov.com', signIn: () => 'signin.amazonaws-us-gov.com' },
  },
  {
    name: 'aws-eusc',
    regionPrefix: 'eusc-',
    defaultRegion: 'eusc-de-east-1',
    domain: 'amazonaws.eu',
    console: { pages: 'console.amazonaws-eusc.eu', signIn: (region) => `${region}.signin.amazonaws-eusc.eu` },
  },
  { name: 'aws-iso', regionPrefix: 'us-iso-', defaultRegion: 'us-iso-east-1', domain: 'c2s.ic.gov' },
  { name: 'aws-iso-b', regionPrefix: 'us-isob-', defaultRegion: 'us-isob-east-1', domain: 'sc2s.sgov.gov' },
  { name: 'aws-iso-e', regionPrefix: 'eu-isoe-', defaultRegion: 'eu-isoe-west-1', domain: 'cloud.adc-e.uk' },
  { name: 'aws-iso-f', regionPrefix: 'us-isof-', defaultRegion: 'us-isof-south-1', domain: 'csp.hci.ic.gov' },
];

export function partitionOfRegion(region = ''): Partition {
  return OTHERS.find(({ regionPrefix }) => region.startsWith(regionPrefix)) ?? COMMERCIAL;
}

export function partitionOfArn(arn: string): Partition {
  return OTHERS.find(({ name }) => arn.startsWith(`arn:${name}:`)) ?? COMMERCIAL;
}

/** A region becomes part of a host name, so it may hold no dot or slash. */
export function isRegionName(text: string): boolean {
  if (ALWAYS_ON.includes(text)) return true;
  return /^[a-z0-9][a-z0-9_-]{0,62}$/i.test(text) && !looksLikeSecret(text) && !/^A[KS]IA\w{16}$/.test(text);
}

/** Stricter than `isRegionName`: the form of AWS's own regions, such as eu-west-1. */
export function isRegionCode(text: string): boolean {
  return /^[a-z]{2,4}(-[a-z]+)+-\d+$/.test(text);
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
