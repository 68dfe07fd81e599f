// The ways in which editors, Windows and people save one and the same text.

const utf16 = (text) => Buffer.from(text, 'utf16le');
const crlf = (text) => text.replaceAll('\n', '\r\n');

export const SAVED_FORMS = {
  'as it is': (text) => text,
  'with a BOM': (text) => `\ufeff${text}`,
  'from PowerShell': (text) => utf16(`\ufeff${crlf(text)}`),
  'as UTF-16 BE': (text) => utf16(`\ufeff${text}`).swap16(),
  'as UTF-16 with no BOM': utf16,
  'in a legacy code page': (text) => Buffer.from(text, 'latin1'),
  'with CRLF': crlf,
  'with CR': (text) => text.replaceAll('\n', '\r'),
  'with no last line end': (text) => text.trimEnd(),
  'with stray spaces and empty rows': (text) => `\n${text.replaceAll('\n', ' \t\n\n')}`,
};
