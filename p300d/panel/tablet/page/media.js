// The household's pictures and sounds, which only this page's own server hands out.

/** The address with the token, or null for anything else. */
export function mediaUrl(address) {
  const token = encodeURIComponent(new URLSearchParams(location.search).get("token"));
  return /^media\/[0-9a-f]{16}$/.test(address) ? `${address}?token=${token}` : null;
}
