// Joins the tables, the map and the panel, so that a choice in one shows in all.

document.body.classList.add("scripted");
const data = JSON.parse(document.getElementById("data").textContent);
const tables = new Map(data.tables.map((table) => [table.id, new Table(table, chooseInTable)]));
const inspector = new Inspector(data, tables, (table, row) => choose(table, row) && map.reveal());
const { points, components } = inspector;
const [berth, dock, back] = ["berth", "dock", "back"].map((id) => document.getElementById(id));
const map = new GridMap(data.map, chooseOnMap);

// An id alone says little, so the tables give its name too.
const nameIn = (table) => (id) => table?.cell(table.find(id) ?? [], "label") ?? "";
tables.forEach((table) => table.start(nameIn(components), nameIn(points)));

/** Says whether there was a row. */
function choose(table, row) {
  if (!row) return false;
  tables.forEach((other) => other.mark(other === table ? row : null));
  map.show(inspector.show(table, row));
  return true;
}

function chooseOnMap(thing) {
  const point = thing.kind === "node" && points.find(thing.id);
  if (choose(point ? points : components, point || inspector.component(thing.kind, thing.id))) return true;
  tables.forEach((table) => table.mark(null));
  inspector.showThing(thing);
  return false;
}

/**
 * The map is far above the tables. On a wide screen it moves into the panel beside them, until its own place is in
 * view again. On a narrow one the page goes to the map, which has the panel below it.
 */
function chooseInTable(table, row) {
  const home = tables.get(table.explainedIn) ?? table;
  if (!choose(home, home === table ? row : home.find(row[0]))) return;
  table.mark(row);
  const { top, bottom } = berth.getBoundingClientRect();
  if (getComputedStyle(dock.parentElement).position === "static") {
    const place = scrollY;
    back.hidden = false;
    back.onclick = () => {
      back.hidden = true;
      scrollTo(0, place);
    };
    berth.scrollIntoView();
  } else if (bottom < 0 || top > innerHeight) {
    dock.append(map.frame);
  }
  map.reveal();
}

new IntersectionObserver((entries) => {
  if (entries.at(-1).isIntersecting && map.frame.parentElement !== berth) berth.append(map.frame);
}).observe(berth);

choose(points, points.rows[0]);
