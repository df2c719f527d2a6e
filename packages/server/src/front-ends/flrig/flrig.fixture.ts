const FLDIGI = { clientId: 'fldigi(1)' };

/** A request as fldigi writes it, malformed processing instruction and all. */
export const request = (method, ...values) => requestFrom(FLDIGI, method, values);

function requestFrom({ clientId, userAgent = 'XMLRPC++ 0.8' }, method, values) {
  const parameters = values.map((value) => `<param><value>${value}</value></param>`).join('');
  const body = `<?xml version="1.0"?>\r\n${clientId ? `<?clientid="${clientId}"?>\r\n` : ''}<methodCall><methodName>${method}</methodName>\r\n${parameters && `<params>${parameters}</params>`}</methodCall>\r\n`;
  return `POST /RPC2 HTTP/1.1\r\nHost: 127.0.0.1\r\nUser-Agent: ${userAgent}\r\nContent-Type: text/xml\r\nContent-length: ${body.length}\r\n\r\n${body}`;
}

/** Returns a function that makes a call on a new connection's socket and gives the text of the reply's values. */
export function caller(frontEnd, identity = FLDIGI) {
  const peer = frontEnd.connect();
  const call = async (method, ...values) => {
    peer.socket.push(Buffer.from(requestFrom(identity, method, values), 'latin1'));
    await peer.clock.until(() => peer.received.endsWith('</methodResponse>\r\n'), 200);
    return [...peer.take().matchAll(/>([^<>\r\n]+)<\/(?:value|i4)/g)].map(([, text]) => text).join('|');
  };
  return Object.assign(call, { peer });
}
