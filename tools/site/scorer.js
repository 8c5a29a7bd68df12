// How the search ranks its results. Sphinx's own weights give any word in any heading as much as a whole heading.
var Scorer = {
  score([page, title, , , score]) {
    const query = new URLSearchParams(window.location.search).get("q") ?? "";
    const words = query.toLowerCase().match(/\w{3,}/g) ?? [];
    const inTitle = words.filter((word) => title.toLowerCase().includes(word)).length;
    const isAside = /^(contributing|notebooks\/)/.test(page);
    return score + (30 * inTitle) / Math.max(words.length, 1) + 5 * (page === "recipes") - 10 * isAside;
  },
  objNameMatch: 11,
  objPartialMatch: 6,
  objPrio: { 0: 15, 1: 5, 2: -5 },
  objPrioDefault: 0,
  title: 15,
  partialTitle: 7,
  term: 5,
  partialTerm: 2,
};
