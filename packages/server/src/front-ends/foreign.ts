const HTTP_REQUEST = /^(GET|HEAD|POST|PUT|DELETE|OPTIONS|PATCH|CONNECT|PRI) [/*]/;
const TLS_HANDSHAKE = '\x16\x03';

/** Any web page can make a browser send a request to a local port, with lines of its choosing in the body. */
export function isWebRequest(firstBytes: string): boolean {
  return HTTP_REQUEST.test(firstBytes) || firstBytes.startsWith(TLS_HANDSHAKE);
}
