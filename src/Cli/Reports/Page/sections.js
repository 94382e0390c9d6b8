// The page, from top to bottom.

const data = JSON.parse(document.getElementById("data").textContent);
const { head, runs } = data;
const isComparison = runs.length + data.refusals.length > 1;
const wide = { wide: true };

function headline() {
  document.title = `${head.title}: ${head.status}`;
  return [
    html("header", {},
      html("div", { class: "brand" }, "Parley report"),
      html("h1", {}, head.title),
      html("span", { class: `status ${head.tone}` }, head.status),
      html("p", {}, head.remark)),
    html("div", { class: "tiles" },
      data.tiles.map(([label, value]) => html("div", { class: "tile" }, html("b", {}, value), label))),
    data.warnings.length === 0 ? null
      : card("warnings", "Warnings", "", table(["warning"], 1, data.warnings.map(text => [text])), wide),
  ];
}

function certificateCard() {
  if (data.certificate.length === 0) return null;
  const [title, caption] = data.certificate[0][0] === "ray"
    ? ["The direction without end",
      "Moving the variables in these proportions keeps every row, and improves the objective for ever."]
    : ["The rows in conflict",
      "Added up with these weights, the rows and bounds contradict each other. The heaviest come first."];
  return card("certificate", title, caption, table(["kind", "agent", "name", "weight"], 3, data.certificate), wide);
}

function methodsCard() {
  if (!isComparison) return null;
  const headings = ["method", "status", "objective", "agents", "iterations", "inner", "hops", "bytes", "time"];
  return card("methods", "Methods", `The figures above, and the agents and values below, are those of ${head.method}.`, [
    ...table(headings, 2, data.comparison, { isSortable: false }),
    ...data.refusals.length > 0 ? table(["method", "why it does not apply"], 2, data.refusals, { isSortable: false }) : [],
  ], wide);
}

// A step of a history is [iteration, hops, primal, dual, gap].
function convergenceCard(id, column, caption) {
  const worst = step => step.includes(null) ? null : greatest(step.slice(2));
  const series = isComparison
    ? runs.map(run => ({ label: run.method, points: run.history.map(step => [step[column], worst(step)]) }))
    : ["primal", "dual", "gap"].map((label, kind) =>
      ({ label, points: runs[0].history.map(step => [step[column], step[2 + kind]]) }));
  return card(id, `Convergence against ${id}`, caption, convergenceChart(series, head.tolerance, isComparison));
}

function agentCards() {
  if (data.participants.length < 2) return [];
  const headings = ["agent", "server", "variables", "rows", "messages", "bytes"];
  return [
    card("tree", "The agents and their tree", "Blue is the tree, widened by traffic; grey joins other neighbours.",
      agentGraph(data.participants)),
    card("traffic", "Traffic", "What each agent held, and what it sent to the others.", table(headings, 2, data.participants)),
  ];
}

// An entry is [name, kind, agent, value, lower, upper, price], with a price only where a limit binds.
function pointCards() {
  if (!data.entries) return [];
  const isVariable = entry => entry[1] === "variable" || entry[1] === "shared";
  const dearestFirst = (one, other) => Math.abs(other[6]) - Math.abs(one[6]);
  const variables = data.entries.filter(isVariable);
  const rows = data.entries.filter(entry => !isVariable(entry)).sort(dearestFirst);
  const headings = ["name", "kind", "agent", "value", "lower", "upper", "price"];
  return [
    card("values", "Values", "A variable has a price where one of its bounds binds.", table(headings, 3, variables), wide),
    rows.length === 0 ? null : card("prices", "Rows and prices",
      "A price is the change in the objective per unit of the limit that binds.", table(headings, 3, rows), wide),
    data.costs.length < 2 ? null : card("costs", `Each agent's ${head.costName}`, "",
      table(["agent", head.costName], 1, data.costs), wide),
  ];
}

const grid = data.buses ? gridCards(data.buses, head.regionKind) : { charts: [], table: null };
fill(document.querySelector("main"), {}, [
  headline(),
  certificateCard(),
  methodsCard(),
  convergenceCard("iterations", 0,
    `${isComparison ? "The worst relative residual" : "Relative residuals"}. The dashed line is the tolerance.`),
  convergenceCard("hops", 1, "Hops times the latency of a link is what a wide-area network adds."),
  grid.charts,
  agentCards(),
  card("time", "Where the time went", "Grouping cuts or merges the input into agents; preparing plans, scales and analyses.",
    timeChart(runs), wide),
  grid.table,
  pointCards(),
]);
