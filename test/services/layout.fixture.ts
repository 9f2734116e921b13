/** Runs in the browser: the texts of a page that overlap, are cut off, or are too small to read. */
export function layoutFaults() {
  const texts = [];
  const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  while (walker.nextNode()) {
    const node = walker.currentNode;
    const range = document.createRange();
    range.selectNodeContents(node);
    // A table of raw numbers scrolls by design, and a chart hides the labels that it has no room for.
    if (!node.textContent.trim() || node.parentElement.closest('.scroll, [opacity="0"]')) continue;
    for (const box of range.getClientRects())
      if (box.width > 0) texts.push({ box, text: node.textContent.trim(), parent: node.parentElement, node });
  }
  const faults = texts.flatMap(({ box, text, parent }) => {
    const room = parent.closest('svg, td, th, .card, body').getBoundingClientRect();
    const size =
      parseFloat(getComputedStyle(parent).fontSize) * (parent.ownerSVGElement?.getScreenCTM().a ?? 1);
    const outside = box.left < room.left - 1 || box.right > room.right + 1;
    return [...(outside ? [`cut off: ${text}`] : []), ...(size < 9 ? [`too small: ${text}`] : [])];
  });
  texts.forEach((a, i) => {
    for (const b of texts.slice(0, i)) {
      const across = Math.min(a.box.right, b.box.right) - Math.max(a.box.left, b.box.left);
      const down = Math.min(a.box.bottom, b.box.bottom) - Math.max(a.box.top, b.box.top);
      if (a.node !== b.node && across > 1 && down > 3) faults.push(`overlap: ${a.text} and ${b.text}`);
    }
  });
  if (document.documentElement.scrollWidth > innerWidth) faults.push('the page scrolls sideways');
  return faults;
}
