// What search.js uses of Sphinx's own scripts.
declare const SphinxHighlight: { highlightSearchWords(): void };
declare const Search: {
  _index: { terms: Record<string, unknown> };
  _parseQuery(
    query: string,
  ): [query: string, stems: Set<string>, excluded: Set<string>, words: Set<string>, names: Set<string>];
};
