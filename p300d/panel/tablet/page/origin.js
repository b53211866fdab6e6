// The server takes HTTP and HTTPS on one port.

/**
 * An address on this server and port.
 * @param {"http" | "https"} scheme
 * @param {string} path
 */
export function withScheme(scheme, path) {
  const port = location.port || (location.protocol === "https:" ? 443 : 80);
  return `${scheme}://${location.hostname}:${port}/${path}`;
}
