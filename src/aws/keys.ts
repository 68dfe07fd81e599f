/** Takes a key id, or its fingerprint. Other providers' keys have no account, and no STS of AWS's to ask. */
export const isAwsKey = (keyId = '') => /^A[KS]IA/.test(keyId);
