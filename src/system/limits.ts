const MEBIBYTE = 1024 * 1024;

export const MAX_FILE_BYTES = 16 * MEBIBYTE;
export const MAX_DIRECTORY_FILE_BYTES = 64 * 1024;
export const MAX_REPLY_BYTES = MEBIBYTE;
export const MAX_CHAIN_LINKS = 16;
export const MAX_YAML_ALIASES = 100;
export const MAX_YAML_DEPTH = 32;
