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
