/** What a click means by a bare text. */
export const CONTROL_ROLES = [
  "button",
  "link",
  "tab",
  "menuitem",
  "menuitemcheckbox",
  "menuitemradio",
  "checkbox",
  "radio",
  "switch",
  "option",
  "treeitem",
] as const;

export const FIELD_ROLES = ["textbox", "searchbox", "spinbutton", "combobox", "listbox", "slider"] as const;

/** An unknown role would match nothing, and so pass every check for absence. */
// biome-ignore format: a table of words
export const ROLES = [
  ...CONTROL_ROLES,
  ...FIELD_ROLES,
  "alert", "alertdialog", "application", "article", "banner", "blockquote", "caption", "cell", "code", "columnheader",
  "complementary", "contentinfo", "definition", "deletion", "dialog", "document", "emphasis", "feed", "figure",
  "form", "grid", "gridcell", "group", "heading", "img", "insertion", "list", "listitem", "log", "main", "marquee",
  "math", "meter", "menu", "menubar", "navigation", "note", "paragraph", "progressbar", "radiogroup", "region", "row",
  "rowgroup", "rowheader", "scrollbar", "search", "separator", "status", "strong", "subscript", "superscript",
  "table", "tablist", "tabpanel", "term", "time", "timer", "toolbar", "tooltip", "tree", "treegrid",
] as const;
