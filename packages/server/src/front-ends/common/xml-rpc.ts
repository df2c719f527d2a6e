import { RigportError } from '@rigport/core';

export type RpcValue = string | number | undefined | readonly RpcValue[];

export interface RpcCall {
  readonly method: string;
  /** Each as the bytes that were sent, one character for each, with no blank or line end touched. */
  readonly parameters: readonly string[];
  /** How fldigi and Hamlib tell one running copy from another. */
  readonly clientId: string;
}

const ENTITIES: Readonly<Record<string, string>> = { lt: '<', gt: '>', amp: '&', quot: '"', apos: "'" };
const ENTITY = /&(?:(lt|gt|amp|quot|apos)|#(\d{1,7})|#x([\da-f]{1,6}));/gi;
/** A bare value, or one inside a type's tag. Text holds no `<`, which keeps matching linear. */
const VALUE = /<value\/>|<value>(?:([^<]*)|\s*<\w+\/>\s*|\s*<\w+>([^<]*)<\/\w+>\s*)<\/value>/g;
const MAX_CODE_POINT = 0x10ffff;

function unescapeXml(text: string): string {
  return text.replace(ENTITY, (entity, name?: string, decimal?: string, hexadecimal?: string) => {
    if (name) return ENTITIES[name.toLowerCase()] ?? entity;
    const codePoint = decimal ? Number(decimal) : parseInt(hexadecimal ?? '', 16);
    return codePoint > MAX_CODE_POINT
      ? entity
      : Buffer.from(String.fromCodePoint(codePoint)).toString('latin1');
  });
}

/**
 * No XML parser will do: fldigi and Hamlib send a processing instruction that is not well-formed, half a UTF-8
 * sequence at a time, and a CR that must not become LF.
 */
export function parseCall(body: string): RpcCall {
  const method = /<methodName>([^<]*)<\/methodName>/.exec(body)?.[1]?.trim();
  if (!method) throw new RigportError('invalid-argument', 'the request names no method');
  return {
    method,
    parameters: Array.from(body.matchAll(VALUE), ([, bare, typed]) => unescapeXml(bare ?? typed ?? '')),
    clientId: /<\?clientid="([^"]{0,64})"\?>/.exec(body)?.[1] ?? '',
  };
}

function escapeXml(text: string): string {
  return text.replace(/[<>&]/g, (character) => `&#${character.charCodeAt(0)};`).replace(/\p{Cc}/gu, ' ');
}

function formatValue(value: RpcValue): string {
  if (typeof value === 'number') return `<value><i4>${Math.round(value)}</i4></value>`;
  if (typeof value === 'object')
    return `<value><array><data>${value.map(formatValue).join('')}</data></array></value>`;
  return `<value>${escapeXml(value ?? '')}</value>`;
}

/** Hamlib reads by lines, and hangs unless the last one ends. */
function response(content: string): string {
  return `<?xml version="1.0"?>\r\n<methodResponse>${content}</methodResponse>\r\n`;
}

export function formatResult(value: RpcValue): string {
  return response(`<params><param>\r\n${formatValue(value)}\r\n</param></params>`);
}

export function formatFault(code: number, message: string): string {
  const member = (name: string, value: RpcValue) =>
    `<member><name>${name}</name>${formatValue(value)}</member>`;
  return response(
    `<fault>\r\n<value><struct>${member('faultCode', code)}${member('faultString', message)}</struct></value>\r\n</fault>`,
  );
}
