// The agents as a radial tree with the root in the middle, on a canvas, which copes with tens of thousands.

const sheet = { width: 570, height: 330, density: 2, mostLabels: 24, mostLinks: 20000 };

// Gives each agent a wedge in proportion to the leaves below it, and a ring by its depth.
function placeRadially(agents) {
  for (const agent of agents) agent.children = [];
  for (const agent of agents) agents[agent.parent]?.children.push(agent);
  const order = agents.filter(agent => agent.parent < 0).map(root => Object.assign(root, { depth: 0, start: 0 }));
  for (const agent of order) for (const child of agent.children) order.push(Object.assign(child, { depth: agent.depth + 1 }));
  for (const agent of [...order].reverse()) agent.leaves = agent.children.reduce((sum, child) => sum + child.leaves, 0) || 1;

  const rings = order.at(-1).depth || 1;
  for (const agent of order) {
    let start = agent.start;
    for (const child of agent.children) [child.start, start] = [start, start + child.leaves];
    const angle = 2 * Math.PI * (agent.start + agent.leaves / 2) / order[0].leaves + 0.4;
    agent.x = sheet.width / 2 + Math.cos(angle) * agent.depth / rings * (sheet.width / 2 - 60);
    agent.y = sheet.height / 2 - 6 + Math.sin(angle) * agent.depth / rings * (sheet.height / 2 - 30);
  }
}

function drawAgents(pen, agents) {
  const paint = name => getComputedStyle(document.documentElement).getPropertyValue(name);
  const scale = Math.max(0.08, Math.min(1, Math.sqrt(12 / agents.length)));
  const mostBytes = greatest(agents.map(agent => agent.bytes)) || 1;
  const mostVariables = greatest(agents.map(agent => agent.variables)) || 1;
  const radius = agent => scale * (5 + 8 * Math.sqrt(agent.variables / mostVariables));
  // A bowed line cannot hide behind the straight ones of the tree.
  const line = (from, to, width, bow = 0) => {
    pen.lineWidth = width;
    pen.beginPath();
    pen.moveTo(from.x, from.y);
    const middle = [(from.x + to.x) / 2 + bow * (to.y - from.y), (from.y + to.y) / 2 - bow * (to.x - from.x)];
    pen.quadraticCurveTo(...middle, to.x, to.y);
    pen.stroke();
  };

  pen.clearRect(0, 0, sheet.width, sheet.height);
  Object.assign(pen, { strokeStyle: paint("--faint"), globalAlpha: 0.4 });
  const links = agents.flatMap((agent, index) => agent.neighbours
    .filter(other => other < index && other !== agent.parent && agents[other].parent !== index)
    .map(other => [agent, agents[other]]));
  for (const [from, to] of links.slice(0, sheet.mostLinks)) line(from, to, scale, 0.2);
  Object.assign(pen, { strokeStyle: paint("--series-0"), globalAlpha: 0.6 });
  for (const agent of agents)
    if (agent.parent >= 0) line(agent, agents[agent.parent], scale * (1.2 + 5 * agent.bytes / mostBytes));

  Object.assign(pen, { globalAlpha: 1, strokeStyle: paint("--card") });
  const [rootPaint, otherPaint] = [paint("--series-1"), paint("--series-0")];
  for (const agent of [...agents].sort((one, other) => other.depth - one.depth)) {
    pen.fillStyle = agent.parent < 0 ? rootPaint : otherPaint;
    pen.beginPath();
    pen.arc(agent.x, agent.y, agent.parent < 0 ? Math.max(4, radius(agent)) : radius(agent), 0, 2 * Math.PI);
    pen.fill();
  }
  Object.assign(pen, { fillStyle: paint("--ink"), lineWidth: 3, lineJoin: "round" });
  Object.assign(pen, { textAlign: "center", font: "12px Inter, system-ui, sans-serif" });
  for (const agent of agents.length <= sheet.mostLabels ? agents : []) {
    const label = [agent.name.length > 18 ? `${agent.name.slice(0, 17)}…` : agent.name, agent.x, agent.y + radius(agent) + 13];
    pen.strokeText(...label);
    pen.fillText(...label);
  }
}

function agentGraph(participants) {
  const agents = participants.map(([name, server, variables, rows, messages, bytes, parent, neighbours]) =>
    ({ name, server, variables, rows, messages, bytes, parent, neighbours }));
  placeRadially(agents);
  const canvas = html("canvas", {
    width: sheet.width * sheet.density, height: sheet.height * sheet.density, role: "img", "aria-label": "The tree of agents",
  });
  const pen = canvas.getContext("2d");
  pen.scale(sheet.density, sheet.density);
  drawAgents(pen, agents);
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => drawAgents(pen, agents));

  const hover = html("p", { class: "hover" }, "Point at an agent for its figures.");
  canvas.addEventListener("pointermove", ({ offsetX, offsetY }) => {
    const zoom = sheet.width / canvas.clientWidth;
    const distance = agent => Math.hypot(agent.x - offsetX * zoom, agent.y - offsetY * zoom);
    const { name, variables, rows, messages, bytes } =
      agents.reduce((one, other) => distance(other) < distance(one) ? other : one);
    hover.textContent =
      `${name}: ${count(variables)} variables, ${count(rows)} rows; sent ${count(bytes)} bytes in ${count(messages)} messages`;
  });
  return [canvas, hover];
}
