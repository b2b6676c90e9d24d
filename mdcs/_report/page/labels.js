"use strict";
// Labels take turns, the most important first. Each gets the first free spot around its point, and
// is hidden if there is none. Zooming in makes room for more.

const LABEL_RANKS = [
  "#badge text",
  ".tag:is(.failed, .lowered, .chosen) text, .picked text",
  ".node:is(.source, .sink):not(.crowd) text",
  ".cost, .bottleneck text",
  ".sink.short text",
  ".node text",
  "text",
];
const AROUND = [[0, -1], [0, 1], [1, 0], [-1, 0], [1, -1], [-1, -1], [1, 1], [-1, 1]];
const MOST_LABELS = 400;

function arrangeLabels(map) {
  cancelAnimationFrame(arrangeLabels.pending);
  arrangeLabels.pending = requestAnimationFrame(() => placeLabels(map));
}

function placeLabels(map) {
  const frame = map.getBoundingClientRect();
  const overlap = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
  const fits = (box) => box.left >= frame.left && box.right <= frame.right && box.top >= frame.top && box.bottom <= frame.bottom;
  const texts = [...new Set(LABEL_RANKS.flatMap((rank) => [...map.querySelectorAll(rank)]))];
  for (const text of texts) if (text.style.translate) text.style.translate = "";

  // All is measured before anything moves, so that the browser lays the page out once.
  const labels = texts.map((text) => [text, text.getBoundingClientRect()]).filter(([, box]) => box.width);
  const marks = map.querySelectorAll(".node:is(.source, .sink):not(.crowd) :is(rect, path), .small .node circle, .failed .cross");
  const taken = [...marks].map((mark) => mark.getBoundingClientRect());
  const room = taken.length + MOST_LABELS;
  for (const [text, { left, top, width, height }] of labels) {
    const gaps = text.closest("#badge, .cost, .failed, .lowered") ? [11, 28] : text.closest(".crowd, :not(.small) > .node:not(.source, .sink)") ? [4] : [11];
    const ways = text.matches("#map:not(.small) .cost") ? [...AROUND.slice(2), ...AROUND] : AROUND; // long, so to a side
    const steps = gaps.flatMap((gap) => ways.map(([x, y]) => [x * (width / 2 + gap), y * (height / 2 + gap) + height / 3]));
    // A link's own id belongs on its line.
    if (text.matches(".tag:not(.ring, .failed, :has(.arrow)) .id")) steps.unshift([0, height / 3]);
    const boxAt = ([x, y]) => ({ left: left + x - 1, right: left + x + width + 1, top: top + y, bottom: top + y + height });
    const isFree = (box) => fits(box) && !taken.some((other) => overlap(box, other));
    const step = taken.length < room && steps.find((each) => isFree(boxAt(each)));
    text.style.visibility = step ? "" : "hidden";
    if (!step) continue;
    text.style.translate = `${step[0]}px ${step[1]}px`;
    taken.push(boxAt(step));
  }
}
