/**
 * `awsenv --encoded BASE64`: a callback's words as one, with NUL between them. On the way to a program, PowerShell may
 * drop an empty word, lose quotes and expand wildcards, and cmd.exe acts on more still.
 */
export const decodedWords = (encoded = '') => Buffer.from(encoded, 'base64').toString().split('\0');
