export interface Partition {
  name: string;
  regionPrefix: string;
  defaultRegion: string;
  domain: string;
  signInHost: (region: string) => string;
  consoleHost: string;
}

const COMMERCIAL: Partition = {
  name: 'aws',
  regionPrefix: '',
  defaultRegion: 'us-east-1',
  domain: 'amazonaws.com',
  signInHost: () => 'signin.aws.amazon.com',
  consoleHost: 'console.aws.amazon.com',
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
  return /^[a-z0-9][a-z0-9_-]{0,62}$/i.test(text);
}
