// Panels of which one shows at a time.
import { button, make } from "../common/dom.js";

/** @param {Record<string, HTMLElement>} contents By their titles. */
export function createTabs(contents) {
  const titles = Object.keys(contents);
  const tabs = titles.map((title) => button(title, () => select(title), { role: "tab", id: `tab-${title}` }));
  const panels = titles.map((title) => make("div", { role: "tabpanel", ariaLabel: title, id: `panel-${title}` }, contents[title]));
  for (const [index, tab] of tabs.entries()) tab.setAttribute("aria-controls", panels[index].id);

  /** @param {string} title */
  function select(title) {
    for (const [index, tab] of tabs.entries()) {
      const isChosen = titles[index] === title;
      Object.assign(tab, { ariaSelected: `${isChosen}`, tabIndex: isChosen ? 0 : -1 });
      panels[index].hidden = !isChosen;
    }
  }

  const list = make("div", { role: "tablist", className: "tabs" }, tabs);
  list.onkeydown = ({ key, target }) => {
    const step = { ArrowLeft: tabs.length - 1, ArrowRight: 1 }[key];
    if (!step) return;
    const next = (tabs.indexOf(/** @type {HTMLButtonElement} */ (target)) + step) % tabs.length;
    select(titles[next]);
    tabs[next].focus();
  };
  const element = make("section", { className: "card" }, list, panels);
  select(titles[0]);
  return {
    element,
    select,
    /** Selects a panel and brings it into view, where it is below the editor. @param {string} title */
    show(title) {
      select(title);
      const { top } = element.getBoundingClientRect();
      if (top < 0 || top > innerHeight / 3) element.scrollIntoView();
    },
  };
}
