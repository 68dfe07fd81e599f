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
  return /^[a-z0-9][a-z0-9_-]{0,62}$/i.test(text) && !looksLikeSecret(text) && !/^A[KS]IA\w{16}$/.test(text);
}

/** The commercial regions that every account has. Each later one must be turned on, account by account. */
const ALWAYS_ON =
  /^(us-(east|west)-[12]|ap-(northeast-[123]|southeast-[12]|south-1)|eu-(west-[123]|central-1|north-1)|ca-central-1|sa-east-1)$/;

export function isOptIn(region: string): boolean {
  return /^(af|ap|ca|eu|il|me|mx|sa|us)-[a-z]+-\d+$/.test(region) && !ALWAYS_ON.test(region);
}
