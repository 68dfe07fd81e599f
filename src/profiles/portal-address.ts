/** Whether two start URLs are one, but for their letter case, a last slash and the page after #. */
export function isSameAddress(a: string, b: string): boolean {
  const bare = (url: string) => url.split('#', 1)[0]?.replace(/\/$/, '').toLowerCase();
  return bare(a) === bare(b);
}
