
// The page is complete without this script. Users' text enters only as textContent.
const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const make = (tag, properties, ...children) => {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
};

// Contents

const bar = document.querySelector("nav .top");
bar.addEventListener("click", (event) => event.target.closest("a") && (bar.open = false));
const sections = all("main section");
const markPlace = () => {
  const passed = sections.filter((each) => each.getBoundingClientRect().top < 120);
  const here = `#${(passed.at(-1) ?? sections[0]).id}`;
  for (const link of all("nav a")) link.ariaCurrent = link.hash === here ? "true" : null;
};
addEventListener("scroll", markPlace, { passive: true });
markPlace();

// Sorting and filtering

// A cell such as "−1.25 (12)" counts as its first number.
const numberIn = (cell) => parseFloat(cell.textContent.replace("−", "-").replace(/^[<(\s]+/, ""));
const collator = new Intl.Collator(undefined, { numeric: true });

function sortBy(head) {
  const sign = head.ariaSort === "ascending" ? -1 : 1;
  for (const other of head.parentNode.children) other.ariaSort = null;
  head.ariaSort = sign > 0 ? "ascending" : "descending";
  const body = head.closest("table").tBodies[0];
  const numeric = head.classList.contains("n");
  const keyed = [...body.rows].map((row) => {
    const cell = row.cells[head.cellIndex];
    const [text, value] = [cell.textContent, numeric ? numberIn(cell) : 0];
    return { row, text, value, blank: text === "" || Number.isNaN(value) };
  });
  // Blank cells go last, whichever way the column is sorted.
  const order = (a, b) => a.value - b.value || collator.compare(a.text, b.text);
  keyed.sort((a, b) => a.blank - b.blank || sign * order(a, b));
  body.replaceChildren();
  for (const { row } of keyed) body.append(row);
}

function addFilter(table) {
  const rows = [...table.tBodies[0].rows];
  const heads = all("th", table);
  const counts = heads.findIndex((head) => head.textContent === "n");
  const named = heads.filter((head, index) => !index || !head.classList.contains("n"));
  const words = make("input", { type: "search" });
  const fewest = make("input", { type: "number", min: 0 });
  const tally = make("output");
  const form = make("form", { className: "filter" }, make("label", {}, "Find ", words));
  if (counts >= 0) form.append(make("label", {}, "n at least ", fewest));
  form.append(tally);
  const filter = () => {
    const wanted = words.value.toLowerCase().split(",").map((word) => word.trim()).filter(Boolean);
    let shown = 0;
    for (const row of rows) {
      const text = named.map((head) => row.cells[head.cellIndex].textContent).join(" ").toLowerCase();
      const found = !wanted.length || wanted.some((word) => text.includes(word));
      row.hidden = !found || (fewest.value > 0 && !(numberIn(row.cells[counts]) >= fewest.value));
      shown += !row.hidden;
    }
    tally.value = `${shown.toLocaleString("en")} of ${rows.length.toLocaleString("en")} rows`;
  };
  form.addEventListener("input", filter);
  form.addEventListener("submit", (event) => event.preventDefault());
  table.parentNode.before(form);
}

for (const table of all("table.sortable")) {
  for (const head of all("th", table)) {
    head.append(make("button", { type: "button", title: "Sort" }, ...head.childNodes));
    head.addEventListener("click", () => sortBy(head));
  }
  if (table.closest(".fold")) addFilter(table);
}

// A link to a row opens its fold, and clears a filter that hides it.
function reveal(hash) {
  const target = document.getElementById(hash.slice(1));
  const fold = target?.closest(".fold");
  if (!fold) return;
  fold.open = true;
  if (target.hidden) {
    const form = target.closest(".table").querySelector(".filter");
    form.reset();
    form.dispatchEvent(new Event("input"));
  }
}
addEventListener("click", (event) => reveal(event.target.closest("a")?.getAttribute("href") ?? ""));
reveal(location.hash);

// Pointing at readings

// Many readings come compressed, as a string.
function unpacked(base64) {
  const bytes = Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).json();
}
const given = JSON.parse(document.getElementById("readings")?.textContent ?? '{"figures": {}}');
const data = typeof given === "string" ? await unpacked(given) : given;

function describe(reading) {
  const text = (name) => data[name][0][data[name][1][reading] ?? 0];
  const joined = (parts, between = ", ") => parts.filter(Boolean).join(between);
  const signed = (value) => `${value < 0 ? "−" : "+"}${Math.abs(value).toFixed(2)}`;
  const [time, origin, distance, line] = ["time", "origin", "distance", "line"].map((name) => data[name][reading]);
  const station = data.station[0].length > 1 && `at ${text("station")}`;
  const when = (time || (origin && `origin ${origin}`)).replace("T", " ");
  return joined([
    joined([joined([text("phase"), station], " "), when]),
    joined([text("region"), distance !== null && `Δ ${distance}°`]),
    ...data.residuals.map(([against, values]) => values[reading] !== null && `${signed(values[reading])} s against ${against}`),
    text("reason") && `Not used: ${text("reason")}`,
    text("event_id") && `Event ${text("event_id")}`,
    joined([text("source_file"), line > 0 && `line ${line}`]),
  ], "\n");
}

const ring = make("div", { className: "ring" });
const tip = make("div", { className: "tip", role: "status" });
const pinned = () => tip.classList.contains("pinned");
const hide = () => {
  ring.remove();
  tip.remove();
  tip.classList.remove("pinned");
};
addEventListener("keydown", (event) => event.key === "Escape" && hide());
addEventListener("click", (event) => event.target.closest(".pointed") || hide());
addEventListener("resize", () => tip.offsetLeft + tip.offsetWidth > tip.parentNode?.clientWidth && hide());

function addPointing(image, [xs, ys, readings]) {
  const scale = () => image.clientWidth / image.dataset.width;
  const points = [...xs.keys()];
  let current = -1;
  const coinciding = (point) => points.filter((each) => xs[each] === xs[point] && ys[each] === ys[point]);
  const show = (point) => {
    current = point;
    const others = new Set(coinciding(point).map((each) => readings[each])).size - 1;
    tip.textContent = describe(readings[point]) + (others ? `\n${others} more here; click for the next` : "");
    const [x, y] = [xs[point] * scale(), ys[point] * scale()];
    Object.assign(ring.style, { left: `${x}px`, top: `${y}px` });
    tip.style.left = 0;
    image.append(ring, tip);
    const fitsBelow = image.getBoundingClientRect().top + y + 14 + tip.offsetHeight < innerHeight;
    tip.style.top = `${fitsBelow ? y + 14 : y - 14 - tip.offsetHeight}px`;
    tip.style.left = `${Math.max(0, Math.min(x - tip.offsetWidth / 2, image.clientWidth - tip.offsetWidth - 1))}px`;
  };
  const nearest = (event, reach) => {
    const [box, k] = [image.getBoundingClientRect(), scale()];
    let found = -1;
    for (const point of points) {
      const apart = Math.hypot(box.left + xs[point] * k - event.clientX, box.top + ys[point] * k - event.clientY);
      if (apart < reach) [found, reach] = [point, apart];
    }
    return found;
  };
  image.addEventListener("pointermove", (event) => {
    if (event.pointerType !== "mouse" || (pinned() && image.contains(tip))) return;
    const point = nearest(event, 12);
    hide();
    if (point >= 0) show(point);
  });
  image.addEventListener("pointerleave", () => pinned() || hide());
  // A click or tap holds the note, so that its text can be copied.
  image.addEventListener("click", (event) => {
    if (event.target === tip) return;
    const point = nearest(event, event.pointerType === "mouse" ? 12 : 24);
    if (point < 0) return hide();
    const here = coinciding(point);
    show(here[(image.contains(tip) ? here.indexOf(current) + 1 : 0) % here.length]);
    tip.classList.add("pinned");
  });
  image.addEventListener("keydown", (event) => {
    const step = { ArrowRight: 1, ArrowLeft: -1 }[event.key];
    if (!step) return;
    event.preventDefault();
    const across = points.toSorted((a, b) => xs[a] - xs[b]);
    show(across.at((across.indexOf(current) + step) % across.length));
  });
  image.tabIndex = 0;
  image.classList.add("pointed");
  image.nextElementSibling.lastElementChild.before(make("span", { className: "hint" }, "Point at a reading to identify it. "));
}

for (const image of all("[data-figure]")) {
  if (Object.hasOwn(data.figures, image.dataset.figure)) addPointing(image, data.figures[image.dataset.figure]);
}
