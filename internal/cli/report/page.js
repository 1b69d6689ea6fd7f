"use strict";

const byId = (id) => document.getElementById(id);
const table = byId("policies");
const headers = [...table.tHead.rows[0].cells];
const collator = new Intl.Collator("en", { numeric: true, sensitivity: "base" });
const unfolded = new Set();

const policies = [...table.tBodies[0].rows].map((row) => {
  const profile = byId("profile-" + row.dataset.profile);
  const values = profile ? profile.content.querySelectorAll("p, dd") : [];
  return {
    row,
    profile,
    name: row.querySelector(".name").textContent,
    tags: ["", ...row.dataset.tags.split(" ")],
    ranks: new Map([...row.cells].map((cell) => [cell.dataset.label, cell.dataset.rank])),
    text: [row.dataset.id, ...[...row.cells, ...values].map((node) => node.textContent)].join(" ").toLowerCase(),
    details: null,
  };
});

function element(tag, className, text = "") {
  return Object.assign(document.createElement(tag), { className, textContent: text });
}

function compareRanks(a, b) {
  const bothNumbers = /^-?\d+$/.test(a) && /^-?\d+$/.test(b);
  return bothNumbers ? Number(a) - Number(b) : collator.compare(a, b);
}

function sorted(list) {
  const header = headers.find((each) => each.hasAttribute("aria-sort"));
  if (!header) return list;
  const direction = header.getAttribute("aria-sort") === "ascending" ? 1 : -1;
  const rank = (policy) => policy.ranks.get(header.textContent);
  // What could not be read has no value, and goes last either way.
  const ranked = list.filter((policy) => rank(policy) !== undefined);
  ranked.sort((a, b) => direction * compareRanks(rank(a), rank(b)));
  return [...ranked, ...list.filter((policy) => rank(policy) === undefined)];
}

// gathered puts each policy with the first that is like it.
function gathered(list, folding) {
  const groups = new Map();
  for (const policy of list) {
    const key = (folding && policy.profile) || policy;
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(policy);
  }
  return [...groups.values()];
}

function foldButton([lead, ...followers]) {
  const names = followers.slice(0, 1).map((policy) => policy.name).join("");
  const button = element("button", "alike", `${followers.length} alike: ${names}${followers.length > 1 ? ", …" : ""}`);
  button.setAttribute("aria-expanded", unfolded.has(lead.profile));
  button.addEventListener("click", () => {
    if (!unfolded.delete(lead.profile)) unfolded.add(lead.profile);
    draw();
    lead.row.querySelector(".alike").focus();
  });
  return button;
}

function draw() {
  const words = byId("search").value.toLowerCase().split(/\s+/).filter(Boolean);
  const matching = policies.filter((policy) =>
    policy.tags.includes(byId("show").value) && policy.tags.includes(byId("kind").value) && words.every((word) => policy.text.includes(word)));

  // A fold would hide the very role that was searched for, or break an order that differs among the alike.
  const byOwnValue = [headers[0], headers.at(-1)].some((header) => header.hasAttribute("aria-sort"));
  byId("fold").disabled = words.length > 0 || byOwnValue;
  const groups = gathered(sorted(matching), byId("fold").checked && !byId("fold").disabled);

  const rows = document.createDocumentFragment();
  for (const group of groups) {
    group.forEach((policy, place) => {
      const folded = place > 0 && !unfolded.has(policy.profile);
      policy.row.querySelector(".alike")?.remove();
      policy.row.classList.toggle("follower", place > 0);
      policy.row.classList.toggle("folded", folded);
      rows.append(policy.row);
      if (policy.details && !folded) rows.append(policy.details);
    });
    if (group.length > 1) group[0].row.cells[0].append(foldButton(group));
  }
  table.tBodies[0].replaceChildren(rows);
  byId("count").textContent = `${matching.length} of ${policies.length} policies`;
  byId("nothing").hidden = matching.length > 0;
}

function toggleDetails(policy, button) {
  button.setAttribute("aria-expanded", !policy.details);
  if (policy.details) {
    policy.details.remove();
    policy.details = null;
    return;
  }
  policy.details = element("tr", "details");
  const cell = Object.assign(policy.details.insertCell(), { colSpan: headers.length });
  cell.append(element("p", "quiet", "Import id: " + policy.row.dataset.id));
  if (policy.profile) cell.append(policy.profile.content.cloneNode(true));
  policy.row.after(policy.details);
}

for (const policy of policies) {
  const button = policy.row.querySelector(".name");
  button.addEventListener("click", () => toggleDetails(policy, button));
}

for (const header of headers) {
  header.querySelector("button").addEventListener("click", () => {
    // The third click returns to the report's own order.
    const next = { null: "ascending", ascending: "descending" }[header.getAttribute("aria-sort")];
    headers.forEach((each) => each.removeAttribute("aria-sort"));
    if (next) header.setAttribute("aria-sort", next);
    draw();
  });
}

byId("controls").addEventListener("input", draw);
byId("controls").hidden = false;
draw();
