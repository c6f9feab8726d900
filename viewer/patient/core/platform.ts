/** Return whether the page was opened from an icon on an iPhone's or iPad's home screen. */
export function isAppleHomeScreenApp(): boolean {
  return "standalone" in navigator && navigator.standalone === true;
}
