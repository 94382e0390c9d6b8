// Tables that search, sort and turn pages. Only one page of rows is ever in the document.

const pageSize = 12;

function compareCells(one, other) {
  if (one === null || other === null) return (one !== null) - (other !== null);
  return one < other ? -1 : one > other ? 1 : 0;
}

// The first `wordColumns` of each row are what a search looks in. Cells beyond the headings are not shown.
function table(headings, wordColumns, rows, { isSortable = true } = {}) {
  const alignment = column => ({ class: column < wordColumns ? "words" : "" });
  const search = html("input", { type: "search", placeholder: "Search", "aria-label": "Search" });
  const back = html("button", { "aria-label": "Previous page" }, "‹");
  const forward = html("button", { "aria-label": "Next page" }, "›");
  const [body, place] = [html("tbody"), html("output")];
  const label = heading => isSortable ? html("button", {}, heading) : heading;
  const heads = headings.map((heading, column) => html("th", alignment(column), label(heading)));
  let [matches, first] = [rows, 0];

  function turnTo(row) {
    first = row;
    const page = matches.slice(first, first + pageSize);
    body.replaceChildren(
      ...page.map(cells => html("tr", {}, headings.map((_, column) => html("td", alignment(column), figure(cells[column]))))));
    place.value = page.length === 0
      ? "nothing matches"
      : `${count(first + 1)}–${count(first + page.length)} of ${count(matches.length)}`;
    [back.disabled, forward.disabled] = [first === 0, first + pageSize >= matches.length];
  }

  function filter() {
    const words = search.value.toLowerCase().split(/\s+/).filter(word => word);
    const hasAll = text => words.every(word => text.includes(word));
    matches = words.length === 0 ? rows : rows.filter(cells => hasAll(cells.slice(0, wordColumns).join(" ").toLowerCase()));
    turnTo(0);
  }

  function sortBy(column) {
    const sign = heads[column].ariaSort === "descending" ? 1 : -1;
    for (const head of heads) head.ariaSort = head !== heads[column] ? null : sign > 0 ? "ascending" : "descending";
    rows = [...rows].sort((one, other) => sign * compareCells(one[column], other[column]));
    filter();
  }

  search.addEventListener("input", filter);
  back.addEventListener("click", () => turnTo(first - pageSize));
  forward.addEventListener("click", () => turnTo(first + pageSize));
  if (isSortable) heads.forEach((head, column) => head.addEventListener("click", () => sortBy(column)));
  turnTo(0);
  return [
    rows.length > pageSize ? html("div", { class: "controls" }, search, place, back, forward) : null,
    html("div", { class: "scroll" }, html("table", {}, html("thead", {}, html("tr", {}, heads)), body)),
  ];
}
