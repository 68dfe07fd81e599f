export class Refused extends Error {
  constructor(status, code, message = code) {
    super(message);
    Object.assign(this, { status, code });
  }
}

export function json(value) {
  return { headers: { 'content-type': 'application/json' }, body: JSON.stringify(value) };
}

/** The SDKs take the kind of error from the header alone. */
export function refusalAsJson({ status, code, message }) {
  const { headers, body } = json({ error: code, error_description: message, message });
  return { status, headers: { ...headers, 'x-amzn-ErrorType': code }, body };
}

export function resultAsXml(action, result) {
  return xml({ [`${action}Response`]: { [`${action}Result`]: result } });
}

export function refusalAsXml({ status, code, message }) {
  return { status, ...xml({ ErrorResponse: { Error: { Type: 'Sender', Code: code, Message: message } } }) };
}

function xml(value) {
  return { headers: { 'content-type': 'text/xml' }, body: toXml(value) };
}

function toXml(value) {
  if (Array.isArray(value)) return value.map((member) => toXml({ member })).join('');
  if (typeof value !== 'object') return String(value).replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);
  return Object.entries(value)
    .map(([name, inner]) => `<${name}>${toXml(inner)}</${name}>`)
    .join('');
}
