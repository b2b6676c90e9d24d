"use strict";
// Names reach the page only through textContent, so they stay text.

const byId = (id) => document.getElementById(id);
const map = byId("map");
const setRows = [...document.querySelectorAll("#sets tbody tr")];
const partRows = [...document.querySelectorAll("#components tbody tr")];
const worstRows = [...document.querySelectorAll("#worst tr[data-members]")];
const sinkRows = [...document.querySelectorAll("#exposed tbody tr")];
const nodes = [...map.querySelectorAll(".node")];
const areas = JSON.parse(byId("areas").textContent); // each as places in `nodes`
const pointOf = (shape) => shape.transform.baseVal[0].matrix;
const shapes = new Map();
for (const shape of map.querySelectorAll("[data-part]")) {
  shapes.set(shape.dataset.part, [...(shapes.get(shape.dataset.part) ?? []), shape]);
}
const hint = byId("story").firstChild;
const partsIn = (text) => text.split(" ").filter(Boolean);
const shapesOf = (parts) => parts.flatMap((part) => shapes.get(part) ?? []);
const groups = JSON.parse(byId("groups").textContent); // each member as its part and its name
const takenOut = (part) => groups[part]?.map(([member]) => member) ?? [part];
const namesOfMembers = (part) => groups[part].map(([, name]) => name).join(", ") || "nothing here";
// A member that keeps some capacity is found as 4 and as 4@3, and any by its description.
const namesIn = (row) => [...row.querySelectorAll("span")].flatMap((span) => {
  const [id, level] = [span.firstChild.textContent, span.querySelector("b")?.textContent ?? ""];
  return [id, id + level, span.lastChild.textContent].filter(Boolean);
});

function membersOf(row) {
  const parts = partsIn(row.dataset.members);
  return [...row.querySelectorAll("span")].map((span, place) => ({
    part: parts[place],
    name: span.firstChild.textContent,
    level: span.querySelector("b")?.textContent.slice(1),
  }));
}

let chosenSet = null;
let chosenPart = null;
let chosenSink = null;

function refresh() {
  const query = byId("search").value.trim().toLowerCase();
  const words = query.split(/[\s,]+/).filter(Boolean);
  const known = new Set(setRows.flatMap(namesIn).map((name) => name.toLowerCase()));
  // A word that is a whole name finds only that name: 1 does not find 10.
  const finds = (word, name) => (known.has(word) ? name === word : name.includes(word));
  let shown = 0;
  for (const row of setRows) {
    const names = namesIn(row).map((name) => name.toLowerCase());
    const isFound = (known.has(query) ? [query] : words).every((word) =>
      names.some((name) => finds(word, name)),
    );
    row.hidden = !isFound || (chosenPart !== null && !partsIn(row.dataset.members).includes(chosenPart));
    row.hidden ||= chosenSink !== null && !areas[row.dataset.area].includes(parseInt(chosenSink.dataset.sink));
    if (row.hidden && row === chosenSet) chosenSet = null;
    row.querySelector("button").ariaPressed = row === chosenSet;
    shown += !row.hidden;
  }
  for (const row of partRows) row.querySelector("button").ariaPressed = row.dataset.part === chosenPart;
  for (const row of [...worstRows, ...sinkRows]) row.querySelector("button").ariaPressed = row === chosenSet || row === chosenSink;
  const total = setRows.length.toLocaleString("en") + (setRows.length === 1 ? " set." : " sets.");
  byId("shown").textContent = shown < setRows.length ? `${shown.toLocaleString("en")} of ${total}` : total;
  byId("clear").hidden = !chosenSet && !chosenSink && chosenPart === null;
  paint(shown);
  arrangeLabels(map);
}

function paint(shown) {
  const members = chosenSet ? membersOf(chosenSet) : [];
  const [lowered, lost] = [members.filter(({ level }) => level), members.filter(({ level }) => !level)];
  for (const { part, name, level } of lowered) {
    for (const shape of shapesOf([part])) shape.querySelector(".level")?.replaceChildren(`${name}@${level}`);
  }
  const states = {
    failed: lost.flatMap(({ part }) => takenOut(part)),
    lowered: lowered.map(({ part }) => part),
    bottleneck: chosenSet ? partsIn(chosenSet.dataset.bottleneck) : [],
    chosen: chosenPart === null ? [] : takenOut(chosenPart),
  };
  for (const [state, parts] of Object.entries(states)) {
    for (const shape of map.querySelectorAll(`.${state}`)) shape.classList.remove(state);
    for (const shape of shapesOf(parts)) shape.classList.add(state);
  }
  map.classList.toggle("has-set", chosenSet !== null);
  paintArea();

  const story = byId("story");
  if (chosenSet) {
    const labels = [...map.querySelectorAll(".bottleneck .capacity")].map((text) => text.textContent);
    const through = labels.length ? ` What remains of the bottleneck: ${labels.join(", ")}.` : "";
    const { left, lost: shortfall, fits } = chosenSet.dataset;
    const sinks = chosenSet.querySelector("small");
    const gone = lost.map(({ part, name }) => (groups[part] ? `${name} (${namesOfMembers(part)})` : name)).join(", ");
    const down = lowered.map(({ name, level }) => `${name} down to ${level}`).join(", ");
    const cause = gone && down ? `Without ${gone}, and with ${down}` : gone ? `Without ${gone}` : `With ${down}`;
    const effect = fits ? `the routable share of the matrix is ${fits}` : `the network carries ${left}, which is ${shortfall} too little`;
    story.textContent = `${cause}, ${effect}.${sinks ? ` That ${sinks.textContent}.` : ""}${through}`;
  } else if (chosenPart !== null) {
    const name = document.querySelector("#components [aria-pressed=true]") ?? map.querySelector(".chosen .id");
    const takes = groups[chosenPart] ? ` takes out ${namesOfMembers(chosenPart)}. It` : "";
    story.textContent = `${name.textContent}${takes} is in ${shown.toLocaleString("en")} of the sets listed.`;
  } else if (chosenSink) {
    story.textContent = `${chosenSink.cells[0].textContent} can go short in ${shown.toLocaleString("en")} of the sets listed.`;
  } else {
    story.replaceChildren(hint);
  }
}

function paintArea() {
  const inside = new Set(chosenSet ? areas[chosenSet.dataset.area] : []);
  nodes.forEach((node, place) => {
    node.classList.toggle("short", inside.has(place));
    node.classList.toggle("picked", chosenSink?.dataset.sink === String(place));
  });
  const points = [...inside].map((place) => pointOf(nodes[place]));
  const links = [...map.querySelectorAll(".link")].filter((link) => partsIn(link.dataset.ends).every((end) => inside.has(Number(end))));
  const strokes = [...points.map(({ e, f }) => `M${e} ${f}h0`), ...links.map((link) => link.lastChild.getAttribute("d"))];
  byId("area").setAttribute("d", strokes.join(""));

  // The loss is written at the node nearest to the middle of the area.
  const mean = (axis) => points.reduce((sum, point) => sum + point[axis], 0) / points.length;
  const [x, y] = [mean("e"), mean("f")];
  const [middle] = points.sort((a, b) => Math.hypot(a.e - x, a.f - y) - Math.hypot(b.e - x, b.f - y));
  byId("badge").querySelector("text").textContent = middle ? `${chosenSet.dataset.lost} short` : "";
  byId("badge").setAttribute("transform", `translate(${middle?.e ?? 0} ${middle?.f ?? 0})`);
}

function chooseSink(row) {
  chosenSink = row === chosenSink ? null : row;
  chosenSet = chosenPart = null;
  refresh();
}

function chooseSet(row) {
  chosenSet = row === chosenSet ? null : row;
  refresh();
  if (nodes.length > 60) frame(map.querySelectorAll(".tag:is(.failed, .lowered, .bottleneck), .short"));
}

function choosePart(part) {
  chosenPart = part === chosenPart ? null : part;
  chosenSet = chosenSink = null;
  refresh();
  if (groups[part] && nodes.length > 60) frame(map.querySelectorAll(".tag.chosen"));
  byId("sets").scrollIntoView({ block: "nearest" });
}

function clearChoice() {
  chosenSet = chosenSink = chosenPart = null;
  refresh();
}

// The view. Marks and labels keep their size on the screen whatever the zoom.

const whole = map.getAttribute("viewBox").split(" ").map(Number);
let view = whole;
const unit = () => Math.max(view[2] / map.clientWidth, view[3] / map.clientHeight);

function show(box) {
  view = box;
  map.setAttribute("viewBox", view.join(" "));
  map.style.setProperty("--unit", unit());
  map.classList.toggle("close", view[2] < whole[2] / 5);
  arrangeLabels(map);
}

function zoom(factor) {
  const [x, y, width, height] = view;
  if (width * factor >= whole[2]) return show(whole);
  show([x + (width * (1 - factor)) / 2, y + (height * (1 - factor)) / 2, width * factor, height * factor]);
}

function move(right, down) {
  show([view[0] + right * unit(), view[1] + down * unit(), view[2], view[3]]);
}

function frame(tags) {
  if (!tags.length) return show(whole);
  const points = [...tags].map(pointOf);
  const [xs, ys] = [points.map((point) => point.e), points.map((point) => point.f)];
  const [left, top] = [Math.min(...xs) - 70, Math.min(...ys) - 70];
  show([left, top, Math.max(...xs) + 70 - left, Math.max(...ys) + 70 - top]);
}

let dragged = 0;
map.addEventListener("pointerdown", () => (dragged = 0));
map.addEventListener("pointermove", (event) => {
  if (event.buttons !== 1) return;
  dragged += Math.abs(event.movementX) + Math.abs(event.movementY);
  move(-event.movementX, -event.movementY);
});
map.addEventListener("click", (event) => {
  const shape = event.target.closest("[data-part]");
  if (shape && dragged < 5) choosePart(shape.dataset.part);
});
map.addEventListener("keydown", (event) => {
  const step = { ArrowLeft: [-40, 0], ArrowRight: [40, 0], ArrowUp: [0, -40], ArrowDown: [0, 40] }[event.key];
  if (!step) return;
  event.preventDefault();
  move(...step);
});
byId("zoom-in").addEventListener("click", () => zoom(0.6));
byId("zoom-out").addEventListener("click", () => zoom(1 / 0.6));
byId("zoom-all").addEventListener("click", () => show(whole));
new ResizeObserver(() => show(view)).observe(map);

for (const row of setRows) row.addEventListener("click", () => chooseSet(row));
for (const row of sinkRows) row.addEventListener("click", () => chooseSink(row));
for (const row of worstRows) {
  row.addEventListener("click", () => {
    chooseSet(row);
    map.scrollIntoView({ block: "nearest" });
  });
}
for (const row of partRows) row.addEventListener("click", () => choosePart(row.dataset.part));
byId("search").addEventListener("input", refresh);
byId("clear").addEventListener("click", clearChoice);
document.addEventListener("keydown", (event) => event.key === "Escape" && clearChoice());

// One stop for the Tab key in each table, and arrows within it.
for (const rows of [worstRows, sinkRows, setRows, partRows]) {
  const buttons = rows.map((row) => row.querySelector("button"));
  const visible = () => buttons.filter((button) => !button.closest("tr").hidden);
  const makeStop = (stop) => buttons.forEach((button) => (button.tabIndex = button === stop ? 0 : -1));
  const body = rows[0]?.parentElement;
  body?.addEventListener("focusin", (event) => makeStop(event.target));
  body?.addEventListener("keydown", (event) => {
    const step = { ArrowUp: -1, ArrowDown: 1 }[event.key];
    if (!step) return;
    event.preventDefault();
    visible()[visible().indexOf(event.target) + step]?.focus();
  });
  if (body) new MutationObserver(() => makeStop(visible()[0])).observe(body, { subtree: true, attributeFilter: ["hidden"] });
  makeStop(buttons[0]);
}
