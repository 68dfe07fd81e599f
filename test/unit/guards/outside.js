// What awsenv has printed, and the environment of the command that it has started last.

export const outside = { text: { 1: '', 2: '' }, variables: undefined, command: undefined };

export async function runChild({ env }) {
  outside.variables = env;
  await outside.command?.(env);
  return { status: 0 };
}
