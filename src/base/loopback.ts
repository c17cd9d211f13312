/** Whether a URL names this machine by itself. No name is looked up, since its answer could change. */
export function isLoopback(url: string): boolean {
  if (!URL.canParse(url)) return false;
  // The URL parser has written any spelling of an address, such as 127.1, in its usual form.
  const { hostname } = new URL(url);
  return /^(localhost\.?|127(\.\d+){3}|\[::1\]|\[::ffff:7f[\da-f]{2}:[\da-f]{1,4}\])$/.test(hostname);
}
