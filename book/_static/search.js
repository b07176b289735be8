// Two additions to Sphinx's search. It finds a numbered item however the reader cites it, and the
// page that a result opens marks the words that were sought.
/* global Search, SphinxHighlight */
{
  // A word, which may be missing, and then a number such as 3.5, 8b or 12, perhaps in brackets.
  const CITATION = /^([a-z]*)[.\s~]*\(?(\d+(?:\.\d+|[a-z])?)\)?$/;
  const EQUATION = /^(?:eqn?|equation|formula|)$/; // a number without a word cites an equation
  const WHOLE_NUMBER = /^\d+$/; // no equation has one
  const MARKING_MILLISECONDS = 50; // Sphinx marks the words after a delay of 10
  const NAMES = [
    { cited: /^(?:thm|theorem)$/, name: "Theorem" },
    { cited: /^(?:cor|corollary)$/, name: "Corollary" },
    { cited: /^(?:rem|remark)$/, name: "Remark" },
    { cited: /^(?:prop|proposition)$/, name: "Proposition" },
    { cited: /^(?:fig|figure)$/, name: "Figure" },
    { cited: /^(?:ch|chap|chapter)$/, name: "Chapter" },
  ];

  /**
   * @param {string} query Such as "Eq. 3.5" or "thm 3.1".
   * @returns {string | undefined} The book's own label for the item that it cites, if any.
   */
  const labelOf = (query) => {
    const citation = CITATION.exec(query.trim().toLowerCase());
    if (!citation) return undefined;
    const [, word, number] = citation;
    if (EQUATION.test(word)) {
      return WHOLE_NUMBER.test(number) ? undefined : `(${number})`;
    }
    const kind = NAMES.find(({ cited }) => cited.test(word));
    return kind && `${kind.name} ${number.toUpperCase()}`;
  };

  /**
   * @param {Set<string>} words The words that were sought.
   * @returns {string[]} The terms of the index that differ from one of them by accents at most.
   */
  const withAccents = (words) =>
    Object.keys(Search._index.terms).filter((term) =>
      words.has(term.normalize("NFD").replace(/\p{Mark}/gu, "")),
    );

  /** @type {string[]} */
  let wordsToMark = [];
  const parse = Search._parseQuery;
  Search._parseQuery = (query) => {
    const label = labelOf(query);
    const parsed = parse(label ?? query);
    const [, stems, , words] = parsed;
    // book.css marks a numbered item. The stems come last, to mark the other forms of a word.
    wordsToMark = label ? [] : [...words, ...withAccents(words), ...stems];
    // Sphinx leaves them there for whichever page is opened next, even if that is no result.
    localStorage.removeItem("sphinx_highlight_terms");
    return parsed;
  };

  /** @param {MouseEvent} event */
  const passOnWords = ({ target }) => {
    const link = target instanceof Element && target.closest("#search-results a");
    if (link instanceof HTMLAnchorElement && wordsToMark.length) {
      link.search = new URLSearchParams({ highlight: wordsToMark.join(" ") }).toString();
    }
  };
  document.addEventListener("click", passOnWords);
  document.addEventListener("auxclick", passOnWords);

  /** Unfolds the article's first mark that is not in a check, and scrolls to it. */
  const showFirstMark = () => {
    const mark = document.querySelector("article .highlighted:not(details.hide *, details.numbers *)");
    mark?.closest("details")?.setAttribute("open", "");
    mark?.scrollIntoView({ block: "center" });
  };

  // Sphinx marks the words only on pages without a search, and this theme has one on every page.
  if (new URLSearchParams(location.search).has("highlight")) {
    SphinxHighlight.highlightSearchWords();
    if (!location.hash) addEventListener("load", () => setTimeout(showFirstMark, MARKING_MILLISECONDS));
  }
}
